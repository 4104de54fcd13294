"""Regressions with chosen coefficients, residual size and condition."""

from collections.abc import Iterator, Mapping, Sequence

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate import nasty
from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, rows
from certify.generate.grid import approx_sqrt, snap, unit
from certify.generate.mimic import Shorten, true_value
from certify.generate.null_space import nearest_residuals, polynomial_residuals
from certify.generate.orthogonal import (
    LAYERS,
    composed,
    graded_spectrum,
    identity,
    mixed,
    random_rotation,
)
from certify.generate.pair import Pair
from certify.generate.settings import Setting, at_least, positive, real, several, whole
from certify.kinds.linear.dataset import Linear
from certify.proofs.solution import Solution
from certify.values.decimals import Column
from certify.values.value import Exact

MAX_DEGREE = 30
MAX_PREDICTORS = 50


def _pair(
    predictors: Mapping[str, Column],
    coefficients: Sequence[mpq],
    residuals: Sequence[mpq],
    *,
    degree: int = 1,
    intercept: bool = True,
) -> Pair:
    def dataset(y: Sequence[mpq]) -> Linear:
        columns = {"y": tuple(y), **predictors}
        return Linear(name="", columns=columns, degree=degree, intercept=intercept)

    design = dataset(residuals)
    y = [
        e + sum(b * x for b, x in zip(coefficients, row, strict=True))
        for e, *row in zip(residuals, *design.design, strict=True)
    ]
    intended = dict(zip(design.coefficients, map(Exact, coefficients), strict=True))
    return Pair(dataset(y), {**intended, "rss": Exact(sum(e * e for e in residuals))})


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
    """X = UΣVᵀ. One orthogonal Q makes U from the first p axes, and e from the others."""
    _require_freedom(n, p)
    coefficients = coefficients or _small_whole_numbers(p, draws)
    if len(coefficients) != p:
        raise InputError(f"there are {len(coefficients)} coefficients for p = {p} predictors")
    largest = sum(map(abs, coefficients)) + 8 * residual + 1
    spacing = unit(grid, largest=largest * 2**LAYERS, finest=residual / 64)
    shape = [mpq(0)] * p + [draws.normal() for _ in range(n - p)]
    scale = residual * approx_sqrt((n - p) / sum(z * z for z in shape))
    axes = zip(identity(n, p), shape, strict=True)
    frame = mixed([[*row, snap(z * scale, spacing)] for row, z in axes], draws)
    spectrum = graded_spectrum(condition, p, grid, headroom=largest)
    predictors = composed(frame, spectrum, random_rotation(p, draws))
    return _pair(predictors, coefficients, [row[p] for row in frame], intercept=False)


def _small_whole_numbers(count: int, draws: Draws) -> list[mpq]:
    return [mpq(draws.sign() * (1 + draws.below(9))) for _ in range(count)]


def _require_freedom(n: int, p: int) -> None:
    if n <= p:
        raise InputError(f"{p} coefficients need n of at least {p + 1}, not {n}")


def _coefficients(dataset: Linear) -> list[str]:
    return dataset.coefficients


def _residual(default: str) -> Setting:
    return Setting(default, "the residual standard deviation", positive)


_LINE = {
    "height": Setting("5", "the line's value in the middle of the data", real),
    "slope": Setting("2", "its slope", real),
    "n": rows(41, least=3),
}

FAMILIES = [
    Family(
        "line-offset",
        "a straight line, ever further from the origin",
        lambda offset, draws, **rest: _line(draws, offset=offset, **rest),
        Axis("distance from the origin", "1", "1e8", 17),
        "the residuals",
        lambda _: ["residuals"],
        {"residual": _residual("0.1"), **_LINE},
        is_classic=True,
    ),
    Family(
        "line-residual",
        "a straight line whose residuals shrink",
        lambda residual, draws, **rest: _line(draws, residual=residual, **rest),
        Axis("residual size", "1e4", "1e-10", 15),
        "the coefficients",
        _coefficients,
        {"offset": Setting("1e4", "the distance from the origin", real), **_LINE},
    ),
    Family(
        "polynomial-degree",
        "a polynomial on [0, 1] of rising degree",
        _polynomial,
        Axis("degree", "1", "12", 12, whole(1, MAX_DEGREE), logarithmic=False),
        "the coefficients",
        _coefficients,
        {"residual": _residual("1e-8"), "n": rows(33, least=3)},
        replicates=3,
    ),
    Family(
        "linear-condition",
        "a multiple regression whose design nears singularity",
        _conditioned,
        Axis("condition number", "1", "1e10", 21, at_least(1)),
        "the coefficients",
        _coefficients,
        {
            "p": Setting("5", "predictors", whole(2, MAX_PREDICTORS)),
            "coefficients": Setting("", "a list; by default, small whole numbers", several(real)),
            "residual": _residual("1e-10"),
            "n": rows(30, least=4),
        },
        replicates=3,
    ),
]


def mimic(dataset: Linear, solution: Solution, shorten: Shorten, within: mpq) -> Pair:
    """Put the residuals back around short coefficients."""
    b = [shorten(true_value(solution, name)) for name in dataset.coefficients]
    design = dataset.design
    residuals = nearest_residuals(design, dataset.response, within=within)
    rows = zip(residuals, *design, strict=True)
    y = tuple(e + sum(c * x for c, x in zip(b, row, strict=True)) for e, *row in rows)
    return Pair(
        dataset.with_response(y), dict(zip(dataset.coefficients, map(Exact, b), strict=True))
    )


def scatter(solution: Solution) -> mpq:
    return true_value(solution, "residual_sd")


def _quiz() -> Iterator[Linear]:
    """Wilkinson's quiz: five regressions, of which one is singular."""
    data = nasty.columns()
    powers = {f"X{k}": tuple(x**k for x in data["X"]) for k in range(2, 10)}
    data |= {"X_again": data["X"], **powers}
    for name, columns in {
        "BIG_on_X": ["BIG", "X"],
        "X_on_X": ["X", "X_again"],
        "X_on_BIG_LITTLE": ["X", "BIG", "LITTLE"],
        "ZERO_on_X": ["ZERO", "X"],
        "X_on_powers": ["X", *powers],
    }.items():
        yield Linear(name=f"nasty.{name}", columns={column: data[column] for column in columns})


SUITE = nasty.share(_quiz)
