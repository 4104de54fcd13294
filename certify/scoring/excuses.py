"""Reasons to accept an answer that the plain rule, an error under 9 K η, would reject."""

import re
from typing import NamedTuple, TypeGuard

from gmpy2 import mpq

from certify.proofs.solution import Truths
from certify.scoring.leeway import Leeway
from certify.scoring.measures import (
    STABLE_ERROR,
    Number,
    condition,
    digits_lost,
    is_finite,
    number_of,
)
from certify.scoring.printing import Printing
from certify.scoring.remarks import UNDERFLOW
from certify.text import counted

_NEARBY_ROUNDINGS = 4

_MALFORMED_REPLY = re.compile(r"it (gave|printed) ")
_PROGRAMMING_ERROR = re.compile(
    r"(Attribute|Import|Index|Key|ModuleNotFound|Name|Syntax|Type|UnboundLocal)Error:"
)
"""No overflow causes these. Any other error may be a report of one, in the program's own words."""


class Excuse(NamedTuple):
    """The P that an excused answer gets, and the note that says why."""

    p: float
    reason: str


class Excuses:
    def __init__(self, stored: Truths, leeway: Leeway) -> None:
        self._stored, self._leeway = stored, leeway
        self._nearby: dict[str, list[list[Number]]] = {}

    def for_no_number(self, c: Number, breakdown: str | None) -> Excuse | None:
        """For a NaN where the truth is c. `breakdown` is the error that the program reported."""
        if self._stored.is_singular:
            return Excuse(0.0, "the design is singular, and it may decline the whole fit")
        if not breakdown or _MALFORMED_REPLY.match(breakdown):
            return None
        # An infinite truth comes of degenerate data, which a program may refuse in any words.
        is_a_bug = _PROGRAMMING_ERROR.match(breakdown)
        if not is_finite(c) or (self._leeway.overflows(c) and not is_a_bug):
            return Excuse(0.0, f"the format has no such number, and it says so: {breakdown}")
        return None

    def for_error(
        self, quantity: str, q: Number, c: Number, k: mpq, printed: Printing | None
    ) -> Excuse | None:
        """An excuse, if there is one, for an answer q that is too far from the truth c."""
        leeway = self._leeway
        if is_finite(q) and is_finite(c) and c and max(abs(q), abs(c)) < leeway.least_normal:
            lost = digits_lost(abs(q - c), leeway.least_normal)
            return Excuse(lost, UNDERFLOW)
        if printed and (excuse := self._for_decimals(q, c, k, printed)):
            return excuse
        for low, high in self._spans_near(quantity):
            nearest = low if q < low else high if q > high else q
            size = abs(nearest) if is_finite(nearest) else mpq(0)
            p = leeway.digits_lost(q, nearest, leeway.allowance(size, nearest, printed))
            if _is_stable(p):
                return Excuse(p, "it is right for inputs that are within a few roundings of these")
        # P < 1 allows nine roundings, and their second-order effect is 81 times that of one.
        if _is_stable(leeway.digits_lost(q, c, STABLE_ERROR * k * leeway.eta)):
            size = c if is_finite(c) else mpq(0)
            wider = condition(self._stored.sensitivity, quantity, size, STABLE_ERROR * leeway.eta)
            if _is_stable(p := leeway.digits_lost(q, c, leeway.allowance(wider, c, printed))):
                return Excuse(
                    p, "this is a square, and its root is right to within a few roundings"
                )
        return None

    def _for_decimals(self, q: Number, c: Number, k: mpq, printed: Printing) -> Excuse | None:
        """For an answer that may have been stable until it was cut to a fixed count of decimals."""
        if not (printed.decimals and is_finite(q) and is_finite(c)):
            return None
        cut = printed.lost_to_decimals(q, has_a_digit=self._leeway.has_a_digit(q, c))
        p = digits_lost(max(abs(q - c) - cut, mpq(0)), k * self._leeway.eta)
        shown = counted(printed.decimals, "decimal")
        tested = counted(printed.digits_tested(c), "digit")
        note = f"it is printed to {shown}, enough to test {tested}"
        return Excuse(p, note) if _is_stable(p) else None

    def _spans_near(self, quantity: str) -> list[list[Number]]:
        """Intervals [low, high] of the values that it takes for inputs a few roundings away."""
        if quantity not in self._nearby:
            spans = self._stored.nearby(quantity, _NEARBY_ROUNDINGS * self._leeway.eta)
            self._nearby[quantity] = [sorted(map(number_of, span)) for span in spans]
        return self._nearby[quantity]


def for_own_rounding(digits: int) -> Excuse:
    """For a typed answer that is right to its last digit, however long the others are."""
    return Excuse(0.0, f"it is the correct rounding to {counted(digits, 'digit')}")


def _is_stable(p: float | None) -> TypeGuard[float]:
    return p is not None and p < 1
