"""Exit codes, the parser, and the flags that several commands take. Nothing heavy is imported."""

import argparse
import re
import sys
from collections.abc import Callable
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
from certify.values.formats import BINARY, Reading

Flags = argparse._ActionsContainer
"""A parser, or a group of its arguments."""

PROBLEM_PREFIX = "problem_"  # keeps the settings of a kind apart from those of a command
RETURNED = "the name of the result that it returns (default: the kind's main one, such as sd)"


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
        # argparse would take values such as -1e5, -inf and -log(x) for unknown flags.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan|[^-].*[(*/+^])|-\(", re.I)

    def error(self, message: str) -> NoReturn:
        from certify.report.terminal import tell

        tell(f"{message} (see {self.prog} --help)", label="error")
        sys.exit(Exit.BAD_INPUT)


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 30 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {least:,} to {most:,}, not {text[:40]!r}"
            )
        return int(text)

    return parse


def number_from(least: float, most: float) -> Callable[[str], float]:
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


def add_data_reading(flags: Flags) -> None:
    about = (
        "take the numbers exactly as written (decimal), or first round them to a floating-point "
        "format, such as binary64 for doubles (default: decimal)"
    )
    flags.add_argument("--reading", choices=list(map(str, Reading)), default="decimal", help=about)


def add_program_reading(flags: Flags) -> None:
    about = (
        "the floating-point format that the data are given in: binary64 is double precision, "
        "and binary32 single (default: binary64)"
    )
    flags.add_argument("--reading", choices=list(map(str, BINARY)), default="binary64", help=about)


def add_jobs(flags: Flags, work: str = "the datasets") -> None:
    about = f"how many processes share the work on {work} (default: 1)"
    add_value(flags, "--jobs", "N", about, whole_number(1, 1024), default=1)


def add_json(flags: Flags) -> None:
    add_switch(flags, "--json", "print JSON in place of tables")


def add_with_k(flags: Flags) -> None:
    about = "add each value's condition number K to the JSON, so that it can score answers later"
    add_switch(flags, "--with-k", about)


def add_answers(flags: Flags) -> None:
    about = (
        "judge a program's answers, typed as it printed them, under the names that the "
        "certificate prints; NA, NaN and Inf are accepted. The program is taken to work in "
        "doubles, unless --reading names a shorter format. If they give all the parameters of a "
        "fit that has no --start, they are its start. Repeat for more"
    )
    add_repeated(flags, "--answers", "NAME=VALUE,...", about)


def add_kind(flags: Flags, about: str) -> None:
    names = list(table_kinds())
    add_value(flags, "--kind", "KIND", f"{about}: {', '.join(names)}", choices=names)


def add_sets(flags: Flags, metavar: str, *, others: str) -> None:
    from strd.catalogue import KINDS

    about = (
        "one of NIST's datasets, such as Filip, to see in detail; "
        f"all those of one kind: {', '.join(KINDS)} (default: all four); or {others}"
    )
    add_value(flags, "sets", metavar, about, nargs="*")
    add_sources(flags)


def add_sources(flags: Flags) -> None:
    add_value(flags, "--data-dir", "DIR", "use any NIST .dat files in this folder first")
    about = "download and keep the three NIST datasets that are not packaged: Lew, Lottery, Mavro"
    add_switch(flags, "--fetch", about)


def add_plan(flags: Flags, *, can_list: bool = True) -> None:
    about = "change one of a family's settings, as in n=1000; repeat for more"
    add_repeated(flags, "--set", "NAME=VALUE", about)
    if can_list:
        add_switch(flags, "--settings", "list the family's settings and stop")
    add_seed(flags)
    about = "how many datasets a family has at each level of difficulty"
    add_value(flags, "--replicates", "N", about, whole_number(1, 1000))


def add_seed(flags: Flags) -> None:
    about = "the seed for generating random data (default: 0)"
    add_value(flags, "--seed", "N", about, whole_number(0, 2**64), default=0)


def add_force(flags: Flags) -> None:
    add_switch(flags, "--force", "let --out replace an earlier release")


def add_output(flags: Flags) -> None:
    add_value(flags, "--out", "DIR", "the folder or .zip to write the release to", Path)
    add_force(flags)
    add_digits(flags)
    add_jobs(flags)
    add_json(flags)


def add_programs(parser: Parser, *, timeout: float = 60.0, with_quantity: bool = True) -> Flags:
    group = parser.add_argument_group("any other program")
    about = (
        "a command that reads problems and prints answers, as the manual's page audit.md "
        "describes; repeat for more"
    )
    add_repeated(group, "--command", "LINE", about)
    if with_quantity:
        add_value(group, "--quantity", "Q", f"for a module:function, {RETURNED}")
    add_value(group, "--name", "NAME", "what to call your program in the report")
    about = f"seconds to wait for each answer (default: {timeout:g})"
    add_value(group, "--timeout", "S", about, number_from(0.01, 10**6), default=timeout)
    return group


def add_problem(parser: Parser, title: str, kind: Kind | None = None) -> None:
    """Add the flags that pose a problem on a file, and those that say how to read the file.

    With no `kind`, every kind's flags are added, except for weights, which programs are not given.
    """
    group = parser.add_argument_group(title)
    for flag, setting in settings_by_flag(kind).items():
        if kind or setting not in (WEIGHTS, WEIGHT_KIND):
            group.add_argument(flag, dest=PROBLEM_PREFIX + flag, **_keywords(setting, kind))
    add_switch(group, "--drop-missing", "leave out rows with a missing value")
    group = parser.add_argument_group(
        "reading the file (needed only if it is misread, or you are asked)"
    )
    for key, each in FILE_SETTINGS.items():
        group.add_argument(Interface.COMMAND.spell(key), help=each.help, **_file_keywords(each))


def add_fixed_options(parser: Parser) -> None:
    group = parser.add_argument_group("options of the problems (chosen at random unless given)")
    for flag, option in fixable_by_flag().items():
        keywords = _keywords(option, None)
        keywords["help"] = re.sub(r" \((the )?default.*?\)", "", keywords["help"])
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
    """What argparse is told of a setting. With no `kind`, its help names the kinds that take it."""
    about = setting.help if kind else f"for {_kinds_taking(setting.flag)}: {setting.help}"
    if setting is WEIGHT_KIND and kind:
        return {"choices": WEIGHT_KIND.choices, "help": f"{about} (default: {kind.weights})"}
    if isinstance(setting, Role):
        return {"metavar": setting.metavar, "help": about}
    if setting.type is bool:
        return {"action": "store_const", "const": not setting.default, "help": about}
    found = {"metavar": setting.metavar, "help": about, "choices": setting.choices or None}
    whole = whole_number(setting.least, setting.most)
    return {**found, "type": whole if setting.type is int else str}


def _kinds_taking(flag: str) -> str:
    return ", ".join(name for name, kind in kinds().items() if flag in settings_by_flag(kind))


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
