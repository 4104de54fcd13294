"""The sums for K in a polynomial fit, which need a pass over the rows. See `condition`.

Small problems are summed in balls, and large ones in doubles. For those, each predictor is first
shifted and scaled to a t in [−1, 1], and the polynomials are rewritten in t, so that little
cancels. The lengths of r and of each h are known beforehand, and serve as a check: if the doubles
do not reproduce them, the rows are summed again in balls.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS, Array
from certify.kinds.linear.dataset import Linear
from certify.kinds.linear.slopes import Fitted, Products, RowSlopes, constant_slopes, roots
from certify.progress import stage
from certify.proofs.matrices import ball_product, largest_size
from certify.tables.bulk.doubles import approx_batches

_MOST_IN_BALLS = 20_000
"""The largest rows × terms × predictors for which doubles are not tried first."""
_BATCH_CELLS = 2**16
_TOLERANCE = 1e-6
_FINENESS = 1e-40  # the relative radius allowed in a coefficient: finer than a pair of doubles
_HEAVIEST = 1e100
"""The largest weight for doubles. u and v scale as 1/w, and their squares would underflow."""


class _Polynomials(NamedTuple):
    """The fit as coefficients of 1 and of each predictor's t, t², ….

    The fitted values are scaled so that r has unit length.
    """

    of_h: Array
    """There is a column for each independent term."""
    of_fitted: Array
    inverse_blocks: Array
    """For each predictor, the block of A that is of its powers."""


class _Sums(NamedTuple):
    """The sums and maxima over a batch of rows, with derivatives taken by t."""

    products: Array
    """uu, uv and vv, by predictor and by term."""
    of_rss: Array
    lengths: Array
    """The squared length of each h, and then of r."""
    steepest: Array
    leverage_slopes: Array

    def plus(self, other: "_Sums") -> "_Sums":
        return _Sums(
            self.products + other.products,
            self.of_rss + other.of_rss,
            self.lengths + other.lengths,
            largest_size(np.stack([self.steepest, other.steepest])),
            largest_size(np.stack([self.leverage_slopes, other.leverage_slopes])),
        )


def slopes_of_powers(dataset: Linear, fit: Fitted) -> RowSlopes:
    rows = _Rows(dataset, fit)
    is_long = dataset.n * len(fit.coefficients) * (len(fit.sizes) - 1) > _MOST_IN_BALLS
    with np.errstate(all="ignore"):
        return (is_long and rows.in_doubles()) or rows.in_balls()


class _Rows:
    def __init__(self, dataset: Linear, fit: Fitted) -> None:
        self._dataset, self._fit = dataset, fit
        self._kept = [j for j, entry in enumerate(np.diag(fit.inverse)) if not entry.is_zero()]
        self._columns = [*dataset.columns.values(), *filter(None, [dataset.weight_values])]
        self._width, self._is_perfect = len(dataset.columns) - 1, not fit.rss > 0
        self._unit = (fit.sizes[0] if self._is_perfect else fit.rss.sqrt()).mid()
        if self._unit.is_zero():
            self._unit = arb(1)
        self._step = max(_BATCH_CELLS // len(fit.coefficients), 1)

    def in_balls(self) -> RowSlopes:
        centres, scales = [0.0] * self._width, [1.0] * self._width
        polynomials = self._polynomials(centres, scales)

        def batches() -> Iterator[Array]:
            for start in range(0, self._dataset.n, self._step):
                yield np.array([BALLS.array(c[start : start + self._step]) for c in self._columns])

        def sums(batch: Array) -> _Sums:
            terms = _powers(batch[1 : self._width + 1], self._dataset.degree)
            r = terms @ polynomials.of_fitted - batch[0] / self._unit
            return self._sums(polynomials, terms, r, batch, ball_product)

        return self._slopes(self._total(sums, batches()), scales)

    def in_doubles(self) -> RowSlopes | None:
        """None if doubles overflow, or fail the check on the known lengths."""
        ends = [(b.min(1), b.max(1)) for b in approx_batches(self._columns, self._step)]
        least, greatest = np.min(ends, axis=(0, 1)), np.max(ends, axis=(0, 1))
        if self._dataset.weights and greatest[-1] > _HEAVIEST:
            return None
        low, high = least[1 : self._width + 1] / 2, greatest[1 : self._width + 1] / 2
        # A constant predictor has no range, and is scaled by its own size.
        centres, scales = low + high, 2.0 ** np.frexp(np.where(low < high, high - low, high))[1]
        if not np.isfinite([centres, scales]).all():
            return None
        balls = self._polynomials(centres.tolist(), scales.tolist())
        for each in map(np.ravel, balls):
            if not largest_size(_each(arb.rad)(each)) < (1 + largest_size(each)) * _FINENESS:
                raise Undecided("too much cancels in the fit's polynomials")
        polynomials = _Polynomials(*(each.astype(float) for each in balls))

        def sums(batch: Array) -> _Sums:
            x = batch[1 : self._width + 1]
            terms = _powers((x - centres[:, None]) / scales[:, None], self._dataset.degree)
            fitted, observed = terms @ polynomials.of_fitted, batch[0] / float(self._unit)
            r = fitted - observed
            if not self._is_perfect and self._fit.sizes[0] > 10**8 * self._unit:
                r = self._fine_residuals(balls.of_fitted, batch, centres, scales)
            return self._sums(polynomials, terms, r, batch, np.matmul)

        found = self._total(sums, approx_batches(self._columns, self._step))
        known = [*[1] * len(self._kept), int(not self._is_perfect)]
        is_finite = all(np.isfinite(each).all() for each in found)
        if not is_finite or not np.allclose(found.lengths, known, 0, _TOLERANCE):
            return None
        return self._slopes(_Sums(*map(_each(arb), found)), scales.tolist())

    def _fine_residuals(
        self, of_fitted: Array, batch: Array, centres: Array, scales: Array
    ) -> Array:
        """The residuals in pairs of doubles, for a fit so close that doubles would give noise."""
        from certify.exact.word_balls import WordBalls  # Numba is slow to load

        def words(ball: arb) -> WordBalls:
            mantissa, exponent = map(int, ball.mid().man_exp())
            return WordBalls.of(np.array([mantissa * mpq(2) ** exponent]))

        r = WordBalls.of(batch[0]) * words(-1 / self._unit) + words(of_fitted[0])
        for c, own in enumerate(of_fitted[1:].reshape(self._width, -1)):
            t, total = (WordBalls.of(batch[c + 1]) - centres[c]) * (1 / scales[c]), 0
            for coefficient in own[::-1]:
                total = t * words(coefficient) + t * total
            r = r + total
        return r.high

    def _total(self, sums: Callable[[Array], _Sums], batches: Iterator[Array]) -> _Sums:
        total = None
        with stage("finding K", self._dataset.n) as advance:
            for batch in batches:
                total = total.plus(sums(batch)) if total else sums(batch)
                advance(batch.shape[1])
        assert total
        return total

    def _polynomials(self, centres: Sequence[float], scales: Sequence[float]) -> _Polynomials:
        """Rewrite the fit in t, where x = centre + scale × t, by the binomial theorem."""
        fit, degree, first = self._fit, self._dataset.degree, int(self._dataset.intercept)
        change = np.full((1 + self._width * degree, len(fit.coefficients)), arb(0))
        change[0, :first] = arb(1)
        for c, (centre, scale) in enumerate(zip(map(arb, centres), map(arb, scales), strict=True)):
            for k in range(1, degree + 1):
                for i in range(k + 1):
                    term = math.comb(k, i) * centre ** (k - i) * scale**i
                    row = c * degree + i if i else 0  # all predictors share the constant term
                    change[row, first + c * degree + k - 1] = term
        moved = ball_product(change, fit.inverse)
        blocks = [slice(1 + c * degree, 1 + (c + 1) * degree) for c in range(self._width)]
        return _Polynomials(
            moved[:, self._kept] / roots(np.diag(fit.inverse)[self._kept]),
            change @ fit.coefficients / self._unit,
            np.array([ball_product(moved[block], change[block].T) for block in blocks]),
        )

    def _sums(
        self, polynomials: _Polynomials, terms: Array, r: Array, batch: Array, product: Any
    ) -> _Sums:
        degree = self._dataset.degree
        w = batch[-1] if self._dataset.weights else terms[:, 0]
        r = r * 0 if self._is_perfect else r
        h, by_predictor = product(terms, polynomials.of_h), []
        for c, block_of_inverse in enumerate(polynomials.inverse_blocks):
            own = slice(1 + c * degree, 1 + (c + 1) * degree)
            lower = np.column_stack([terms[:, 0], terms[:, own][:, :-1]])
            slopes = lower * np.arange(1, degree + 1).astype(terms.dtype)
            on_r, on_h = slopes @ polynomials.of_fitted[own], product(slopes, polynomials.of_h[own])
            u, v = on_r[:, None] * h + r[:, None] * on_h, (on_r * r)[:, None] - on_h * h
            by_predictor.append((
                np.array([w @ (u * u), w @ (u * v), w @ (v * v)]),
                w @ (on_r * r * (on_r * r)),
                largest_size(on_r),
                largest_size((product(slopes, block_of_inverse) * slopes).sum(axis=1)),
            ))  # fmt: skip
        products, of_rss, steepest, leverage_slopes = map(np.array, zip(*by_predictor, strict=True))
        return _Sums(
            products, of_rss, np.append(w @ (h * h), w @ (r * r)), steepest, leverage_slopes
        )

    def _slopes(self, sums: _Sums, scales: Sequence[float]) -> RowSlopes:
        """Convert the sums to the data's units, and put the response's constant slopes first."""
        response = constant_slopes(self._fit, len(self._fit.coefficients))
        unit, per_x = self._unit, np.array([1 / arb(scale) for scale in scales])
        factor = per_x * per_x * (unit * unit)

        def products(j: int) -> Products:
            uu, uv, vv = sums.products[:, :, self._kept.index(j)].T * factor
            own = uu, uv * unit, vv * (unit * unit)
            return Products(*map(np.append, response.products(j), own))

        return RowSlopes(
            products,
            np.append(response.of_rss, sums.of_rss * factor * (unit * unit)),
            np.append(response.steepest, sums.steepest * per_x * unit),
            np.append(response.leverage_slopes, sums.leverage_slopes * per_x * per_x),
        )


def _powers(t: Array, degree: int) -> Array:
    """A matrix with the columns 1, and then t, t², … for each predictor, which is a row of `t`."""
    powers = np.multiply.accumulate(np.repeat(t.T[:, :, None], degree, axis=2), axis=2)
    return np.column_stack([t[0] * 0 + 1, powers.reshape(t.shape[1], -1)])


def _each(function: Callable[[Any], arb]) -> Any:
    return np.frompyfunc(function, 1, 1)
