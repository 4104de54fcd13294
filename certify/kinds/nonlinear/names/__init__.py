"""Decide which of a formula's names are columns, which are parameters, and which constants."""
