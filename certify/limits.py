"""Limits that the command line must know before it loads any library."""

MAX_DIGITS = 100_000
