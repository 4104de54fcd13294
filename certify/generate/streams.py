"""Series for the suite `streams`, and for families of windows, groups and long sums."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from gmpy2 import mpq

from certify.datasets.dataset import Dataset
from certify.generate.draws import Draws
from certify.generate.family import FixedSuite
from certify.values.binary import nearest_in
from certify.values.decimals import exact_decimal
from certify.values.formats import Reading

D = TypeVar("D", bound=Dataset)

share = partial(FixedSuite, "streams", "certify")

LONG = 50_000

double = partial(nearest_in, Reading.BINARY64.binary)


def noise(draws: Draws, n: int, level: mpq | int = 0, sd: mpq | int = 1) -> tuple[mpq, ...]:
    """Doubles with every bit in use, since short ones would let a poor algorithm be exact."""
    return tuple(double(level + sd * draws.normal()) for _ in range(n))


def repeating(draws: Draws, n: int, period: int = 3) -> tuple[mpq, ...]:
    """A few positive doubles over and over, so that rounding errors do not average out."""
    cycle = [double(abs(draws.normal()) + mpq(1, 10)) for _ in range(period)]
    return tuple(cycle * (n // period) + cycle[: n % period])


def with_missing(series: D, rows: Iterable[int]) -> D:
    """The series with no value of x in these rows."""
    gaps = tuple(sorted(rows))
    x = tuple(mpq(0) if row in gaps else value for row, value in enumerate(series.columns["x"]))
    return replace(series, columns={**series.columns, "x": x}, gaps={"x": gaps})


def written(text: str) -> tuple[mpq, ...]:
    """The doubles nearest to these decimals."""
    return tuple(double(exact_decimal(word)) for word in text.split())
