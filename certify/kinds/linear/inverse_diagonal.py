"""The diagonal of (XᵀX)⁻¹, which scales the standard errors."""

from collections.abc import Callable
from functools import cache

from flint import arb, arb_mat, fmpq_mat
from gmpy2 import mpq

from certify.errors import Undecided
from certify.values.balls import Interval, endpoints, from_fmpq, to_ball
from certify.values.precision import ball_precision, doubling, escalate
from certify.values.value import Enclosed, Exact, Shortcut, Value, square_root

_MOST_EXACT_WORK = 10**9
_STEP = 320
_SPARE_BITS = 64
_MOST_DOUBLINGS = 9


class InverseDiagonal:
    """The entries are exact where that is quick. A large matrix is far quicker in balls."""

    def __init__(self, gram: fmpq_mat) -> None:
        self._gram, size = gram, gram.nrows()
        bits = max((gram[i, i].height_bits() for i in range(size)), default=0)
        self._is_small = size**4 * bits <= _MOST_EXACT_WORK
        self._inverse = cache(gram.inv)
        self._balls = cache(self._invert_in_balls)

    def root_times(self, i: int, factor: mpq) -> Value:
        """The square root of `factor` times entry i."""
        return self._value(
            factor,
            lambda: square_root(Exact(factor * self._exact(i))),
            lambda bits: (to_ball(factor) * self._ball(i, bits)).sqrt(),
        )

    def t_squared(self, i: int, estimate: mpq, variance: mpq) -> Value:
        return self._value(
            estimate,
            lambda: Exact(estimate**2 / variance / self._exact(i)),
            lambda bits: to_ball(estimate) ** 2 / to_ball(variance) / self._ball(i, bits),
        )

    def _value(self, scale: mpq, find: Callable[[], Value], ball: Callable[[int], arb]) -> Value:
        def enclose(bits: int) -> Interval:
            with ball_precision(bits + 32):
                return endpoints(ball(bits))

        if not scale:
            return Exact(mpq(0))
        return find() if self._is_small else Shortcut(Enclosed(enclose), find)

    def _exact(self, i: int) -> mpq:
        return from_fmpq(self._inverse()[i, i])

    def _ball(self, i: int, bits: int) -> arb:
        """Nearby precisions share one inversion."""
        return self._balls(-(-bits // _STEP) * _STEP)[i]

    def _invert_in_balls(self, bits: int) -> list[arb]:
        def attempt(working: int) -> list[arb]:
            with ball_precision(working):
                inverse = arb_mat(self._gram).inv(nonstop=True)
            diagonal = [inverse[i, i] for i in range(inverse.nrows())]
            if not all(ball.is_finite() and ball.rel_accuracy_bits() >= bits for ball in diagonal):
                raise Undecided(f"the value could not be enclosed at {working:,} bits")
            return diagonal

        return escalate(attempt, doubling(bits + _SPARE_BITS)[:_MOST_DOUBLINGS])
