"""What one cell holds, and which number its text stands for under each decimal mark."""

import math
import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from certify.errors import InputError
from certify.values.decimals import decimal_text, exact_decimal, exact_text

Cell: TypeAlias = str | mpq | float
"""Text; a number that was stored as one, and not as text; or a float, only for NaN or infinity."""

MARKS = ".,"
"""The two possible decimal marks."""
INVISIBLE = " \t\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"
TOTAL = re.compile(r"\b(sub-?)?totals?\b", re.IGNORECASE)
SUMMARY = re.compile(
    r"\b((sub-?)?totals?|totale|sums?|(zwischen)?summe|gesamt|means?|averages?)\b", re.IGNORECASE
)
"""Words that make a row worth checking as a summary, wherever in the table it is."""

_NO_LABEL = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "<na>"})
_NO_NUMBER = _NO_LABEL | {"none", "-nan", "+nan", ".", "?", "\N{EN DASH}", "\N{EM DASH}"}
_DASHES = re.compile(r"-{1,4}")
_NON_DETECT = re.compile(
    r"n[./]?d\.?|b\.?d\.?l\.?|bl[dq]|bloq|bql|tntc|[<>] ?[a-z]{2,4}|\*{2,}"
    r"|(not|non)[ -]?detect(ed)?|below (detection|lo[dq])( limit)?",
    re.IGNORECASE,
)
_INFINITE = re.compile(r"[-+\N{MINUS SIGN}]?(inf|infinity|\N{INFINITY})", re.IGNORECASE)
_SHEET_ERROR = re.compile(r"#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|#+)")
_ALMOST_NUMBER = re.compile(r"[-+<>~($€£ ]*[.,]?\d[\d.,]*([eEdD][-+]?\d*)?[%)* ]*")

_SPACES = "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_PLAIN = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
    | dict.fromkeys(_SPACES, " ")
)


def _number_pattern(mark: str, grouping: str) -> re.Pattern[str]:
    """A number with this decimal mark. Its whole part may be grouped by `grouping`, spaces or '."""
    threes = rf"[1-9]\d{{0,2}}([{grouping} '])(?:\d{{3}}\3)*\d{{3}}"
    indian = rf"[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}}"  # 12,34,567
    grouped = f"{threes}|{indian}"
    return re.compile(
        rf"([-+]?)(?=[{mark}]?\d)({grouped}|\d*)(?:[{mark}](\d*))?(?:[eEdD]([-+]?\d+))?", re.ASCII
    )


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


_HEXADECIMAL = re.compile(
    r"([-+]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)p([-+]?\d{1,4})", re.I | re.A
)
_BARE = re.compile(r"[-+.,\deE]*\d")
_MONEY = r"(?:[A-Z]{1,2}\$|[$¢£¥\u20a0-\u20c0])"
_AFFIXED = re.compile(
    rf"(?P<before>[-+(]? ?(?:{_MONEY})? ?[-+(]? ?)"
    r"(?P<digits>[\d.,]([\d., ']*\d)?\.?([eE][-+]?\d+)?)"
    rf"(?P<after> ?\)? ?(?:{_MONEY}|%)? ?[-)]?)"
)


class Declared(str):
    """Text that the user has said stands for a missing value."""


class Uncalculated(str):
    """A spreadsheet's formula whose value was never stored."""


class Affixes(NamedTuple):
    """The signs around the digits of a number such as ($1,200.50), 12% or 3.50-."""

    signed_digits: str
    unit: str
    """A percent sign, a currency sign, or nothing."""
    in_brackets: bool


class CellType(Enum):
    NUMBER = auto()
    MISSING = auto()
    FAULTY = auto()
    """Meant as a number, but unusable: an infinity, a spreadsheet's error, 1.2.3, <5 or ND."""
    TEXT = auto()


def cell_type(cell: Cell) -> CellType:
    if isinstance(cell, float):
        return CellType.MISSING if is_nan(cell) else CellType.FAULTY
    if isinstance(cell, Declared | Uncalculated):
        return CellType.MISSING if isinstance(cell, Declared) else CellType.FAULTY
    if not isinstance(cell, str) or _NUMBERS["."].fullmatch(cell):  # as most are
        return CellType.NUMBER
    return _type_of_text(cell)


@lru_cache(maxsize=2**12)  # the search for a layout asks of the same cells again and again
def _type_of_text(text: str) -> CellType:
    if any(plain_notation(text, mark) for mark in MARKS):
        return CellType.NUMBER
    if text.lower() in _NO_NUMBER or _DASHES.fullmatch(text):
        return CellType.MISSING
    faults = _INFINITE, _SHEET_ERROR, _ALMOST_NUMBER, _NON_DETECT
    return (
        CellType.FAULTY if any(fault.fullmatch(text[:100]) for fault in faults) else CellType.TEXT
    )


def text_of(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str | float) else exact_text(cell)


def is_nan(cell: Cell) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def is_infinite(cell: Cell) -> bool:
    return math.isinf(cell) if isinstance(cell, float) else bool(_INFINITE.fullmatch(str(cell)))


def is_missing_label(text: str) -> bool:
    """Fewer words count than for numbers, since `None` and `-` often name a control group."""
    return isinstance(text, Declared) or text.lower() in _NO_LABEL


def plain_notation(text: str, mark: str) -> str | None:
    """The number in `text` as `exact_decimal` takes it, or None if there is no number.

    With a comma for the decimal `mark`, 1.234,5 gives 1234.5. Percent and currency signs are
    dropped.
    """
    match = _NUMBERS[mark].fullmatch(text if text.isascii() else text.translate(_PLAIN))
    if match is None:
        affixes = affixes_of(text)
        return plain_notation(affixes.signed_digits, mark) if affixes else _hexadecimal(text)
    sign, whole, _, fraction, exponent = match.groups("")
    digits = whole if whole.isdigit() else re.sub(r"\D", "", whole)
    mantissa = f"{sign}{digits}.{fraction}" if fraction else f"{sign}{digits}"
    return f"{mantissa}e{exponent}" if exponent else mantissa


def affixes_of(text: str) -> Affixes | None:
    """None if the text is a bare number, is no number, or has more than one sign or unit."""
    if len(text) >= 200 or _BARE.fullmatch(text):
        return None
    if (found := _AFFIXED.fullmatch(text.translate(_PLAIN))) is None:
        return None
    around, digits = found["before"] + found["after"], found["digits"]
    signs, unit = re.sub(r"[^-+()]", "", around), re.sub(r"[-+() ]", "", around)
    trails = found["after"].endswith("-")
    if trails and not re.search(r"[.,]", digits):  # 5- may be a grade, or half of a range
        return None
    has_one_unit = re.fullmatch(f"{_MONEY}|%|", unit)
    if (
        signs not in ("", "+", "-", "()")
        or not has_one_unit
        or not (unit or trails or signs == "()")
    ):
        return None
    return Affixes(digits if signs in ("", "+") else f"-{digits}", unit, signs == "()")


def _hexadecimal(text: str) -> str | None:
    """The decimal equal to a C99 float such as 0x1.8p3. The p is required: 0x1F may be a name."""
    if (found := _HEXADECIMAL.fullmatch(text)) is None:
        return None
    sign, whole, fraction, power = found.groups()
    size = int(whole + fraction, 16) * mpq(2) ** (int(power) - 4 * len(fraction))
    return decimal_text(-size if sign == "-" else size)


def value_of(cell: Cell) -> mpq | None:
    """A cell's number, trying a decimal point and then a comma; or None if it has none.

    This is good enough for guessing at a layout. The data are read by `parsing.numbers`.
    """
    if not isinstance(cell, str):
        return None if isinstance(cell, float) else cell
    try:
        return exact_decimal(plain_notation(cell, ".") or plain_notation(cell, ",") or "")
    except InputError:
        return None
