"""Proved values, correct rounding, and the choice of working precision."""
