"""What a number format allows a program: rounding, underflow and overflow."""

import math
from functools import cache

from gmpy2 import mpq

from certify.scoring.measures import (
    MAX_LRE,
    Number,
    digits_lost,
    digits_within,
    is_finite,
    lre,
)
from certify.scoring.printing import Printing
from certify.spec.quantities import QuantitySpec
from certify.values.binary import nearest_in
from certify.values.formats import BinaryFormat

_ROUNDINGS = 10
"""How far past the end of its range an answer may be, in units of η: as far as P < 1 allows."""


class Leeway:
    """The errors that a program cannot avoid when it computes in the format `working`."""

    def __init__(self, working: BinaryFormat) -> None:
        self._working, self.eta = working, mpq(working.eta)
        # No program is blamed for an error below the format's smallest number.
        self.underflow, self.least_normal = mpq(working.least_positive), mpq(working.least_normal)

    def allowance(self, k: mpq, c: Number, printed: Printing | None) -> mpq:
        """The error K η, plus a unit in the last digit of c if only some digits are printed."""
        if printed is None or not is_finite(c):
            return k * self.eta
        return k * self.eta + printed.unit_of_digits(c)

    def attainable(self, k: mpq, c: Number) -> float:
        """The digits of the truth c that a stable algorithm can promise."""
        if not is_finite(c):
            return MAX_LRE
        return digits_within(k * self.eta + (self.underflow if self.underflows(c) else 0), c)

    def digits_lost(self, q: Number, c: Number, allowance: mpq) -> float | None:
        """The P of an answer q against the truth c, or None for a failure."""
        if not is_finite(c):  # the F of a perfect fit: what counts is how near 1/F is to zero
            if q == c:
                return 0.0
            return digits_lost(1 / abs(q), allowance) if is_finite(q) and q else None
        if is_finite(q):
            return digits_lost(abs(q - c), allowance + self.underflow)
        # An infinity is right if the truth, or a number a few roundings beyond it, rounds to that.
        is_right = q == (math.inf if c > 0 else -math.inf)
        return 0.0 if is_right and self.overflows(c * (1 + _ROUNDINGS * self.eta)) else None

    def has_a_digit(self, q: Number, c: Number) -> bool:
        """Whether q has a correct digit. The rounded truth has one, even if it is 0 or infinite."""
        if not is_finite(c):
            return math.isnan(c) or abs(q) >= 10
        if not is_finite(q):
            return math.isnan(q) or self.overflows(2 * c)
        return bool(lre(q, c)) or 2 * abs(q - c) <= self.underflow

    def underflows(self, number: Number) -> bool:
        """Whether it is not 0, but too small for the format to hold with all its digits."""
        return bool(0 < abs(number) < self.least_normal)

    def overflows(self, number: mpq) -> bool:
        try:
            nearest_in(self._working, number)
        except OverflowError:
            return True
        return False

    def why_impossible(self, spec: QuantitySpec | None, answer: float) -> str | None:
        """Why the answer is out of the quantity's range, if it is by more than rounding."""
        if spec is None:  # a certificate from a later release has quantities that we do not know
            return None
        low, high = limits_of(spec, self._working)
        if low == 0 and answer < 0:
            return "it is negative, which this quantity cannot be"
        if answer < low or answer > high:
            return f"out of range, as this must be {spec.range.wording}"
        return None


leeway_of = cache(Leeway)


def limits_of(spec: QuantitySpec, working: BinaryFormat) -> tuple[float, float]:
    """The ends of a quantity's range, moved out by what rounding explains."""
    low, high, slack = spec.range.low, spec.range.high, _ROUNDINGS * float(working.eta)
    if spec.range.may_cancel:
        low -= slack * (high - low)  # with no upper end there is no scale, and P alone decides
    return low - slack * abs(low), high + slack * abs(high)
