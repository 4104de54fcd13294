"""What the commands share: exit codes, options, and the way that help and usage errors look."""

import argparse
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn

from rich_argparse import RawDescriptionRichHelpFormatter

from certify.errors import InputError
from certify.limits import MAX_DIGITS
from certify.values.formats import Reading


class Exit(IntEnum):
    DONE = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    NO_PROOF = 3
    INTERRUPTED = 130
    READER_GONE = 141


class HelpFormatter(RawDescriptionRichHelpFormatter):
    help_markup = text_markup = False
    group_name_formatter = str


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later option shares its prefix.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        from certify.report.terminal import tell

        tell(f"{message} (see {self.prog} --help)", label="error", style="bold red")
        sys.exit(Exit.BAD_INPUT)


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 30 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {least:,} to {most:,}, not {text[:40]!r}"
            )
        return int(text)

    return parse


def figure_from(least: float, most: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        with suppress(ValueError):
            if least <= float(text) <= most:
                return float(text)
        raise argparse.ArgumentTypeError(
            f"must be a number from {least:g} to {most:g}, not {text[:40]!r}"
        )

    return parse


def writable(path: Path) -> None:
    """Checked before the work, which a bad name would waste."""
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(
            f"{path}: "
            + ("it is a folder" if path.is_dir() else f"there is no folder {path.parent}")
        )


def add_digits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--digits",
        type=whole_number(1, MAX_DIGITS),
        default=30,
        metavar="N",
        help="significant digits to prove (default: 30)",
    )


def add_reading(parser: argparse.ArgumentParser, readings: Sequence[Reading], purpose: str) -> None:
    choices = [reading.value for reading in readings]
    parser.add_argument(
        "--reading", choices=choices, default=choices[0], help=f"{purpose} (default: {choices[0]})"
    )


def add_jobs(parser: argparse.ArgumentParser, work: str = "the sets") -> None:
    parser.add_argument(
        "--jobs",
        type=whole_number(1, 1024),
        default=1,
        metavar="N",
        help=f"processes to spread {work} over (default: 1)",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")


def add_sets(parser: argparse.ArgumentParser, *, files: bool = False) -> None:
    from strd.catalogue import KINDS

    parser.add_argument(
        "sets",
        nargs="*",
        metavar="NAME|KIND" + ("|FILE" if files else ""),
        help=f"a set, such as Filip, to see in detail; or one of {', '.join(KINDS)} "
        f"(default: all four); or {'wilkinson, tails or a release' if files else 'mcmc'}",
    )
    add_sources(parser)


def add_sources(parser: Any) -> None:
    parser.add_argument(
        "--data-dir", metavar="DIR", help="prefer the NIST .dat files in this folder"
    )
    parser.add_argument(
        "--fetch", action="store_true", help="download Lew, Lottery and Mavro from NIST, once"
    )


def assignments(texts: list[str], flag: str) -> dict[str, str]:
    found = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or not name:
            raise InputError(f"{flag} takes NAME=VALUE, not {text!r}")
        if name in found:
            raise InputError(f"{flag} gives {name} twice")
        found[name] = value
    return found
