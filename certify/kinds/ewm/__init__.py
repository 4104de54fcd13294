"""Exponentially weighted moving statistics."""
