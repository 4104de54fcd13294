"""Generated regressions: families with a chosen fit, Wilkinson's quiz, and mimics.

The method is that of the UK's National Physical Laboratory (Cox and Harris, section 4.1). Choose
the design X and the coefficients b, and set y = Xb + e for residuals with Xᵀe = 0. Then b is the
least-squares solution. Here Xᵀe is exactly zero:

- For a line or a polynomial with p coefficients, any p + 1 rows have a vector of whole numbers,
  zero in all other rows, that is orthogonal to X. e is a random sum of such vectors
  (`generate.null_space`).
- For a multiple regression, X = UΣVᵀ, with U and V made of exact reflections. Applying U's
  reflections to e keeps it orthogonal to X (`generate.orthogonal`).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate import nasty, orthogonal
from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, rows
from certify.generate.grid import approx_sqrt, snap, unit
from certify.generate.mimic import Shorten, true_value
from certify.generate.null_space import nearest_residuals, polynomial_residuals
from certify.generate.pair import Pair
from certify.generate.settings import Setting, at_least, positive, real, several, whole
from certify.kinds.linear.dataset import Linear
from certify.proofs.solution import Solution
from certify.values.decimals import Column
from certify.values.value import Exact

MAX_DEGREE = 30
MAX_PREDICTORS = 50


def _with_fit(dataset: Linear, coefficients: Sequence[mpq], residuals: Sequence[mpq]) -> Pair:
    """Replace the response by the one that has these coefficients and residuals."""
    y = tuple(
        e + sum(b * x for b, x in zip(coefficients, row, strict=True))
        for e, *row in zip(residuals, *dataset.design, strict=True)
    )
    intended = dict(zip(dataset.coefficients, map(Exact, coefficients), strict=True))
    return Pair(dataset.with_response(y), intended)


def _pair(
    predictors: Mapping[str, Column], b: Sequence[mpq], residuals: Sequence[mpq], **options: Any
) -> Pair:
    dataset = Linear(name="", columns={"y": tuple(residuals), **predictors}, **options)
    pair = _with_fit(dataset, b, residuals)
    return replace(pair, intended={**pair.intended, "rss": Exact(sum(e * e for e in residuals))})


def _line(
    draws: Draws, *, offset: mpq, residual: mpq, height: mpq, slope: mpq, n: int, grid: str
) -> Pair:
    """Cox and Harris, section 5.2: n points across [offset − 1, offset + 1]."""
    half_step, largest = mpq(1, n - 1), abs(height) + 2 * abs(slope) + 8 * residual
    y_unit = unit(grid, largest=largest, finest=residual / 64)
    x_unit = unit(grid, largest=abs(offset) + 2, finest=half_step / 4)
    if grid == "binary64" and slope:  # slope × x must land on y's grid
        slope = snap(slope, unit(grid, largest=abs(slope), finest=abs(slope)) * 2**45)
        x_unit = max(x_unit, min(y_unit * slope.denominator, x_unit * 2**16))
    half_step, offset, height = snap(half_step, x_unit), snap(offset, x_unit), snap(height, y_unit)
    x = tuple(offset + half_step * (2 * i - n + 1) for i in range(n))
    residuals = polynomial_residuals(n, 1, sd=residual, unit=y_unit, draws=draws)
    return _pair({"x": x}, [height - slope * offset, slope], residuals)


def _polynomial(degree: int, draws: Draws, *, residual: mpq, n: int, grid: str) -> Pair:
    _require_freedom(n, degree + 1)
    step = mpq(1, 2 ** (n - 2).bit_length())  # short, so that its powers stay exact for longest
    coefficients = _small_whole_numbers(degree + 1, draws)
    largest = sum(map(abs, coefficients)) + 8 * residual
    spacing = unit(grid, largest=largest, finest=residual / 2 ** (degree + 6))
    residuals = polynomial_residuals(n, degree, sd=residual, unit=spacing, draws=draws)
    return _pair({"x": tuple(step * i for i in range(n))}, coefficients, residuals, degree=degree)


def _conditioned(
    condition: mpq,
    draws: Draws,
    *,
    p: int,
    coefficients: list[mpq],
    residual: mpq,
    n: int,
    grid: str,
) -> Pair:
    """A design X = UΣVᵀ with this condition number.

    One orthogonal matrix turns the first p coordinate axes into U, and a random vector on the other
    axes into the residuals, which are therefore orthogonal to X.
    """
    _require_freedom(n, p)
    coefficients = coefficients or _small_whole_numbers(p, draws)
    if len(coefficients) != p:
        raise InputError(f"there are {len(coefficients)} coefficients for p = {p} predictors")
    largest = sum(map(abs, coefficients)) + 8 * residual + 1
    spacing = unit(grid, largest=largest * 2**orthogonal.LAYERS, finest=residual / 64)
    shape = [mpq(0)] * p + [draws.normal() for _ in range(n - p)]
    scale = residual * approx_sqrt((n - p) / sum(z * z for z in shape))
    axes = zip(orthogonal.identity(n, p), shape, strict=True)
    frame = orthogonal.mixed([[*row, snap(z * scale, spacing)] for row, z in axes], draws)
    spectrum = orthogonal.graded_spectrum(condition, p, grid, headroom=largest)
    predictors = orthogonal.composed(frame, spectrum, orthogonal.random_rotation(p, draws))
    return _pair(predictors, coefficients, [row[p] for row in frame], intercept=False)


def _small_whole_numbers(count: int, draws: Draws) -> list[mpq]:
    return [mpq(draws.sign() * (1 + draws.below(9))) for _ in range(count)]


def _require_freedom(n: int, p: int) -> None:
    if n <= p:
        raise InputError(f"{p} coefficients need n of at least {p + 1}, not {n}")


def _residual(default: str) -> Setting:
    return Setting(default, "the residual standard deviation", positive)


_coefficient_family = partial(
    Family, scored="the coefficients", quantities=lambda dataset: dataset.coefficients
)
_LINE = {
    "height": Setting("5", "the line's value in the middle of the data", real),
    "slope": Setting("2", "the line's slope", real),
    "n": rows(41, least=3),
}

FAMILIES = [
    Family(
        "line-offset",
        "a straight-line fit whose x values move away from zero",
        lambda offset, draws, **rest: _line(draws, offset=offset, **rest),
        Axis("distance from the origin", "1", "1e8", 17),
        "the residuals",
        lambda _: ["residuals"],
        {"residual": _residual("0.1"), **_LINE},
        is_classic=True,
    ),
    _coefficient_family(
        "line-residual",
        "a straight-line fit whose residuals shrink",
        lambda residual, draws, **rest: _line(draws, residual=residual, **rest),
        Axis("residual size", "1e4", "1e-10", 15),
        own_settings={"offset": Setting("1e4", "the middle of the x values", real), **_LINE},
    ),
    _coefficient_family(
        "polynomial-degree",
        "a polynomial fit on [0, 1] whose degree rises",
        _polynomial,
        Axis("degree", "1", "12", 12, whole(1, MAX_DEGREE), logarithmic=False),
        own_settings={"residual": _residual("1e-8"), "n": rows(33, least=3)},
        replicates=3,
    ),
    _coefficient_family(
        "linear-condition",
        "a multiple regression whose predictors become nearly collinear",
        _conditioned,
        Axis("condition number", "1", "1e10", 21, at_least(1)),
        own_settings={
            "p": Setting("5", "the number of predictors", whole(2, MAX_PREDICTORS)),
            "coefficients": Setting(
                "", "the p true coefficients (default: small whole numbers)", several(real)
            ),
            "residual": _residual("1e-10"),
            "n": rows(30, least=4),
        },
        replicates=3,
    ),
]


def _quiz() -> Iterator[Linear]:
    """Wilkinson's quiz: five regressions, of which one is singular."""
    data = nasty.columns()
    powers = {f"X{k}": tuple(x**k for x in data["X"]) for k in range(2, 10)}
    data |= {"X_again": data["X"], **powers}
    regressions = {
        "BIG_on_X": ["BIG", "X"],
        "X_on_X": ["X", "X_again"],
        "X_on_BIG_LITTLE": ["X", "BIG", "LITTLE"],
        "ZERO_on_X": ["ZERO", "X"],
        "X_on_powers": ["X", *powers],
    }
    for name, columns in regressions.items():
        yield Linear(name=f"nasty.{name}", columns={column: data[column] for column in columns})


SUITES = [nasty.share(_quiz)]


def mimic(dataset: Linear, solution: Solution, shorten: Shorten, within: mpq) -> Pair:
    """Round the coefficients to a few digits, and put the residuals back around that fit."""
    b = [shorten(true_value(solution, name)) for name in dataset.coefficients]
    residuals = nearest_residuals(dataset.design, dataset.response, within=within)
    return _with_fit(dataset, b, residuals)


def scatter(solution: Solution) -> mpq:
    return true_value(solution, "residual_sd")
