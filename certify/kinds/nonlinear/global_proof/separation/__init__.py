"""Prove a bound on the rss of any formula, over a box of parameters."""
