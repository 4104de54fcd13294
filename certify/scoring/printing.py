"""Answers that come as text, and how much of their error their printing can explain."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from gmpy2 import mpq

from certify.errors import InputError
from certify.scoring.measures import Number, is_finite, log10
from certify.tables.cells import is_infinite, plain_notation
from certify.text import shortened
from certify.values.binary import nearest_float
from certify.values.decimals import exact_decimal
from certify.values.rounding import round_rational

ALL_DIGITS = 17
"""So many significant digits tell any two doubles apart."""

_FEWEST_DIGITS = 4  # round numbers such as 0 and 1 must not excuse everything
_NO_NUMBER = ("na", "nan", "-nan", "<na>")
_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/.]*[!?]?|Err:\d{3}")  # in any language


class PrintedNumber(NamedTuple):
    """An answer, and how much of it was written out."""

    value: float
    digits: int = 0
    """The significant digits."""
    decimals: int | None = None
    """The digits after the point, or None if it has no point or has an exponent."""
    exact: mpq | None = None
    """The decimal that was written. It is None unless this is a finite number that came as text."""

    def is_rounding_of(self, c: Number, slack: mpq | int = 0) -> bool:
        """Whether it is c, or a number within `slack` of c, rounded at its own last digit.

        A tie may go either way. A zero never counts, since it shows no digit.
        """
        if not (self.exact and is_finite(c)):
            return False
        last_place = round_rational(self.exact, self.digits).adjusted() - self.digits + 1
        return bool(abs(self.exact - c) <= mpq(10) ** last_place / 2 + slack)


class Printing(NamedTuple):
    """How a program rounds what it prints. Each is None if it sets no limit."""

    digits: int | None
    decimals: int | None = None

    def unit_of_digits(self, c: mpq) -> mpq:
        """A unit in the last significant digit that is printed of c."""
        if self.digits is None or not c:
            return mpq(0)
        return mpq(10) ** (_decade(c) - self.digits + 1)

    def lost_to_decimals(self, q: mpq, *, has_a_digit: bool) -> mpq:
        """How far fixing the decimals can have moved an answer that shows as q.

        It is a unit in the last place, since some programs cut digits off. An answer with no
        correct digit must be the true rounding, and must not be 0.0, which is how many programs
        print a zero in full.
        """
        if self.decimals is None or (not q and self.decimals == 1):
            return mpq(0)
        unit = mpq(10) ** -self.decimals
        return unit if has_a_digit else unit / 2

    def explains(self, q: mpq, c: mpq) -> bool:
        """Whether q is within a unit of c in the last place that is printed, signs aside.

        A loading may have either sign, and a wrong sign on anything else leaves no correct digit.
        """
        unit = max(self.unit_of_digits(c), self.lost_to_decimals(q, has_a_digit=True))
        return bool(abs(abs(q) - abs(c)) <= unit)

    def digits_tested(self, c: mpq) -> int:
        """How many of the significant digits of c are printed."""
        digits = self.digits or ALL_DIGITS
        if self.decimals is None or not c:
            return digits
        return max(min(digits, _decade(c) + 1 + self.decimals), 0)


def printing_of(answers: Iterable[PrintedNumber]) -> Printing | None:
    """The printing that one program's answers point to, or None if it loses nothing.

    The longest answer sets the significant digits, since the others may have ended in zeros. The
    decimals are taken as fixed if every number shows the same count of them.
    """
    numbers = [answer for answer in answers if math.isfinite(answer.value)]
    if not numbers:
        return None
    digits = max(_FEWEST_DIGITS, *(number.digits for number in numbers))
    places = {number.decimals for number in numbers}
    decimals = places.pop() if len(places) == 1 else None
    if digits < ALL_DIGITS:
        return Printing(digits, decimals)
    return None if decimals is None else Printing(None, decimals)


def plain_number(text: str, mark: str) -> str | None:
    """The number in plain notation, or None if there is none. `mark` is the decimal mark."""
    plain = plain_notation(text, mark)
    if plain and text.endswith("%"):  # a spreadsheet's way to show a hundredth of it
        digits, _, exponent = plain.partition("e")
        return f"{digits}e{int(exponent[:9] or 0) - 2}"
    return plain


def shown_in(text: str, mark: str) -> PrintedNumber | None:
    """The number or infinity that the text shows, or None if it is neither."""
    if plain := plain_number(text, mark):
        mantissa, _, exponent = plain.partition("e")
        digits = len(re.sub(r"\D", "", mantissa).lstrip("0"))
        decimals = None if exponent else len(mantissa.partition(".")[2]) or None
        exact = exact_decimal(plain)
        return PrintedNumber(nearest_float(exact), digits, decimals, exact)
    if is_infinite(text):
        return PrintedNumber(-math.inf if text[0] in "-\N{MINUS SIGN}" else math.inf)
    return None


def typed_answer(text: str) -> PrintedNumber:
    """An answer that a user typed. Text that is no number is a slip here, and not a failure."""
    text = text.strip()
    if text.lower() in _NO_NUMBER or _SPREADSHEET_ERROR.fullmatch(text):
        return PrintedNumber(math.nan)
    shown = shown_in(text, ".") or shown_in(text, ",")
    if shown is None:
        raise InputError(f"{shortened(text, 40)!r} is not a number, NA, NaN or Inf")
    if shown.digits and (shown.value == 0 or math.isinf(shown.value)):
        raise InputError(f"{shortened(text, 40)} is beyond the range of doubles")
    return shown


def _decade(c: mpq) -> int:
    return math.floor(log10(abs(c)))
