"""The sums for K that no power sum gives. They are of the deviations z, scaled to unit length.

Large data go in doubles. If the doubles do not give z that length, or if rounding the data to them
could account for a sum, the rows go in balls.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from sys import float_info
from typing import Any

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.expressions.evaluation import BALLS, Array
from certify.kinds.univariate.dataset import Univariate
from certify.progress import stage
from certify.proofs.moments import Moments, ball_root
from certify.tables.bulk.doubles import approx_batches
from certify.values.balls import sqrt_of_nonnegative, to_ball
from certify.values.binary import nearest_float
from certify.values.formats import Reading

_MOST_IN_BALLS = 2_000
_BATCH = 2**15  # so many stay in the processor's cache
_TOLERANCE = 1e-6
_NOISE = 2.0**-45
"""Over 100 times the relative error of a number that is rounded to a double."""

_Batches = Iterator[tuple[Array, Array]]
"""Each is some z, and those times their weights."""
_Sums = Callable[[_Batches, Callable[[arb], Any]], Iterator[list[Any]]]
"""Yields Σ w z² and then other sums, for each batch. It is told how to convert a ball."""


class Deviations:
    def __init__(self, dataset: Univariate, moments: Moments) -> None:
        self._dataset, self._moments = dataset, moments
        self._columns = [dataset.response, *filter(None, [dataset.weight_values])]

    def cubes(self) -> arb:
        """Σ w |z|³."""

        def sums(batches: _Batches, _number: Any) -> Iterator[list[Any]]:
            for z, weighted in batches:
                squares = weighted * z
                yield [squares.sum(), (squares * abs(z)).sum()]

        return self._totals(sums)[0]

    def of_neighbours(self, autocorrelation: mpq, ends: mpq) -> tuple[arb, arb]:
        """Let s be the sum of the z on either side. This gives the length of s, less its parts
        along z and along 1; and Σ |s z| / 2. `ends` is the sum of the first and the last x."""
        moments = self._moments
        along_one = to_ball((2 * moments.shifted_mean - ends) / moments.count) / self._spread()

        def sums(batches: _Batches, number: Callable[[arb], Any]) -> Iterator[list[Any]]:
            along_z, level = number(to_ball(2 * autocorrelation)), number(along_one)
            for rows in _with_neighbours(z for z, _ in batches):
                z, beside = rows[1:-1], rows[:-2] + rows[2:]
                gradient = beside - z * along_z - level
                yield [(z * z).sum(), (gradient * gradient).sum(), abs(beside * z).sum()]

        squares, terms = self._totals(sums)
        is_faint = squares < to_ball(moments.squares / moments.central(2)) * _NOISE**2
        if is_faint and not self._dataset.is_exact_in(Reading.BINARY64):
            squares, terms = self._totals_in_balls(sums)
        return sqrt_of_nonnegative(squares), terms / 2

    def _totals(self, sums: _Sums) -> list[arb]:
        """Of all but Σ w z², which is known to be 1."""
        if self._dataset.n > _MOST_IN_BALLS:
            with np.errstate(all="ignore"):
                found = np.sum(list(sums(self._in_doubles(), float)), axis=0)
            if np.isfinite(found).all() and abs(found[0] - 1) < _TOLERANCE:
                return list(map(arb, found[1:]))
        return self._totals_in_balls(sums)

    def _totals_in_balls(self, sums: _Sums) -> list[arb]:
        return [arb(sum(own)) for own in zip(*sums(self._in_balls(), arb), strict=True)][1:]

    def _in_doubles(self) -> _Batches:
        """The mean is taken off in two parts, so that an offset costs nothing."""
        mean = self._moments.shifted_mean
        high, spread = nearest_float(mean), float(self._spread())
        low = nearest_float(mean - mpq(high)) if np.isfinite(high) else 0.0
        with stage("finding K", self._dataset.n) as advance:
            for z, *weights in approx_batches(self._columns, _BATCH):
                z -= high  # each batch is a copy
                z -= low
                z /= spread
                if weights and weights[0].min() < float_info.min:  # its terms would be lost
                    z[:] = np.nan
                yield z, z * weights[0] if weights else z
                advance(len(z))

    def _in_balls(self) -> _Batches:
        mean, spread = self._moments.shifted_mean, self._spread()
        rows = zip(*self._columns, strict=True)
        with stage("finding K", self._dataset.n) as advance:
            while batch := list(islice(rows, _BATCH)):
                x, *weights = zip(*batch, strict=True)
                z = BALLS.array(value - mean for value in x) / spread
                yield z, z * BALLS.array(weights[0]) if weights else z
                advance(len(z))

    def _spread(self) -> arb:
        return ball_root(self._moments.central(2))


def _with_neighbours(batches: Iterator[Array]) -> Iterator[Array]:
    """Runs of rows, each between the row before and the row after it. Beyond the ends are zeros."""
    first = next(batches)
    zero = first[:1] * 0
    run = np.concatenate([zero, first])
    for batch in batches:
        yield run
        run = np.concatenate([run[-2:], batch])
    yield np.concatenate([run, zero])
