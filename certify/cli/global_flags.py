"""`--global` and its time limit, for the commands that take them. Nothing heavy is imported."""

import argparse

from certify.cli.options import Flags, add_value, number_from
from certify.errors import InputError
from certify.limits import GLOBAL_SECONDS, MAX_SECONDS


def add_global(flags: Flags, *, is_listed: bool = True) -> None:
    """Where they do not apply, help omits them; they are still parsed, to refuse with a reason."""
    about = (
        "also prove that a fit is the global minimum (no other parameters fit better); "
        "exits 3 if no proof is found"
    )
    about = about if is_listed else argparse.SUPPRESS
    flags.add_argument("--global", dest="prove_global", action="store_true", help=about)
    add_seconds(flags, is_listed=is_listed)


def add_seconds(flags: Flags, *, is_listed: bool = True) -> None:
    about = f"seconds allowed for each proof of a global minimum (default: {GLOBAL_SECONDS})"
    about = about if is_listed else argparse.SUPPRESS
    add_value(flags, "--seconds", "S", about, number_from(0, MAX_SECONDS))


def time_limit(options: argparse.Namespace, *, is_global: bool) -> float:
    if options.seconds is None:
        return GLOBAL_SECONDS
    if not is_global:
        raise InputError("--seconds limits a global proof, and so needs --global")
    return float(options.seconds)
