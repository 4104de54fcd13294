"""The slopes of a fit with powers, which differ from row to row. `condition` has the notation.

Many rows go in doubles. Each predictor is first moved and scaled to a t in [−1, 1], and the
polynomials are rewritten in t, so that little cancels. The lengths of r and of each h are known,
and if the doubles do not give them, the rows go in balls.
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
"""Of rows × terms × predictors."""
_BATCH_CELLS = 2**16
_TOLERANCE = 1e-6
_FINENESS = 1e-40  # well beyond a pair of doubles
_HEAVIEST = 1e100
"""u and v go as 1/w, so a far greater weight would make their squares underflow unseen."""


class _Polynomials(NamedTuple):
    """Coefficients of 1 and of each predictor's t, t², …. Here r is in units of its length."""

    of_h: Array
    """There is a column for each independent term."""
    of_fitted: Array
    of_tilts: Array
    """For each predictor, the block of A that is of its powers."""


class _Sums(NamedTuple):
    """What some rows give, by derivatives in t."""

    products: Array
    """uu, uv and vv, by predictor and by term."""
    of_rss: Array
    lengths: Array
    """The squared length of each h, and then of r."""
    steepest: Array
    tilts: Array

    def plus(self, other: "_Sums") -> "_Sums":
        return _Sums(
            self.products + other.products,
            self.of_rss + other.of_rss,
            self.lengths + other.lengths,
            largest_size(np.stack([self.steepest, other.steepest])),
            largest_size(np.stack([self.tilts, other.tilts])),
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
        ends = [(b.min(1), b.max(1)) for b in approx_batches(self._columns, self._step)]
        least, greatest = np.min(ends, axis=(0, 1)), np.max(ends, axis=(0, 1))
        if self._dataset.weights and greatest[-1] > _HEAVIEST:
            return None
        low, high = least[1 : self._width + 1] / 2, greatest[1 : self._width + 1] / 2
        # A constant has no width, but its slopes must still be in units that suit it.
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
        """In pairs of doubles, for a fit so close that single ones would leave only noise."""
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
        """By the binomial theorem, for x = centre + scale × t."""
        fit, degree, first = self._fit, self._dataset.degree, int(self._dataset.intercept)
        change = np.full((1 + self._width * degree, len(fit.coefficients)), arb(0))
        change[0, :first] = arb(1)
        for c, (centre, scale) in enumerate(zip(map(arb, centres), map(arb, scales), strict=True)):
            for k in range(1, degree + 1):
                for i in range(k + 1):
                    term = math.comb(k, i) * centre ** (k - i) * scale**i
                    change[i and c * degree + i, first + c * degree + k - 1] = term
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
        for c, tilt in enumerate(polynomials.of_tilts):
            own = slice(1 + c * degree, 1 + (c + 1) * degree)
            lower = np.column_stack([terms[:, 0], terms[:, own][:, :-1]])
            slopes = lower * np.arange(1, degree + 1).astype(terms.dtype)
            on_r, on_h = slopes @ polynomials.of_fitted[own], product(slopes, polynomials.of_h[own])
            u, v = on_r[:, None] * h + r[:, None] * on_h, (on_r * r)[:, None] - on_h * h
            by_predictor.append((
                np.array([w @ (u * u), w @ (u * v), w @ (v * v)]),
                w @ (on_r * r * (on_r * r)),
                largest_size(on_r),
                largest_size((product(slopes, tilt) * slopes).sum(axis=1)),
            ))  # fmt: skip
        products, of_rss, steepest, tilts = map(np.array, zip(*by_predictor, strict=True))
        return _Sums(products, of_rss, np.append(w @ (h * h), w @ (r * r)), steepest, tilts)

    def _slopes(self, sums: _Sums, scales: Sequence[float]) -> RowSlopes:
        """Back in the units of the data, and with the response, whose slopes are constant."""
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
            np.append(response.tilts, sums.tilts * per_x * per_x),
        )


def _powers(t: Array, degree: int) -> Array:
    """The rows 1, t, t², … for each of the predictors, which are the rows of `t`."""
    powers = np.multiply.accumulate(np.repeat(t.T[:, :, None], degree, axis=2), axis=2)
    return np.column_stack([t[0] * 0 + 1, powers.reshape(t.shape[1], -1)])


def _each(function: Callable[[Any], arb]) -> Any:
    return np.frompyfunc(function, 1, 1)
