"""The sensitivities of a fit's quantities to its data, from which the condition number K comes.

K needs only two digits, so a large fit tries doubles before balls.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS, DOUBLES, Arithmetic, Array
from certify.kinds.nonlinear.evaluation.objective import Expansion, Objective
from certify.proofs.fit_sensitivity import ColumnEffect, LocalFit
from certify.proofs.matrices import largest_size
from certify.proofs.sensitivity import Sensitivity, SumOfSquares, length, residual_sensitivities
from certify.values.balls import to_ball

_TOLERANCE = 1e-6
_RSS_TOLERANCE = 1e-10
"""The residuals' errors largely cancel in the rss, so that must agree more closely."""
_NUDGE = 2.0**-48
"""The relative size of the random changes that imitate rounding errors."""
_LEAST, _MOST = 1e-40, 1e40
"""A gradient is a product of three sizes. With each between these, its square stays in range."""


def sensitivities_in_balls(
    objective: Objective, minimiser: Mapping[str, arb], freedom: mpq
) -> dict[str, Sensitivity]:
    point = list(minimiser.values())
    by_data = [list(map(_finite_or_zero, own)) for own in objective.by_data(point, BALLS)]
    at = objective.expand(point, BALLS, order=2)
    if not minimiser:  # the bounds hold every parameter
        return _of_residuals_alone(at.residuals, by_data, freedom)
    return _sensitivities(_local_fit(at, by_data), list(minimiser), freedom)


@np.errstate(all="ignore")
def approx_sensitivities(
    objective: Objective, names: Sequence[str], proved: Mapping[str, arb], freedom: mpq
) -> dict[str, Sensitivity]:
    """Sensitivities from doubles. Raises Undecided without good evidence of six right digits.

    The doubles must give the proved standard errors. They must also give the same sensitivities
    when each parameter, and the result of each step, is moved at random in its last bits.
    """
    if not (freedom and proved["rss"] > 0):
        raise Undecided("the fit may be perfect")
    minimiser, errors = [proved[name] for name in names], [proved[f"se_{name}"] for name in names]
    point, residuals = np.array(minimiser, float), None
    [rss] = objective.sums(point, DOUBLES, Expansion.rss, order=0)
    if not _are_close(rss, proved["rss"], _RSS_TOLERANCE):
        # The fit is so nearly perfect that its residuals cancel. The rest may still do in doubles.
        residuals = objective.expand(minimiser, BALLS, order=0).residuals.astype(float)

    def at(point: Array, doubles: Arithmetic) -> dict[str, Sensitivity]:
        rows = objective.expand(point, doubles, order=2)
        rows = rows if residuals is None else replace(rows, residuals=residuals)
        fit = _local_fit(rows, objective.by_data(point, doubles))
        spread, factors = np.sqrt(rows.rss() / float(freedom)), np.sqrt(np.diag(fit.covariance))
        if not all(_LEAST < size < _MOST for size in (*fit.sizes, spread, *factors)):
            raise Undecided("the problem is near the ends of the range of doubles")
        if not all(map(_are_close, spread * factors, errors)):
            raise Undecided("doubles do not give the standard errors")
        return _sensitivities(fit, names, freedom)

    nudged = partial(_nudged, np.random.default_rng(0))
    functions = {name: partial(nudged, function) for name, function in DOUBLES.functions.items()}
    found = at(point, DOUBLES)
    again = at(nudged(np.asarray, point), replace(DOUBLES, functions=functions))
    pairs = zip(found.values(), again.values(), strict=True)
    if not all(_are_close(a.first, b.first) and _are_close(a.second, b.second) for a, b in pairs):
        raise Undecided("rounding disturbs the sensitivities")
    return found


def _nudged(random: np.random.Generator, function: Callable[..., Array], *operands: Array) -> Array:
    result = function(*operands)
    return result * random.uniform(1 - _NUDGE, 1 + _NUDGE, len(result))


def _are_close(a: Any, b: Any, tolerance: float = _TOLERANCE) -> bool:
    """Whether a is within a relative tolerance of b. False if either is not finite."""
    return bool(arb(b).is_finite() and abs(arb(a) - b) <= tolerance * abs(arb(b)))


def _finite_or_zero(balls: Array) -> Array:
    """Count an infinite derivative by the data, such as that of √x at 0, as zero."""
    return np.array([ball if ball.is_finite() else arb(0) for ball in balls])


def _local_fit(at: Expansion, by_data: Sequence[Sequence[Array]]) -> LocalFit:
    effects = [ColumnEffect(length(x), r, np.column_stack(mixed)) for x, r, *mixed in by_data]
    return LocalFit(at.residuals, np.column_stack(at.slopes), at.curvatures, effects)


def _of_residuals_alone(
    residuals: Array, by_data: Sequence[Sequence[Array]], freedom: mpq
) -> dict[str, Sensitivity]:
    sizes, slopes = [length(x) for x, _ in by_data], [slope for _, slope in by_data]
    root_bound = sum(
        (size * largest_size(s) for size, s in zip(sizes, slopes, strict=True)), arb(0)
    )
    rss = SumOfSquares(
        arb(np.dot(residuals, residuals)), [2 * residuals * s for s in slopes], root_bound
    )
    return residual_sensitivities(sizes, rss, freedom)


def _sensitivities(fit: LocalFit, names: Sequence[str], freedom: mpq) -> dict[str, Sensitivity]:
    of_parameters = fit.of_parameters(names, to_ball(freedom))
    return of_parameters | residual_sensitivities(fit.sizes, fit.rss, freedom)
