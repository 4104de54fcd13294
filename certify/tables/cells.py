"""What a cell holds, and what number it spells under each decimal mark."""

import math
import re
from enum import Enum, auto
from typing import TypeAlias

from gmpy2 import mpq

from certify.errors import InputError
from certify.values.decimals import exact_decimal

Cell: TypeAlias = str | mpq | float
"""Text; a number that came typed; or a float, which is only ever NaN or infinite."""

MARKS = ".,"
INVISIBLE = " \t\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"

_NO_LABEL = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "<na>"})
_NO_NUMBER = _NO_LABEL | {"none", "-nan", "+nan", ".", "-", "--", "?", "\N{EN DASH}", "\N{EM DASH}"}
_INFINITE = re.compile(r"[-+\N{MINUS SIGN}]?(inf|infinity|\N{INFINITY})", re.IGNORECASE)
_SHEET_ERROR = re.compile(r"#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|#+)")
_ALMOST_NUMBER = re.compile(r"[-+<>~($€£ ]*[.,]?\d[\d.,]*([eEdD][-+]?\d*)?[%)* ]*")

_SPACES = "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_PLAIN = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
    | dict.fromkeys(_SPACES, " ")
)


def _number_pattern(mark: str, grouping: str) -> re.Pattern[str]:
    threes = rf"[1-9]\d{{0,2}}([{grouping} '])(?:\d{{3}}\3)*\d{{3}}"
    indian = rf"[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}}"  # 12,34,567
    grouped = f"{threes}|{indian}"
    return re.compile(
        rf"([-+]?)(?=[{mark}]?\d)({grouped}|\d*)(?:[{mark}](\d*))?(?:[eEdD]([-+]?\d+))?", re.ASCII
    )


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class Sort(Enum):
    NUMBER = auto()
    MISSING = auto()
    FAULTY = auto()
    """Meant as a number: an infinity, a spreadsheet's error, or such as 1.2.3 or <5."""
    TEXT = auto()


def sort_of(cell: Cell) -> Sort:
    if isinstance(cell, float):
        return Sort.MISSING if is_nan(cell) else Sort.FAULTY
    if not isinstance(cell, str) or any(spelled(cell, mark) for mark in MARKS):
        return Sort.NUMBER
    if cell.lower() in _NO_NUMBER:
        return Sort.MISSING
    if is_infinite(cell) or _SHEET_ERROR.fullmatch(cell) or _ALMOST_NUMBER.fullmatch(cell[:100]):
        return Sort.FAULTY
    return Sort.TEXT


def is_nan(cell: Cell) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def is_infinite(cell: Cell) -> bool:
    return math.isinf(cell) if isinstance(cell, float) else bool(_INFINITE.fullmatch(str(cell)))


def is_missing_label(text: str) -> bool:
    """Fewer words count than for numbers, since `None` and `-` often name a control group."""
    return text.lower() in _NO_LABEL


def spelled(text: str, mark: str) -> str | None:
    """The number in plain notation, if `text` is one where `mark` is the decimal mark."""
    match = _NUMBERS[mark].fullmatch(text if text.isascii() else text.translate(_PLAIN))
    if match is None:
        return None
    sign, whole, _, fraction, exponent = match.groups("")
    digits = whole if whole.isdigit() else re.sub(r"\D", "", whole)
    mantissa = f"{sign}{digits}.{fraction}" if fraction else f"{sign}{digits}"
    return f"{mantissa}e{exponent}" if exponent else mantissa


def value_of(cell: Cell) -> mpq | None:
    """A cell's number, by whichever mark can read it. It serves guesses, and never the data."""
    if not isinstance(cell, str):
        return None if isinstance(cell, float) else cell
    try:
        return exact_decimal(spelled(cell, ".") or spelled(cell, ",") or "")
    except InputError:
        return None
