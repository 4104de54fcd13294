"""Limits that the command line must know before it loads any library."""

MAX_DIGITS = 100_000
MAX_HUNTED_ROWS = 10**7
HUNT_TIMEOUT = 10.0
"""Seconds. A hunt's problems are small, and a program that hangs on one will on many."""
GLOBAL_SECONDS = 120
"""What one proof of a global minimum may take, unless the user says otherwise."""
MAX_SECONDS = 10**7
