"""The options that say how to read a user's file, and which problem to pose on it."""

import argparse
import csv
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certify import registry
from certify.cli.options import assignments, whole_number
from certify.errors import InputError
from certify.spec.kind import WEIGHT_KIND, WEIGHTS, Kind, Option, Role

if TYPE_CHECKING:
    from certify.datasets.dataset import Dataset
    from certify.datasets.request import Provenance, Request
    from certify.tables.options import FileOptions

_PREFIX = "problem_"  # keeps the settings of a kind apart from those of a command
_DELIMITERS = {"tab": "\t", "\\t": "\t", " ": "space", "comma": ",", "semicolon": ";"}


def add_problem(
    parser: argparse.ArgumentParser, kind: Kind | None, *, title: str = "the problem"
) -> None:
    """The flags of one kind; or with none, those of every kind, less the weights."""
    group = parser.add_argument_group(title)
    for setting in (kind.settings if kind else _every_setting()).values():
        if kind or setting not in (WEIGHTS, WEIGHT_KIND):
            group.add_argument(setting.flag, dest=_PREFIX + setting.key, **_argument(setting, kind))
    group.add_argument(
        "--drop-missing", action="store_true", help="leave out rows with a missing value"
    )
    file = parser.add_argument_group("reading the file (each is detected, unless it is in doubt)")
    file.add_argument(
        "--delimiter",
        type=_delimiter,
        metavar="D",
        help="a character; or tab, space, aligned or none",
    )
    file.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,"
    )
    file.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names"
    )
    file.add_argument(
        "--skip",
        type=whole_number(0, 10**9),
        default=0,
        metavar="N",
        help="ignore the first N lines",
    )
    file.add_argument("--encoding", metavar="NAME", help="such as cp1250")
    file.add_argument(
        "--sheet", metavar="NAME", help="of a workbook (default: the first with numbers)"
    )


def _every_setting() -> dict[str, Role | Option]:
    """Kinds that share a key share its flag."""
    kinds = registry.table_kinds().values()
    return {key: setting for kind in kinds for key, setting in kind.settings.items()}


def _argument(setting: Role | Option, kind: Kind | None) -> dict[str, Any]:
    if setting is WEIGHT_KIND and kind:
        return {"choices": WEIGHT_KIND.choices, "help": f"{setting.help} (default: {kind.weights})"}
    if isinstance(setting, Role):
        return {"metavar": setting.metavar, "help": setting.help}
    if setting.type is bool:
        return {"action": "store_const", "const": not setting.default, "help": setting.help}
    found = {"metavar": setting.metavar, "help": setting.help, "choices": setting.choices or None}
    return {**found, "type": whole_number(1, setting.most) if setting.type is int else str}


def _given(options: argparse.Namespace) -> dict[str, Any]:
    """The text or value of each setting that was given, by its key."""
    values = {key: getattr(options, _PREFIX + key, None) for key in _every_setting()}
    return {key: value for key, value in values.items() if value is not None}


def given_flags(options: argparse.Namespace) -> list[str]:
    return [_every_setting()[key].flag for key in _given(options)]


def strd_start(options: argparse.Namespace) -> int:
    """Where --start is the number of one of NIST's starts, it is taken out of the problem."""
    number = _given(options).get("start")
    if number not in ("1", "2"):
        return 1
    setattr(options, f"{_PREFIX}start", None)
    return int(number)


def load_problem(
    path: str, kind: str, options: argparse.Namespace, *, reading: str = "decimal"
) -> "tuple[Dataset, Provenance]":
    """An empty `kind` leaves the choice to the file."""
    from certify.datasets.loading import load

    return load(path, *problem_of(path, kind, options, reading))


def problem_of(
    path: str, kind: str, options: argparse.Namespace, reading: str
) -> "tuple[Request, FileOptions]":
    from certify.datasets.request import Request
    from certify.tables.options import FileOptions
    from certify.values.formats import Reading

    given, spec = _given(options), registry.kinds().get(kind)
    settings = spec.settings if spec else _every_setting()
    for key in given:
        if key not in settings:
            flags = ", ".join(setting.flag for setting in settings.values())
            raise InputError(
                f"{_every_setting()[key].flag} does not apply to {kind}, which takes {flags}"
            )
    if WEIGHT_KIND.key in given and WEIGHTS.key not in given:
        raise InputError("--weight-kind needs --weights")
    request = Request.of(
        spec,
        {settings[key]: _parsed(settings[key], value) for key, value in given.items()},
        name="stdin" if path == "-" else Path(path).stem,
        reading=Reading(reading),
        drop_missing=options.drop_missing,
    )
    how = (
        options.delimiter,
        options.decimal,
        options.header,
        options.skip,
        options.encoding,
        options.sheet,
    )
    return request, FileOptions(*how)


def _names(text: str) -> list[str]:
    """A name that holds a comma goes in double quotes."""
    return next(csv.reader([" ".join(text.splitlines())[:100_000]], skipinitialspace=True)) or [""]


def _parsed(setting: Role | Option, value: Any) -> Any:
    if setting.type is list:
        return _names(value)
    return _numbers(value, setting.flag) if setting.type is dict else value


def _numbers(text: str, flag: str) -> dict[str, Any]:
    from certify.values.decimals import exact_decimal

    numbers = {}
    for name, value in assignments(text.split(","), flag).items():
        try:
            numbers[name] = exact_decimal(value.replace("\N{MINUS SIGN}", "-"))
        except InputError as error:
            raise InputError(f"{flag}, {name}: {error}") from None
    return numbers


def _delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text.lower(), text)
    if delimiter not in ("space", "aligned", "none") and (
        len(delimiter) != 1 or delimiter in '"\r\n'
    ):
        raise argparse.ArgumentTypeError(
            f"must be one character, or tab, space, aligned or none, not {text!r}"
        )
    return delimiter


def implied_kind(options: argparse.Namespace) -> str:
    """The kind that was named, or else the first that a flag stands for; or empty."""
    if options.kind:
        return str(options.kind)
    given, kinds = _given(options), registry.table_kinds()
    for kind in kinds.values():
        if given.keys() & set(kind.implied_by):
            return kind.name
    for key in given:
        takers = [f"--kind {name}" for name, kind in kinds.items() if key in kind.settings]
        if len(takers) > 1:
            raise InputError(f"with {_every_setting()[key].flag}, add {' or '.join(takers)}")
    return ""
