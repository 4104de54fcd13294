"""Decimal text to exact rationals, and back."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from gmpy2 import mpq, mpz, remove

from certify.errors import InputError

Column = Sequence[mpq]
"""One column of data: a tuple, or for large data a `Bulk` or `Floats`."""

Extended: TypeAlias = mpq | float
"""A rational, or else an infinity, which a few problems take."""

MAX_NUMBER_LENGTH = 10_000
MAX_EXPONENT = 10_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def exact_decimal(text: str) -> mpq:
    """The number that `text` spells, without passing through a float."""
    if len(text) > MAX_NUMBER_LENGTH:
        raise InputError(f"a number is longer than the limit of {MAX_NUMBER_LENGTH:,} characters")
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise InputError(f"{text[:40]!r} is not a number")
    sign, whole, fraction, exponent = match.groups("")
    power = mpz(exponent.removeprefix("+") or 0)
    if abs(power) > MAX_EXPONENT:
        raise InputError(f"the exponent of {text[:40]} is beyond the limit of {MAX_EXPONENT:,}")
    digits, place = mpz(sign.strip("+") + whole + fraction), power - len(fraction)
    return mpq(digits * 10**place) if place >= 0 else mpq(digits, 10**-place)


def extended_decimal(text: str) -> Extended:
    """As `exact_decimal`, but it also reads `inf` and `-inf`."""
    return float(text) if text in ("inf", "-inf") else exact_decimal(text)


def is_unbounded(number: Extended) -> bool:
    return isinstance(number, float) and math.isinf(number)


def is_finite_decimal(number: mpq) -> bool:
    return bool(remove(remove(number.denominator, 2)[0], 5)[0] == 1)


def decimal_text(number: mpq) -> str:
    """A finite decimal, written out in full; or `inf` or `-inf`."""
    if is_unbounded(number):
        return str(number)
    places = max(remove(number.denominator, prime)[1] for prime in (2, 5))
    scaled = number * mpz(10) ** places
    if scaled.denominator != 1:
        raise ValueError(f"{number} is no finite decimal")
    digits = abs(scaled.numerator).digits().rjust(places + 1, "0")
    sign = "-" if number < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:]}" if places else f"{sign}{digits}"


def exact_text(number: mpq) -> str:
    """A decimal if there is one, and otherwise a fraction."""
    return (
        decimal_text(number) if is_unbounded(number) or is_finite_decimal(number) else str(number)
    )


def exact_column(cells: Iterable[str], *, name: str) -> Column:
    known: dict[str, mpq] = {}
    column = []
    for row, text in enumerate(cells, 1):
        if text not in known:
            try:
                known[text] = exact_decimal(text)
            except InputError as error:
                raise InputError(f"column {name}, observation {row}: {error}") from None
        column.append(known[text])
    return tuple(column)
