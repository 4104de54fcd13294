"""The statistics of a sample, and their sensitivities, from its power sums.

The formulas use only + − × ÷, and so serve for one sample in rationals and for many at once in
balls. Their cancellation would ruin a floating-point program, but costs a rational nothing, and
only widens a ball. A standard deviation, skewness or correlation is found as its rational square
and its sign. An integer square root then rounds it, and settles ties exactly.

K for skewness, kurtosis and autocorrelation includes more than the gradient, which vanishes on data
with only two distinct values. It also allows for the rounding of the mean, and of the terms that
cancel in the numerator. Without those, a sound program would be called unstable.
"""

from collections.abc import Callable
from functools import cached_property
from math import comb
from typing import Any, NamedTuple

from flint import arb
from gmpy2 import mpq

from certify.proofs.sensitivity import Sensitivity
from certify.values.balls import to_ball
from certify.values.value import Exact, Undefined, Value, square_root

Number = Any
"""A rational, or an array of balls."""
Root = Callable[[Number], Any]
"""Takes a Number's square root, in whatever arithmetic K is wanted."""

SHAPES = ("skewness", "excess_kurtosis", "adjusted_skewness", "adjusted_excess_kurtosis")
ROOTS = ("sd", "population_sd", "skewness", "adjusted_skewness", "pearson")
"""The statistics whose squares are rational, and which are found by way of those."""
TOO_FEW = {
    "sum": -1,
    "variance": 1,
    "sd": 1,
    "covariance": 1,
    "adjusted_skewness": 2,
    "adjusted_excess_kurtosis": 3,
}
"""The largest count at which a statistic does not exist, where that is not 0."""
CONSTANT = Undefined("the observations are all equal")

CURVATURE = 4
"""The coefficient of the second-order term in K for skewness, kurtosis and autocorrelation.

It is that of the kurtosis of two equally frequent values, whose first-order terms all vanish.
"""


class Slopes(NamedTuple):
    """The parts of a `Sensitivity`, in any arithmetic."""

    of_data: Any
    """The first-order effect of changes in the data."""
    second: Any = 0
    of_roundings: Any = None
    """The allowance for roundings that all the usual algorithms make, if there is one.

    Version 1 of K leaves it out, and in that case leaves out `second` too.
    """

    def sensitivity(self) -> Sensitivity:
        if self.of_roundings is None:
            return Sensitivity(self.of_data, arb(self.second))
        return Sensitivity(self.of_data).plus(self.of_roundings, self.second)


class Moments:
    """One sample in rationals, or many in balls, known by its power sums."""

    def __init__(
        self,
        count: Number,
        power_sum: Callable[[int], Number],
        *,
        shifted_sum: Callable[[int], Number] | None = None,
        divisor: Number = None,
    ) -> None:
        """`power_sum(k)` is Σ w xᵏ, and `shifted_sum(k)` is Σ w (x − c)ᵏ for some fixed c.

        A c near the data keeps balls narrow. `divisor` is the variance's, by default `count` − 1.
        """
        self.count, self._power_sum, self._divisor = count, power_sum, divisor
        self.shifted_sum = shifted_sum or power_sum
        self._central: dict[int, Number] = {}

    @cached_property
    def divisor(self) -> Number:
        return self.count - 1 if self._divisor is None else self._divisor

    @cached_property
    def shifted_mean(self) -> Number:
        return self.shifted_sum(1) / self.count

    @property
    def squares(self) -> Number:
        return self._power_sum(2)

    def central(self, power: int) -> Number:
        """Σ w (x − mean)^power, by the binomial theorem and Horner's rule."""
        if power not in self._central:
            total = self.shifted_sum(1) * (power - 1)
            for k in range(2, power + 1):
                total = self.shifted_sum(k) * comb(power, k) - self.shifted_mean * total
            self._central[power] = total
        return self._central[power]

    def rational(self, name: str) -> Number:
        """The statistic, or its square if it is among the ROOTS. It must exist."""
        n = self.count
        if name in ("sum", "mean"):
            return self._power_sum(1) if name == "sum" else self._power_sum(1) / n
        d2 = self.central(2)
        if name not in SHAPES:
            return d2 / self._divisor_of(name)
        if name.endswith("skewness"):
            ratio = self.central(3) / d2
            square = ratio * ratio / d2 * n
            return square if name == "skewness" else square * n * (n - 1) / (n - 2) / (n - 2)
        excess = self.central(4) / d2 / d2 * n - 3
        if name == "excess_kurtosis":
            return excess
        return (excess * (n + 1) + 6) * (n - 1) / (n - 2) / (n - 3)

    def sign_giver(self, name: str) -> Number:
        """A number with the sign of a statistic among the ROOTS; None if that is never negative."""
        return self.central(3) if name in SHAPES else None

    def spreads(self, name: str) -> list[Number]:
        """The statistic is undefined where any of these is zero."""
        return [self.central(2)] if name in SHAPES else []

    def slopes(self, name: str, root: Root, cubes: Any = None) -> Slopes:
        """The terms of a statistic's sensitivity.

        Derivatives are taken by √w x, in which weighted statistics have the form of plain ones.
        `cubes` is Σ w |z|³, where z is the deviations scaled to unit length. If it is not given,
        its upper bound √(Σ w z⁴) is used.
        """
        size = root(self.squares)
        if name == "sum":
            return Slopes(size * root(self.count))
        if name in SHAPES:
            return self._shape_slopes(name, root, cubes)
        scaled = size / root(self._divisor_of(name))
        if name in ("mean", "sd", "population_sd"):
            return Slopes(scaled)
        return Slopes(2 * scaled * root(self.rational(name)), scaled * scaled)

    def _divisor_of(self, name: str) -> Number:
        return self.divisor if name in ("variance", "sd") else self.count

    def _shape_slopes(self, name: str, root: Root, cubes: Any) -> Slopes:
        """The sensitivity of a skewness (p = 2) or a kurtosis (p = 3).

        With z the deviations scaled to unit length, the numerator's gradient is `factor` × z^p.
        Neither stretching nor shifting the data changes the statistic, so its own gradient is that,
        minus its projections on z and on the vector of ones.
        """
        n, d2, p = self.count, self.central(2), 2 if name.endswith("skewness") else 3

        def scaled(power: int, times: int) -> Number:
            total = self.central(power)
            for _ in range(times):
                total = total / d2
            return total

        factor = (p + 1) * root(n) ** (p - 1)
        if name == "adjusted_skewness":
            factor = factor * root(n * (n - 1)) / root(n - 2) ** 2
        elif name == "adjusted_excess_kurtosis":
            factor = factor * (root((n + 1) * (n - 1)) / root((n - 2) * (n - 3))) ** 2
        along_one = scaled(p, p) * self.central(p) / n
        along_z = scaled(p + 1, p + 1) * self.central(p + 1)
        # A relative change of η in the data turns z by an angle of up to η × `turn`.
        turn, fourth = root(self.squares / d2), root(scaled(4, 2))
        # A program takes moments about a rounded mean, which costs it the part along the ones. It
        # also rounds the numerator's terms before they cancel, or before 3 is subtracted.
        absolute = fourth * fourth if p == 3 else fourth if cubes is None else cubes
        terms = factor * absolute / (p + 1)
        return Slopes(
            turn * factor * root(scaled(2 * p, p) - along_z - along_one),
            CURVATURE * turn * turn * (1 + terms),
            turn * factor * root(along_one) + terms,
        )


class CoMoments:
    """The `covariance` and `pearson` of two columns, with the same methods as `Moments`."""

    def __init__(self, x: Moments, y: Moments, shifted_products: Number) -> None:
        self._x, self._y, self.count = x, y, x.count
        self._cross = shifted_products - x.shifted_mean * y.shifted_sum(1)

    def rational(self, name: str) -> Number:
        if name == "covariance":
            return self._cross / self._x.divisor
        return self._cross / self._x.central(2) * (self._cross / self._y.central(2))

    def sign_giver(self, name: str) -> Number:
        return self._cross

    def spreads(self, name: str) -> list[Number]:
        return [] if name == "covariance" else [self._x.central(2), self._y.central(2)]

    def slopes(self, name: str, root: Root) -> Slopes:
        size_x, size_y = root(self._x.squares), root(self._y.squares)
        spread_x, spread_y = root(self._x.central(2)), root(self._y.central(2))
        if name == "covariance":
            divisor = root(self._x.divisor) ** 2
            first = size_x * spread_y + size_y * spread_x
            return Slopes(first / divisor, size_x * size_y / divisor)
        # r is the cosine of the angle between the centred columns. A relative change of η in a
        # column turns it by up to η × its length / its centred length.
        turn = size_x / spread_x + size_y / spread_y
        return Slopes(root(1 - self.rational(name)) * turn, turn * turn / 2)


def ball_root(square: mpq) -> arb:
    return to_ball(mpq(square)).sqrt()


def exact_statistic(moments: Moments | CoMoments, name: str) -> Value:
    """A statistic of a sample in rationals. The caller has checked that it has enough values."""
    if not all(moments.spreads(name)):
        return CONSTANT
    rational = Exact(moments.rational(name))
    if name not in ROOTS:
        return rational
    return square_root(rational, negative=(moments.sign_giver(name) or 0) < 0)


def too_few(name: str) -> Undefined:
    least = TOO_FEW.get(name, 0) + 1
    return Undefined(
        f"it needs at least {least} observations" if least > 1 else "there is no value"
    )


def exact_autocorrelation(moments: Moments, products: mpq, ends: mpq) -> Value:
    """NIST's lag-1 autocorrelation, Σ (x[i] − mean)(x[i + 1] − mean) / Σ (x[i] − mean)².

    `products` is Σ x[i] x[i + 1], and `ends` is the sum of the first and last x. The moments must
    have no `shifted_sum`.
    """
    if not moments.central(2):
        return CONSTANT
    mean, n = moments.shifted_mean, moments.count
    return Exact((products - mean * ((n + 1) * mean - ends)) / moments.central(2))
