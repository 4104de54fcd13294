"""`--global` and its time limit, for the commands that take them. Nothing heavy is imported."""

import argparse

from certify.cli.options import Flags, add_value, figure_from
from certify.errors import InputError
from certify.limits import GLOBAL_SECONDS, MAX_SECONDS


def add_global(flags: Flags, *, is_listed: bool = True) -> None:
    """Flags that do not apply are unlisted, and are taken only to be refused with a reason."""
    about = "also prove that no parameters fit better than a fit's minimum; exits 3 if unproved"
    about = about if is_listed else argparse.SUPPRESS
    flags.add_argument("--global", dest="prove_global", action="store_true", help=about)
    add_seconds(flags, is_listed=is_listed)


def add_seconds(flags: Flags, *, is_listed: bool = True) -> None:
    about = f"the time limit of each global proof (default: {GLOBAL_SECONDS})"
    about = about if is_listed else argparse.SUPPRESS
    add_value(flags, "--seconds", "S", about, figure_from(0, MAX_SECONDS))


def time_limit(options: argparse.Namespace, *, is_global: bool) -> float:
    if options.seconds is None:
        return GLOBAL_SECONDS
    if not is_global:
        raise InputError("--seconds limits a global proof, and so needs --global")
    return float(options.seconds)
