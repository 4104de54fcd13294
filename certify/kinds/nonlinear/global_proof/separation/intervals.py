"""Arrays of intervals of doubles, rounded outwards.

An interval holds every value that its expression takes on a box, where that is defined, and has a
state that says whether it is. An infinite end means no limit, so the values themselves are always
finite.

All that is assumed of the machine is that + − × ÷ and √ err by under one unit in the last place, or
by under TINY near zero. After each of them, the ends move outwards by 2⁻⁵² of their size and by
2⁻¹⁰⁰⁰.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import numpy as np
from gmpy2 import mpq
from numpy.typing import ArrayLike, NDArray

from certify.kinds.nonlinear.global_proof.summation import sum_by_halves
from certify.values.binary import nearest_float

Doubles = NDArray[Any]

TINY = 2.0**-1000
ULP = 2.0**-52
_LARGEST = np.finfo(float).max

UNDEFINED, DOUBTFUL, SOUND = np.int8(0), np.int8(1), np.int8(2)
"""What is known of an expression on its box. UNDEFINED: it is defined nowhere. SOUND: each step
that it uses is bounded and defined throughout, and each comparison has one result. Anything else is
DOUBTFUL."""


def down(x: ArrayLike) -> Doubles:
    """A double below any number that is rounded to x. A NaN could be anything."""
    x = np.minimum(x, _LARGEST)
    return np.fmax(x - (abs(x) * ULP + TINY), -np.inf)


def up(x: ArrayLike) -> Doubles:
    """A double above any number that is rounded to x."""
    x = np.maximum(x, -_LARGEST)
    return np.fmin(x + (abs(x) * ULP + TINY), np.inf)


@dataclass(frozen=True, slots=True)
class Intervals:
    """The three arrays broadcast together."""

    low: Doubles
    high: Doubles
    state: Any = SOUND

    @classmethod
    def at(cls, points: ArrayLike) -> Self:
        """Intervals of no width, at these doubles."""
        return cls(np.asarray(points, float), np.asarray(points, float))

    @classmethod
    def holding(cls, numbers: Iterable[mpq]) -> "Intervals":
        """Intervals that hold these rationals, and have no width where they are doubles."""
        pairs = [(nearest_float(number), number) for number in numbers]
        nearest, is_exact = np.array([x for x, _ in pairs]), [x == exact for x, exact in pairs]
        low, high = (np.where(is_exact, nearest, way(nearest)) for way in (down, up))
        return cls(low, high).checked()

    def checked(self, is_doubtful: Any = False, is_undefined: Any = False) -> "Intervals":
        """The same ends, with the state lowered where they are unbounded, or the masks say so."""
        is_sound = np.isfinite(self.width) & np.logical_not(is_doubtful)
        state = np.minimum(self.state, DOUBTFUL + is_sound) * np.logical_not(is_undefined)
        return Intervals(self.low, self.high, state)

    def __getitem__(self, index: Any) -> "Intervals":
        """Index the ends, which must have their full shape. The state is not kept."""
        return Intervals(self.low[index], self.high[index], DOUBTFUL)

    def __neg__(self) -> "Intervals":
        return Intervals(-self.high, -self.low, self.state)

    def __abs__(self) -> "Intervals":
        least = np.maximum(np.maximum(self.low, -self.high), 0)
        return Intervals(least, self.size, self.state)

    @property
    def size(self) -> Doubles:
        """The greatest absolute value."""
        return np.maximum(-self.low, self.high)

    @property
    def width(self) -> Doubles:
        """It is rounded to nearest, and so fit only for guesses."""
        width: Doubles = self.high - self.low
        return width

    def __add__(self, other: "Intervals") -> "Intervals":
        state = np.minimum(self.state, other.state)
        return Intervals(down(self.low + other.low), up(self.high + other.high), state)

    def __sub__(self, other: "Intervals") -> "Intervals":
        return self + -other

    def __mul__(self, other: "Intervals") -> "Intervals":
        """The least and greatest of the four products of ends.

        0 × ∞ gives a NaN, which is passed over. The values are finite, so it stands for 0, and the
        other products then reach 0 or are NaN too.
        """
        products = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
        low, high = down(reduce(np.fmin, products)), up(reduce(np.fmax, products))
        if (self.low >= 0).any() and (other.low >= 0).any():  # keep 0 × positive from going below 0
            low = np.where((self.low >= 0) & (other.low >= 0), np.maximum(low, 0), low)
        return Intervals(low, high, np.minimum(self.state, other.state))

    def __truediv__(self, other: "Intervals") -> "Intervals":
        return self * other.inverse()

    def inverse(self) -> "Intervals":
        """Where 0 is an end, the result is unbounded on that side alone."""
        is_positive, is_negative = self.low >= 0, self.high <= 0
        least, most = np.maximum(down(1 / self.size), 0), up(1 / abs(abs(self).low))
        low = np.where(is_negative, -most, np.where(is_positive, least, -np.inf))
        high = np.where(is_positive, most, np.where(is_negative, -least, np.inf))
        return Intervals(low, high, self.state).checked()

    def power(self, exponent: int) -> "Intervals":
        if exponent < 0:
            return self.inverse().power(-exponent)
        if exponent == 0:
            return Intervals(np.ones(1), np.ones(1), self.state)
        if exponent % 2:
            return self if exponent == 1 else self * self.power(exponent - 1)
        half = abs(self.power(exponent // 2))
        low, high = down(half.low * half.low), up(half.high * half.high)
        return Intervals(np.maximum(low, 0), high, half.state)

    def hull(self, other: "Intervals") -> "Intervals":
        low, high = np.minimum(self.low, other.low), np.maximum(self.high, other.high)
        return Intervals(low, high, np.minimum(self.state, other.state))


def chosen(condition: Any, if_true: Intervals, if_false: Intervals) -> Intervals:
    return Intervals(
        np.where(condition, if_true.low, if_false.low),
        np.where(condition, if_true.high, if_false.high),
        np.where(condition, if_true.state, if_false.state),
    )


def enclose_dot(weights: Doubles, terms: Intervals) -> Intervals:
    """Σ weight × term along the last axis. A term whose weight is 0 may be unbounded."""
    least, most = (
        np.where(weights == 0, 0, weights * np.where(weights > 0, near, far))
        for near, far in ((terms.low, terms.high), (terms.high, terms.low))
    )
    return Intervals(_sum_at_least(least), -_sum_at_least(-most), DOUBTFUL)


def _sum_at_least(products: Doubles) -> Doubles:
    """A lower bound on the sum of the exact products, along the last axis, from rounded ones.

    Each product has one rounding of its own, and meets at most `depth` more in the sum by halves.
    So (depth + 1) ULP times the sum of their sizes bounds the error, and one more ULP covers the
    rounding of that bound.
    """
    count = products.shape[-1]
    depth = (count - 1).bit_length()
    error = (depth + 2) * ULP * abs(products).sum(-1) + 4 * count * TINY
    return down(sum_by_halves(np.moveaxis(products, -1, 0).copy(order="K")) - error)
