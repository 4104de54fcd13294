"""The options that say how to read a user's file, and which problem to pose on it."""

import argparse
import csv
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certify.cli.options import assignments, whole_number
from certify.errors import InputError
from certify.limits import MAX_DEGREE

if TYPE_CHECKING:
    from certify.data.dataset import Dataset
    from certify.data.request import Provenance, Request
    from certify.data.tables.options import FileOptions

_WEIGHTS = ("--weights", "--weight-kind")
KINDS = {
    "univariate": ("--column", *_WEIGHTS),
    "correlation": ("--columns",),
    "anova": ("--response", "--group"),
    "linear": ("--response", "--predictors", "--degree", "--no-intercept", *_WEIGHTS),
    "nonlinear": ("--model", "--start", *_WEIGHTS),
    "pca": ("--columns", "--no-center"),
    "posterior": ("--column",),
}
_PROBLEM_OPTIONS: dict[str, dict[str, Any]] = {
    "--column": {
        "metavar": "C",
        "help": "a name, or a position from 1 (default: the one numeric column)",
    },
    "--columns": {"metavar": "A,B", "help": "(default: every numeric column)"},
    "--response": {"metavar": "Y", "help": "the column to explain"},
    "--group": {"metavar": "G", "help": "the column of group labels"},
    "--predictors": {"metavar": "A,B", "help": "(default: every other numeric column)"},
    "--degree": {
        "metavar": "D",
        "type": whole_number(1, MAX_DEGREE),
        "help": "use each predictor's powers up to this",
    },
    "--no-intercept": {"action": "store_true", "help": "fit through the origin"},
    "--model": {"metavar": "FORMULA", "help": 'such as "y = b1*(1-exp(-b2*x))"'},
    "--start": {"metavar": "b1=V,b2=V", "help": "a starting value for each parameter"},
    "--no-center": {"action": "store_true", "help": "do not subtract the columns' means"},
    "--weights": {"metavar": "W", "help": "the column of weights"},
    "--weight-kind": {
        "choices": ("frequency", "precision"),
        "help": "counts, or 1/variance (default: frequency for univariate, precision for a fit)",
    },
}
UNWEIGHTED = [flag for flag in _PROBLEM_OPTIONS if flag not in _WEIGHTS]
_KIND_IMPLIED_BY = {
    "--model": "nonlinear",
    "--group": "anova",
    "--response": "linear",
    "--predictors": "linear",
    "--degree": "linear",
    "--no-intercept": "linear",
    "--no-center": "pca",
    "--column": "univariate",
}
_DELIMITERS = {"tab": "\t", "\\t": "\t", " ": "space", "comma": ",", "semicolon": ";"}


def add_problem(
    parser: argparse.ArgumentParser, flags: Collection[str], *, title: str = "the problem"
) -> None:
    group = parser.add_argument_group(title)
    for flag in flags:
        group.add_argument(flag, **_PROBLEM_OPTIONS[flag])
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


def given_flags(options: argparse.Namespace) -> list[str]:
    return [flag for flag in _PROBLEM_OPTIONS if _value(options, flag) not in (None, False)]


def load_problem(
    path: str, kind: str, options: argparse.Namespace, *, reading: str = "decimal"
) -> "tuple[Dataset, Provenance]":
    """An empty `kind` leaves the choice to the file."""
    from certify.data.loading import load

    return load(path, *problem_of(path, kind, options, reading))


def problem_of(
    path: str, kind: str, options: argparse.Namespace, reading: str
) -> "tuple[Request, FileOptions]":
    from certify.data.dataset import WeightKind
    from certify.data.request import Request
    from certify.data.tables.options import FileOptions
    from certify.values.formats import Reading

    given = {flag: _value(options, flag) for flag in given_flags(options)}
    for flag in given:
        if kind and flag not in KINDS[kind]:
            raise InputError(
                f"{flag} does not apply to {kind}, which takes {', '.join(KINDS[kind])}"
            )
    if "--weight-kind" in given and "--weights" not in given:
        raise InputError("--weight-kind needs --weights")
    several = given.get("--columns", given.get("--predictors"))
    request = Request(
        kind=kind,
        name="stdin" if path == "-" else Path(path).stem,
        columns=[given["--column"]]
        if "--column" in given
        else []
        if several is None
        else _names(several),
        response=given.get("--response"),
        group=given.get("--group"),
        weights=given.get("--weights"),
        weight_kind=WeightKind(given["--weight-kind"]) if "--weight-kind" in given else None,
        degree=given.get("--degree", 1),
        intercept="--no-intercept" not in given,
        center="--no-center" not in given,
        model=given.get("--model"),
        starts=[_start(given["--start"])] if "--start" in given else [],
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


def _value(options: argparse.Namespace, flag: str) -> Any:
    return getattr(options, flag[2:].replace("-", "_"), None)


def _names(text: str) -> list[str]:
    """A name that holds a comma goes in double quotes."""
    return next(csv.reader([" ".join(text.splitlines())[:100_000]], skipinitialspace=True)) or [""]


def _start(text: str) -> dict[str, Any]:
    from certify.data.numbers import exact_decimal

    start = {}
    for name, value in assignments(text.split(","), "--start").items():
        try:
            start[name] = exact_decimal(value.replace("\N{MINUS SIGN}", "-"))
        except InputError as error:
            raise InputError(f"--start, {name}: {error}") from None
    return start


def _delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text.lower(), text)
    if delimiter not in ("space", "aligned", "none") and (
        len(delimiter) != 1 or delimiter in '"\r\n'
    ):
        raise argparse.ArgumentTypeError(
            f"must be one character, or tab, space, aligned or none, not {text!r}"
        )
    return delimiter


def is_path(word: str) -> bool:
    """Anything else is taken for a mistyped set."""
    return word == "-" or not word.isalnum() or Path(word[:255]).exists()


def implied_kind(options: argparse.Namespace) -> str:
    flags = given_flags(options)
    kind = options.kind or next(
        (kind for flag, kind in _KIND_IMPLIED_BY.items() if flag in flags), ""
    )
    if not kind and "--columns" in flags:
        raise InputError("with --columns, add --kind correlation or --kind pca")
    return str(kind)
