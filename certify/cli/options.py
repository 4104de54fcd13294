"""Exit codes, the parser, and the flags that several commands take. Nothing heavy is imported."""

import argparse
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn

from rich_argparse import RawDescriptionRichHelpFormatter

from certify.errors import InputError
from certify.limits import MAX_DIGITS
from certify.registry import kinds, table_kinds
from certify.spec.kind import WEIGHT_KIND, WEIGHTS, Kind, Option, Role
from certify.tables.options import FILE_SETTINGS, FileSetting, Interface
from certify.values.formats import Reading

Flags = argparse._ActionsContainer
"""A parser, or a group of its arguments."""

PROBLEM_PREFIX = "problem_"  # keeps the settings of a kind apart from those of a command


class Exit(IntEnum):
    DONE = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    NO_PROOF = 3
    INTERRUPTED = 130
    READER_GONE = 141


class _HelpFormatter(RawDescriptionRichHelpFormatter):
    help_markup = text_markup = False
    group_name_formatter = str


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later option shares its prefix.
        super().__init__(allow_abbrev=False, formatter_class=_HelpFormatter, **settings)
        self.set_defaults(parser=self)  # so that an error points to the innermost command's help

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


def add_value(
    flags: Flags, name: str, metavar: str, about: str, parse: Any = None, **more: Any
) -> None:
    flags.add_argument(name, metavar=metavar, help=about, type=parse, **more)


def add_repeated(flags: Flags, name: str, metavar: str, about: str) -> None:
    add_value(flags, name, metavar, about, action="append", default=[])


def add_switch(flags: Flags, name: str, about: str) -> None:
    flags.add_argument(name, action="store_true", help=about)


def add_digits(flags: Flags) -> None:
    about = "significant digits to prove (default: 30)"
    add_value(flags, "--digits", "N", about, whole_number(1, MAX_DIGITS), default=30)


def add_reading(flags: Flags, readings: Sequence[Reading], purpose: str) -> None:
    choices = [reading.value for reading in readings]
    about = f"{purpose} (default: {choices[0]})"
    flags.add_argument("--reading", choices=choices, default=choices[0], help=about)


def add_jobs(flags: Flags, work: str = "the sets") -> None:
    about = f"processes to spread {work} over (default: 1)"
    add_value(flags, "--jobs", "N", about, whole_number(1, 1024), default=1)


def add_json(flags: Flags) -> None:
    add_switch(flags, "--json", "print JSON in place of tables")


def add_kind(flags: Flags, about: str) -> None:
    add_value(flags, "--kind", "KIND", about, choices=list(table_kinds()))


def add_sets(flags: Flags, metavar: str, *, others: str) -> None:
    from strd.catalogue import KINDS

    about = f"a set, such as Filip, to see in detail; or one of {', '.join(KINDS)}"
    add_value(flags, "sets", metavar, f"{about} (default: all four); or {others}", nargs="*")
    add_sources(flags)


def add_sources(flags: Flags) -> None:
    add_value(flags, "--data-dir", "DIR", "prefer the NIST .dat files in this folder")
    add_switch(flags, "--fetch", "download Lew, Lottery and Mavro from NIST, once")


def add_plan(flags: Flags, *, can_list: bool = True) -> None:
    about = "change one of the family's settings; repeat for more"
    add_repeated(flags, "--set", "NAME=VALUE", about)
    if can_list:
        add_switch(flags, "--settings", "list those settings and stop")
    add_seed(flags)
    add_value(flags, "--replicates", "N", "sets at each level", whole_number(1, 1000))


def add_seed(flags: Flags) -> None:
    add_value(flags, "--seed", "N", "for the draws (default: 0)", whole_number(0, 2**64), default=0)


def add_output(flags: Flags) -> None:
    add_value(flags, "--out", "DIR", "the folder to write, or a .zip", Path)
    add_switch(flags, "--force", "replace an earlier release there")
    add_digits(flags)
    add_jobs(flags)
    add_json(flags)


def add_programs(parser: Parser, *, timeout: float = 60.0, with_quantity: bool = True) -> Flags:
    group = parser.add_argument_group("any other program")
    add_repeated(group, "--command", "LINE", "an executable that speaks certify's protocol")
    if with_quantity:
        about = "what a function returns (default: sd, f, coefficients...)"
        add_value(group, "--quantity", "Q", about)
    about = "what to call the one command, function or sheet in the report"
    add_value(group, "--name", "NAME", about)
    about = f"seconds for each case (default: {timeout:g})"
    add_value(group, "--timeout", "S", about, figure_from(0.01, 10**6), default=timeout)
    return group


def add_problem(parser: Parser, title: str, kind: Kind | None = None) -> None:
    """Add the flags of one kind, or else of every kind less the weights, and those of its file."""
    group = parser.add_argument_group(title)
    for flag, setting in settings_by_flag(kind).items():
        if kind or setting not in (WEIGHTS, WEIGHT_KIND):
            group.add_argument(flag, dest=PROBLEM_PREFIX + flag, **_keywords(setting, kind))
    add_switch(group, "--drop-missing", "leave out rows with a missing value")
    group = parser.add_argument_group("reading the file (each is detected, unless it is in doubt)")
    for key, each in FILE_SETTINGS.items():
        group.add_argument(Interface.COMMAND.spell(key), help=each.help, **_file_keywords(each))


def add_fixed_options(parser: Parser) -> None:
    group = parser.add_argument_group("options of the problems, which are drawn unless given")
    for flag, option in fixable_by_flag().items():
        keywords = {
            **_keywords(option, None),
            "help": re.sub(r" \((the )?default.*?\)", "", option.help),
        }
        group.add_argument(flag, dest=PROBLEM_PREFIX + flag, **keywords)


def fixable_by_flag() -> dict[str, Option]:
    return {option.flag: option for kind in kinds().values() for option in kind.fixable.values()}


def settings_by_flag(kind: Kind | None) -> dict[str, Role | Option]:
    """The settings of one kind, or else of all. Kinds that share a flag mean the same by it."""
    found: dict[str, Role | Option] = {}
    for each in [kind] if kind else table_kinds().values():
        for setting in each.settings.values():
            found.setdefault(setting.flag, setting)
    return found


def _keywords(setting: Role | Option, kind: Kind | None) -> dict[str, Any]:
    """What argparse is told of a kind's setting."""
    if setting is WEIGHT_KIND and kind:
        return {"choices": WEIGHT_KIND.choices, "help": f"{setting.help} (default: {kind.weights})"}
    if isinstance(setting, Role):
        return {"metavar": setting.metavar, "help": setting.help}
    if setting.type is bool:
        return {"action": "store_const", "const": not setting.default, "help": setting.help}
    found = {"metavar": setting.metavar, "help": setting.help, "choices": setting.choices or None}
    whole = whole_number(setting.least, setting.most)
    return {**found, "type": whole if setting.type is int else str}


def _file_keywords(setting: FileSetting) -> dict[str, Any]:
    """What argparse is told of a setting for reading a file."""

    def parse(text: str) -> str:
        try:
            return setting.parse(setting.shorthands.get(text.lower(), text))
        except InputError as error:
            raise argparse.ArgumentTypeError(f"{error}, not {text!r}") from None

    if setting.type is bool:
        return {"action": argparse.BooleanOptionalAction}
    if setting.type is int:
        return {"metavar": setting.metavar, "type": whole_number(0, 10**9)}
    found = {"metavar": setting.metavar, "type": parse, "choices": setting.choices or None}
    return {**found, "action": "append" if setting.type is list else "store"}
