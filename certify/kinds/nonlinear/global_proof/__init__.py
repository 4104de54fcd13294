"""Prove that no parameters of a domain give a residual sum of squares under a bound.

docs/global.md states the theorem, and says which of these modules must be right.
"""
