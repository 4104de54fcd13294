"""The sums for K that power sums cannot give, and that need a pass over the rows.

They are sums of z, the deviations from the mean scaled so that Σ w z² = 1. Large data are summed in
doubles. They are summed again in balls if the doubles fail to reproduce that 1, or if a sum is so
small that it could be due to rounding the data to doubles.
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
_BATCH = 2**15  # rows; few enough to stay in the processor's cache
_TOLERANCE = 1e-6
_NOISE = 2.0**-45
"""Over 100 times the relative error of a number that is rounded to a double."""

_Batches = Iterator[tuple[Array, Array]]
"""Each batch is an array of z, and an array of w z."""
_Sums = Callable[[_Batches, Callable[[arb], Any]], Iterator[list[Any]]]
"""Yields Σ w z² and then other sums, for each batch.

Its second argument converts a ball to the batches' arithmetic.
"""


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
        """Two sums for the autocorrelation's K. `ends` is the sum of the first and the last x.

        Let s[i] = z[i − 1] + z[i + 1]. The first result is the length of s, after its projections
        on z and on the vector of ones are removed. The second is Σ |s z| / 2.
        """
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
        """The totals of all the sums but Σ w z², which only serves as a check."""
        if self._dataset.n > _MOST_IN_BALLS:
            with np.errstate(all="ignore"):
                found = np.sum(list(sums(self._in_doubles(), float)), axis=0)
            if np.isfinite(found).all() and abs(found[0] - 1) < _TOLERANCE:
                return list(map(arb, found[1:]))
        return self._totals_in_balls(sums)

    def _totals_in_balls(self, sums: _Sums) -> list[arb]:
        return [arb(sum(own)) for own in zip(*sums(self._in_balls(), arb), strict=True)][1:]

    def _in_doubles(self) -> _Batches:
        """The mean is subtracted as a pair of doubles, so that a large mean costs no accuracy."""
        mean = self._moments.shifted_mean
        high, spread = nearest_float(mean), float(self._spread())
        low = nearest_float(mean - mpq(high)) if np.isfinite(high) else 0.0
        with stage("finding K", self._dataset.n) as advance:
            for z, *weights in approx_batches(self._columns, _BATCH):
                z -= high  # each batch is a copy
                z -= low
                z /= spread
                if weights and weights[0].min() < float_info.min:  # subnormal, so use balls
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
    """Pad each run of rows with the row before it and the row after, or with 0 at the ends."""
    first = next(batches)
    zero = first[:1] * 0
    run = np.concatenate([zero, first])
    for batch in batches:
        yield run
        run = np.concatenate([run[-2:], batch])
    yield np.concatenate([run, zero])
