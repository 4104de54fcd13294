"""Data close to a user's own, whose solution is short and known (Cox and Harris, section 2.2).

The true solution is rounded to as few digits as keeps the data close, and the user's residuals are
put back around it.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from certify.data.dataset import Dataset
from certify.data.numbers import Column
from certify.errors import InputError
from certify.generate.curves import Curve
from certify.generate.null_space import nearest_residuals
from certify.generate.pair import ROUNDED_DIGITS, Pair, rounded
from certify.kinds.anova.dataset import Anova
from certify.kinds.linear.dataset import Linear
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.pca.dataset import Pca
from certify.kinds.univariate.dataset import Univariate
from certify.proofs.solution import Solution
from certify.scoring.measures import number_of, root_mean_square
from certify.solving import solve
from certify.values.formats import Reading
from certify.values.rounding import round_rational
from certify.values.value import Exact, NotUnique, Undefined

CLOSENESS = mpq(1, 100)
"""No value moves by more than this fraction of the data's scatter."""

Shorten = Callable[[mpq], mpq]


def mimic(dataset: Dataset) -> tuple[Pair, mpq]:
    """The pair, and the most that any value was moved."""
    if dataset.kind not in _MIMICS:
        raise InputError(f"only {', '.join(_MIMICS)} data can be mimicked")
    if dataset.weights:
        raise InputError("weighted data cannot be mimicked")
    dataset = replace(dataset, reading=Reading.DECIMAL)
    solution = solve(dataset)
    build, scatter_of = _MIMICS[dataset.kind]
    # A perfect fit has no scatter, and may move in its twelfth digit.
    allowed = (
        scatter_of(solution) * CLOSENESS or (max(map(abs, dataset.response)) or mpq(1)) / 10**12
    )
    for digits in range(1, ROUNDED_DIGITS):
        pair = build(dataset, solution, _shortener(digits), allowed / 100)
        if pair is None:
            continue
        columns = zip(dataset.columns.values(), pair.dataset.columns.values(), strict=True)
        moved = max(abs(a - b) for old, new in columns for a, b in zip(old, new, strict=True))
        if moved <= allowed:
            return pair, moved
    raise InputError(f"no solution of under {ROUNDED_DIGITS} digits is close to these data")


def _shortener(digits: int) -> Shorten:
    return lambda number: mpq(round_rational(number, digits))


def _true(solution: Solution, name: str) -> mpq:
    value = solution[name].resolved()
    if isinstance(value, Undefined):
        raise InputError(f"these data cannot be mimicked, as {name} is undefined: {value.reason}")
    return number_of(value)


def _univariate(dataset: Univariate, solution: Solution, shorten: Shorten, _: mpq) -> Pair:
    mean, sd = _true(solution, "mean"), _true(solution, "sd")
    new_mean, new_sd = shorten(mean), shorten(sd)
    x = tuple(rounded(new_mean + (x - mean) * (new_sd / sd if sd else 0)) for x in dataset.response)
    return Pair(
        dataset.with_response(x), {"mean": Exact(new_mean), "sd": Exact(new_sd)}, exact=False
    )


def _anova(dataset: Anova, _: Solution, shorten: Shorten, within: mpq) -> Pair:
    members: dict[str, list[int]] = {}
    for row, group in enumerate(dataset.groups):
        members.setdefault(group, []).append(row)
    y, fitted, squares = list(dataset.response), [], mpq(0)
    for rows in members.values():
        values = tuple(y[row] for row in rows)
        mean = shorten(sum(values) / len(values))
        for row, e in zip(
            rows, nearest_residuals([(mpq(1),) * len(rows)], values, within=within), strict=True
        ):
            y[row], squares = mean + e, squares + e * e
            fitted.append(mean)
    between = sum(mean * mean for mean in fitted) - sum(fitted) ** 2 / dataset.n
    return Pair(
        dataset.with_response(tuple(y)), {"ss_between": Exact(between), "ss_within": Exact(squares)}
    )


def _linear(dataset: Linear, solution: Solution, shorten: Shorten, within: mpq) -> Pair:
    b = [shorten(_true(solution, name)) for name in dataset.coefficients]
    design = dataset.design
    residuals = nearest_residuals(design, dataset.response, within=within)
    rows = zip(residuals, *design, strict=True)
    y = tuple(e + sum(c * x for c, x in zip(b, row, strict=True)) for e, *row in rows)
    return Pair(
        dataset.with_response(y), dict(zip(dataset.coefficients, map(Exact, b), strict=True))
    )


def _nonlinear(dataset: Nonlinear, solution: Solution, shorten: Shorten, _: mpq) -> Pair | None:
    parameters = [shorten(_true(solution, name)) for name in dataset.model.parameters]
    try:
        curve = Curve(dataset, parameters)
        return curve.pair(curve.projected(curve.residuals))
    except (InputError, ZeroDivisionError):  # so coarse a rounding has made the model degenerate
        return None


def _pca(dataset: Pca, solution: Solution, shorten: Shorten, _: mpq) -> Pair:
    """Stretch the data along each component, to give it the shortened singular value."""
    columns = list(dataset.columns.values())
    means = [sum(column) / dataset.n if dataset.center else 0 for column in columns]
    centred = [
        [x - mean for x, mean in zip(row, means, strict=True)] for row in zip(*columns, strict=True)
    ]
    moved, intended = [list(column) for column in columns], {}
    for i, names in enumerate(dataset.loadings, 1):
        value = _true(solution, f"singular_value_{i}")
        if not value or isinstance(solution[names[0]], NotUnique):
            continue
        v = [_true(solution, name) for name in names]
        intended[f"singular_value_{i}"] = Exact(shorten(value))
        for r, row in enumerate(centred):
            shift = sum(x * w for x, w in zip(row, v, strict=True)) * (shorten(value) / value - 1)
            for column, w in zip(moved, v, strict=True):
                column[r] += shift * w
    stretched = {
        name: tuple(map(rounded, c)) for name, c in zip(dataset.columns, moved, strict=True)
    }
    return Pair(replace(dataset, columns=stretched), intended, exact=False)


def _residual_sd(solution: Solution) -> mpq:
    return _true(solution, "residual_sd")


def _curve_scatter(solution: Solution) -> mpq:
    """The residuals of log y are not in y's units, so y's own spread caps them."""
    return min(_residual_sd(solution), _spread(solution.dataset.response))


def _least_column_sd(solution: Solution) -> mpq:
    return min(filter(None, map(_spread, solution.dataset.columns.values())), default=mpq(0))


def _spread(column: Column) -> mpq:
    mean = sum(column) / len(column)
    return root_mean_square([x - mean for x in column])


Build = Callable[[Any, Solution, Shorten, mpq], Pair | None]

_MIMICS: dict[str, tuple[Build, Callable[[Solution], mpq]]] = {
    "univariate": (_univariate, lambda solution: _true(solution, "sd")),
    "anova": (_anova, _residual_sd),
    "linear": (_linear, _residual_sd),
    "nonlinear": (_nonlinear, _curve_scatter),
    "pca": (_pca, _least_column_sd),
}
