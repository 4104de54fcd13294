"""How far a true value moves when its data do: the raw material of the condition number K.

Nothing here is certified. Balls are used only so that the caller can see whether the precision
sufficed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.formula.evaluation import Array
from certify.values.balls import sqrt_of_nonnegative, to_ball
from certify.values.precision import ball_bits

NEGLIGIBLE = arb((1, -100_000))
"""Far below any float, and too small to be written as a rational."""


@dataclass(frozen=True, slots=True)
class Sensitivity:
    """Moving each column x by η ‖x‖ moves the value by up to about η `first` + η² `second`."""

    first: arb
    """Σ ‖x‖ ‖∂q/∂x‖ over the columns; where there is no derivative, a bound in its place."""
    second: arb = field(default_factory=arb)
    """Kept for squares alone, whose derivative vanishes with them."""

    def times(self, factor: arb) -> "Sensitivity":
        return Sensitivity(self.first * factor, self.second * factor)


Sensitivities = Callable[[str], Sensitivity]
"""By quantity, at the ball precision in force. For an infinite value, that of its reciprocal."""


@dataclass(frozen=True, slots=True)
class SumOfSquares:
    value: arb
    gradients: list[Array]
    """One for each column of the data."""
    root_bound: arb
    """A bound on the first-order sensitivity of its square root, which holds at zero too."""


def per_precision(compute_all: Callable[[], dict[str, Sensitivity]]) -> Sensitivities:
    """For quantities that share their work: compute them all once at each precision."""
    at = cache(lambda _bits: compute_all())
    return lambda quantity: at(ball_bits())[quantity]


def length(vector: Array) -> arb:
    return sqrt_of_nonnegative(arb(np.dot(vector, vector)))


def weighted(sizes: Sequence[arb], gradients: Sequence[Array]) -> arb:
    """Σ ‖x‖ ‖∂q/∂x‖."""
    return sum((size * length(g) for size, g in zip(sizes, gradients, strict=True)), arb(0))


def residual_sensitivities(
    sizes: Sequence[arb], rss: SumOfSquares, freedom: mpq
) -> dict[str, Sensitivity]:
    of_rss = _of_sum(sizes, rss)
    of_root = of_rss.first / (2 * rss.value.sqrt()) if rss.value > 0 else rss.root_bound
    return {
        "rss": of_rss,
        "ms_residual": of_rss.times(1 / to_ball(freedom)),
        "residual_sd": Sensitivity(of_root / to_ball(freedom).sqrt()),
        "df_residual": Sensitivity(arb(0)),
    }


def table_sensitivities(
    sizes: Sequence[arb],
    explained: SumOfSquares,
    df_explained: int,
    residual: SumOfSquares,
    df_residual: mpq,
) -> dict[str, Sensitivity]:
    """Everything in an analysis-of-variance table. An undefined entry comes out as NaN."""
    e, r = explained.value, residual.value
    # F, 1/F and R² are functions of e/r, so their gradients are multiples of r ∇e − e ∇r.
    crossed = weighted(
        sizes,
        [de * r - dr * e for de, dr in zip(explained.gradients, residual.gradients, strict=True)],
    )
    of_explained = _of_sum(sizes, explained)
    if r > 0:
        f = Sensitivity(crossed / (r * r), of_explained.second / r).times(
            to_ball(df_residual) / df_explained
        )
    else:
        f = _of_sum(sizes, residual).times(df_explained / (e * to_ball(df_residual)))
    total = e + r
    return residual_sensitivities(sizes, residual, df_residual) | {
        "ss_regression": of_explained,
        "ms_regression": of_explained.times(1 / arb(df_explained)),
        "df_regression": Sensitivity(arb(0)),
        "f": f,
        "r_squared": Sensitivity(crossed / (total * total), of_explained.second / total),
    }


def _of_sum(sizes: Sequence[arb], squares: SumOfSquares) -> Sensitivity:
    return Sensitivity(weighted(sizes, squares.gradients), squares.root_bound * squares.root_bound)
