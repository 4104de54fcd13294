"""How far a true value moves when its data do: the raw material of the condition number K.

    K = |q| + Σ over the data's columns x of ‖x‖ ‖∂q/∂x‖

Weights and a design's column of ones do not count as data. With weights, x stands for √w x.

Where that would call a sound program unstable, K allows more. Two such rules are general:

- A root at zero, such as the sd of constant data, has no derivative, so a bound on its change
  stands in (`SumOfSquares.root_bound`).
- A square, such as a variance or an rss, has no slope at zero, so it also gets its second-order
  change: η times the square of the bound for its root (`Sensitivity.second`).

The other rules are in `moments`, `variance_table`, `p_values`, `fit_sensitivity` and the solvers.

Nothing here is certified. Balls are used only so that the caller can see whether the precision
sufficed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.expressions.evaluation import Array
from certify.values.balls import sqrt_of_nonnegative, to_ball
from certify.values.precision import ball_bits

K_VERSION = 2
"""The version of K's definition. A certificate that states none has version 1.

Version 1 lacks the further allowances for skewness, kurtosis, autocorrelation, Spearman's
correlation and R², and moves each column of a PCA by its own norm.
"""

NEGLIGIBLE = arb((1, -100_000))
"""2^−100,000, far below any float. Anything smaller would be costly to write as a rational."""


@dataclass(frozen=True, slots=True)
class Sensitivity:
    """Moving each column x by η ‖x‖ moves the value by up to about η `first` + η² `second`."""

    first: arb
    """Σ ‖x‖ ‖∂q/∂x‖ over the columns; where there is no derivative, a bound in its place."""
    second: arb = field(default_factory=arb)
    """The second-order term, which is kept only where the slope can vanish, as a square's does."""
    find_version_1: "Callable[[], Sensitivity] | None" = None
    """Computes this sensitivity by version 1 of K, where that differs. It is seldom wanted."""

    def in_version_1(self) -> "Sensitivity":
        """This sensitivity by version 1 of K, for verifying releases of that version."""
        return self.find_version_1() if self.find_version_1 else self

    def plus(self, first: arb, second: arb | int = 0) -> "Sensitivity":
        """Add an allowance for roundings that all usual algorithms make. Version 1 omits it."""
        return Sensitivity(self.first + first, self.second + second, lambda: self)

    def times(self, factor: arb) -> "Sensitivity":
        return Sensitivity(self.first * factor, self.second * factor)


Sensitivities = Callable[[str], Sensitivity]
"""A quantity's sensitivity at the precision in force; if it is infinite, its reciprocal's."""


@dataclass(frozen=True, slots=True)
class SumOfSquares:
    """A sum of squares, with what is needed for its sensitivity and that of its root."""

    value: arb
    gradients: list[Array]
    """The gradient by each column of the data."""
    root_bound: arb
    """A bound on the first-order sensitivity of its square root, which holds at zero too."""

    def sensitivity(self, sizes: Sequence[arb]) -> Sensitivity:
        return Sensitivity(first_order(sizes, self.gradients), self.root_bound * self.root_bound)


def per_precision(compute_all: Callable[[], dict[str, Sensitivity]]) -> Sensitivities:
    """For quantities that share their work: compute them all once at each precision."""
    at = cache(lambda _bits: compute_all())
    return lambda quantity: at(ball_bits())[quantity]


def length(vector: Array) -> arb:
    return sqrt_of_nonnegative(arb(np.dot(vector, vector)))


def first_order(sizes: Sequence[arb], gradients: Sequence[Array]) -> arb:
    """Σ ‖x‖ ‖∂q/∂x‖, from the length ‖x‖ of each column and the gradient by it."""
    return sum((size * length(g) for size, g in zip(sizes, gradients, strict=True)), arb(0))


def residual_sensitivities(
    sizes: Sequence[arb], rss: SumOfSquares, freedom: mpq
) -> dict[str, Sensitivity]:
    """The sensitivities of the rss and of what is derived from it. `freedom` is df_residual."""
    of_rss = rss.sensitivity(sizes)
    of_root = of_rss.first / (2 * rss.value.sqrt()) if rss.value > 0 else rss.root_bound
    return {
        "rss": of_rss,
        "ms_residual": of_rss.times(1 / to_ball(freedom)),
        "residual_sd": Sensitivity(of_root / to_ball(freedom).sqrt()),
        "df_residual": Sensitivity(arb(0)),
    }
