"""LRE, K and P. Differences are taken in rationals, and only the logarithm is rounded."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
from flint import arb
from gmpy2 import mpq, mpz

from certify.errors import Undecided
from certify.proofs.arrays import Doubles, TruthArray
from certify.proofs.sensitivity import K_VERSION, Sensitivities, Sensitivity
from certify.proofs.solution import Truths
from certify.values.balls import endpoints, to_ball
from certify.values.binary import nearest_float
from certify.values.precision import ball_precision, escalate
from certify.values.value import Exact, Value, square_root

Number: TypeAlias = mpq | float
"""A rational. A float stands only for infinity, or for NaN where there is no number."""

MAX_LRE = 15.0
SENSITIVITY_DIGITS = 3
STABLE_ERROR = 9
"""The error, in units of K η, at which P reaches 1 and an answer stops being stable."""

_TRUTH_DIGITS = 40
_MOST_DECADES = 1_000_000
_CONDITION_BITS = (256, 1024, 4096, 16384)


def number_of(value: Value | float) -> Number:
    """An answer as an exact rational, or a true value rounded to 40 digits."""
    if not isinstance(value, Value):
        return mpq(value) if math.isfinite(value) else float(value)
    number = value.rounded(_TRUTH_DIGITS).number
    if number is None:
        return math.nan
    if number.adjusted() < -_MOST_DECADES:  # a p-value that no format could tell from zero
        return mpq(1, mpz(10) ** _MOST_DECADES) * (-1 if number < 0 else 1)
    if number.is_finite() and number.adjusted() > _MOST_DECADES:
        return mpq(10) ** _MOST_DECADES * (-1 if number < 0 else 1)
    return mpq(number) if number.is_finite() else float(number)


def is_finite(number: Number) -> bool:
    return not isinstance(number, float)


def lre(q: Number, c: Number) -> float | None:
    """The log relative error of q against c: about the count of right digits. None if c is NaN."""
    if not is_finite(c):
        if math.isnan(c):
            return None
        return MAX_LRE if q == c else 0.0
    return digits_within(abs(q - c), c) if is_finite(q) else 0.0


def digits_within(error: mpq, c: mpq) -> float:
    """The LRE of an absolute error."""
    digits = -log10(error / (abs(c) or 1)) if error else MAX_LRE
    return min(digits, MAX_LRE) if digits >= 1 else 0.0


def condition(sensitivity: Sensitivities, quantity: str, c: mpq, precision: mpq) -> mpq:
    """K = |c| + Σ ‖x‖ ‖∂c/∂x‖, to two digits or better. `precision` is η."""

    def attempt(bits: int) -> mpq:
        with ball_precision(bits):
            moves = sensitivity(quantity)
            total = moves.first + moves.second * to_ball(precision) if precision else moves.first
        return _at_most(total, abs(c), quantity, bits)

    return escalate(attempt, _CONDITION_BITS)


def _at_most(term: arb, size: mpq, quantity: str, bits: int) -> mpq:
    """An upper bound on `size` + `term`. Raises Undecided if more bits would tighten it much."""
    if term.is_zero():
        return size
    low, high = endpoints(term)
    if bits < _CONDITION_BITS[-1] and high - low > (size + high) / 1000:
        raise Undecided(f"K of {quantity} is not yet known to two digits")
    return size + high


def approx_conditions(array: TruthArray, precision: mpq) -> Doubles:
    """The K of every entry, in doubles. It is NaN where the entry is undefined."""
    sizes, k = abs(array.approx_doubles), np.full(len(array), math.nan)
    if terms := array.approx_sensitivities():
        with np.errstate(all="ignore"):
            k = sizes + terms[0] + terms[1] * float(precision)
    for place in np.flatnonzero(np.isfinite(sizes) & ~np.isfinite(k)).tolist():
        own = partial(_of_entry, array, place)
        k[place] = nearest_float(condition(own, f"entry {place}", mpq(sizes[place]), precision))
    return k


def _of_entry(array: TruthArray, place: int, _quantity: str) -> Sensitivity:
    return array.sensitivity(place)


def measured_sensitivity(
    truths: Truths, quantity: str, version: int = K_VERSION
) -> tuple[mpq, mpq] | None:
    """The pair (k, k2) for which K = k + η k2, or None if the quantity is undefined."""
    c = number_of(truths[quantity])
    if not is_finite(c) and math.isnan(c):
        return None

    size = abs(c) if is_finite(c) else mpq(0)

    def attempt(bits: int) -> tuple[mpq, mpq]:
        with ball_precision(bits):
            moves = truths.sensitivity(quantity)
            moves = moves.in_version_1() if version == 1 else moves
        first = _at_most(moves.first, size, quantity, bits)
        return first, _at_most(moves.second, mpq(0), quantity, bits)

    return escalate(attempt, _CONDITION_BITS)


def digits_lost(error: mpq, allowance: mpq) -> float:
    """P = log10(1 + d / (K η)), for an absolute error d and the allowance K η."""
    if not allowance:
        return math.inf if error else 0.0
    return log10(1 + error / allowance)


def root_mean_square(vector: Sequence[mpq]) -> mpq:
    """The root mean square, to far more digits than a score shows."""
    return number_of(square_root(Exact(sum(x * x for x in vector) / len(vector))))


def log10(number: mpq) -> float:
    """The logarithm of a positive rational, even one beyond the range of doubles."""
    shift = number.numerator.bit_length() - number.denominator.bit_length()
    if abs(shift) < 1000:
        return math.log10(number)
    return float(math.log10(number / mpq(2) ** shift) + shift * math.log10(2))
