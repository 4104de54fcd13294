"""Series for the suite `streams`, and for families of windows, groups and long sums."""

from functools import partial

from gmpy2 import mpq

from certify.generate.draws import Draws
from certify.generate.family import FixedSuite
from certify.values.binary import nearest_in
from certify.values.decimals import exact_decimal
from certify.values.formats import Reading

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


def written(text: str) -> tuple[mpq, ...]:
    """The doubles nearest to these decimals."""
    return tuple(double(exact_decimal(word)) for word in text.split())
