"""The statistics of a sample, and their sensitivities, from its power sums.

The formulas use only + − × ÷, and so serve for one sample in rationals and for many at once in
balls. Those that ruin floating-point programs are harmless in either.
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

CURVATURE = 4  # that of the kurtosis of two balanced levels, where the first order is all zero


class Slopes(NamedTuple):
    """The parts of a `Sensitivity`, in any arithmetic."""

    of_data: Any
    second: Any = 0
    of_roundings: Any = None
    """What the usual algorithms all lose besides. With it, `second` is of the same sort."""

    def sensitivity(self) -> Sensitivity:
        if self.of_roundings is None:
            return Sensitivity(self.of_data, arb(self.second))
        return Sensitivity(self.of_data).plus(self.of_roundings, self.second)


class Moments:
    def __init__(
        self,
        count: Number,
        power_sum: Callable[[int], Number],
        *,
        shifted_sum: Callable[[int], Number] | None = None,
        divisor: Number = None,
    ) -> None:
        """`power_sum(k)` is Σ w xᵏ. `shifted_sum` is the same about any other origin."""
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
        """Differentiate by √w x, in which the weighted statistics look like the plain ones.

        `cubes` is Σ w |z|³, for deviations z of unit length. By default a bound stands for it.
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
        """The numerator's gradient is `factor` × z^p. The statistic's is that, less its parts
        along z and along 1, since neither stretching nor shifting the data changes it."""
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
        turn, fourth = root(self.squares / d2), root(scaled(4, 2))
        # The gradient vanishes on data of two levels, but moments are taken about a rounded mean,
        # and the terms of a numerator are rounded before they cancel, or before 3 is taken off.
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
        # r is the cosine of an angle, and each column turns by its size over its spread.
        turn = size_x / spread_x + size_y / spread_y
        return Slopes(root(1 - self.rational(name)) * turn, turn * turn / 2)


def ball_root(square: mpq) -> arb:
    return to_ball(mpq(square)).sqrt()


def exact_statistic(moments: Moments | CoMoments, name: str) -> Value:
    """The value for a sample in rationals, which is known to be large enough."""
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
    """From Σ x[i] x[i + 1], and the sum of the first and last x. Nothing is shifted."""
    if not moments.central(2):
        return CONSTANT
    mean, n = moments.shifted_mean, moments.count
    return Exact((products - mean * ((n + 1) * mean - ends)) / moments.central(2))
