"""Arrays of double-word balls, with Python's operators. Importing this loads Numba."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.exact import double_words
from certify.exact.decimal_arrays import DecimalArray, ExactArray
from certify.exact.double_words import Places, Rows
from certify.values.binary import nearest_float

BATCH = 2**14
"""The number of entries to work on at a time, so that they stay in the processor's cache."""


class WordBalls:
    """An array of the balls of `double_words`.

    In arithmetic, the other operand may also be a small integer or an array of doubles.
    """

    __array_ufunc__ = None  # so that NumPy leaves `array * balls` to us

    def __init__(self, rows: Rows) -> None:
        self.rows = rows

    @classmethod
    def of(cls, numbers: ExactArray) -> "WordBalls":
        """Balls that hold these numbers."""
        if isinstance(numbers, DecimalArray):
            block = numbers.block()
            mantissas = cls.of_words(np.ascontiguousarray(block.mantissas)[:, None])
            balls = mantissas.times_powers(10, block.exponents)
            balls.rows[:, list(block.spare)] = cls.of(np.asarray(numbers[numbers.is_long])).rows
            return balls
        rows = np.zeros((3, len(numbers)))
        if numbers.dtype == object:
            rows.T[:] = np.reshape(list(map(_ball_of, numbers)), (-1, 3))
        else:
            rows[0] = numbers
        return cls(rows)

    @classmethod
    def of_words(cls, words: NDArray[Any]) -> "WordBalls":
        """Enclose signed integers, each a row of under 15 words of 64 bits, lowest first."""
        rows = np.empty((3, len(words)))
        double_words.enclose_integers(words.view(np.uint32), rows)
        return cls(rows)

    @classmethod
    def differences(
        cls, x: "NDArray[np.float64] | WordBalls", rows: Places, origins: Places
    ) -> "WordBalls":
        """x[rows] − x[origins], which is exact for doubles."""
        if isinstance(x, WordBalls):
            return x[rows] - x[origins]
        out = np.empty((3, len(rows)))
        double_words.subtract_doubles(x, rows, origins, out)
        return cls(out)

    @property
    def high(self) -> NDArray[np.float64]:
        high: NDArray[np.float64] = self.rows[0]
        return high

    def nearest(self) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """Doubles, and which of them are proved to be the correctly rounded values."""
        is_proved = np.empty(len(self), bool)
        double_words.mark_rounded(self.rows, is_proved)
        return self.high + 0.0, is_proved

    def is_zero(self) -> NDArray[np.bool_]:
        """Where the number is proved to be exactly zero."""
        is_zero: NDArray[np.bool_] = (self.high == 0) & (self.rows[2] == 0)
        return is_zero

    def has_sign(self) -> NDArray[np.bool_]:
        """Where the high word is proved to have the number's sign."""
        has_sign: NDArray[np.bool_] = self.is_zero() | (2 * self.rows[2] < abs(self.high))
        return has_sign

    def times_powers(self, base: int, exponents: NDArray[Any]) -> "WordBalls":
        """Multiply by base^exponents. Only for balls from `of_words`.

        Their three parts are each 0 or at least 1 in size, so scaling them cannot underflow.
        """
        if base == 2:  # exact, unless it overflows, and then the ball is not finite
            powers = np.ldexp(1.0, exponents.clip(-1000, 1000))
            return WordBalls(self.rows * np.where(abs(exponents) <= 1000, powers, np.nan))
        distinct, places = np.unique(exponents, return_inverse=True)
        units = np.array([mpq(base) ** exponent for exponent in distinct.tolist()], object)
        return self * WordBalls.of(units)[places]

    def sqrt(self) -> "WordBalls":
        return self._apply(double_words.root_all, self.rows)

    def recur(self, terms: "WordBalls", first: "WordBalls") -> "WordBalls":
        """The sequence y[0] = `first`, y[i + 1] = self[i] × y[i] + terms[i]."""
        out = np.empty((3, len(terms) + 1))
        out[:, :1] = first.rows
        double_words.recur(self.rows, self._operand(terms), out)
        return WordBalls(out)

    def span_sums(self, restarts: NDArray[np.bool_], tails: Places, heads: Places) -> "WordBalls":
        """For each entry, the sum of two running totals, which start afresh at each restart."""
        out = np.empty((3, len(tails)))
        double_words.sum_spans(self.rows, restarts, tails, heads, out)
        return WordBalls(out)

    def __len__(self) -> int:
        return len(self.high)

    def __getitem__(self, index: Any) -> "WordBalls":
        return WordBalls(np.ascontiguousarray(self.rows[:, index]))

    def __abs__(self) -> "WordBalls":
        rows = self.rows.copy()
        rows[:2] *= np.where(self.high < 0, -1.0, 1.0)
        return WordBalls(rows)

    def __add__(self, other: Any) -> "WordBalls":
        return self._apply(double_words.add_all, self.rows, self._operand(other), 1.0)

    def __sub__(self, other: Any) -> "WordBalls":
        return self._apply(double_words.add_all, self.rows, self._operand(other), -1.0)

    def __rsub__(self, other: Any) -> "WordBalls":
        return self._apply(double_words.add_all, self._operand(other), self.rows, -1.0)

    def __mul__(self, other: Any) -> "WordBalls":
        if isinstance(other, int) and other == 1:
            return self
        return self._apply(double_words.multiply_all, self.rows, self._operand(other))

    def __truediv__(self, other: Any) -> "WordBalls":
        return self._apply(double_words.divide_all, self.rows, self._operand(other))

    __radd__, __rmul__ = __add__, __mul__

    def _operand(self, other: Any) -> Rows:
        """The other operand, broadcast to our shape, since compiled code does not check shapes."""
        if isinstance(other, WordBalls):
            is_alike = other.rows.shape == self.rows.shape
            return other.rows if is_alike else np.broadcast_to(other.rows, self.rows.shape).copy()
        rows = np.zeros_like(self.rows)
        rows[0] = other
        return rows

    def _apply(self, operation: Callable[..., None], *operands: Any) -> "WordBalls":
        out = np.empty_like(self.rows)
        operation(*operands, out)
        return WordBalls(out)


def _ball_of(number: mpq) -> tuple[float, float, float]:
    high = nearest_float(rest := mpq(number))
    if abs(high) == np.inf:
        return high, 0.0, np.nan
    low = nearest_float(rest := rest - mpq(high))
    if high + low != high:  # the low word has been rounded up to a tie
        low = float(np.nextafter(low, 0))
    return high, low, 2 * abs(nearest_float(rest - mpq(low))) + 2.0**-1000 * (rest != mpq(low))


def approx_root(square: WordBalls) -> NDArray[np.float64]:
    """An unproved square root, for K. It is NaN where the square has underflowed.

    A square that should be zero may have come out just below, so its sign is dropped.
    """
    size, radius = abs(square.high), square.rows[2]
    is_lost = np.isnan(radius) | ((size < 2.0**-900) & (radius > 0))
    return np.where(is_lost, np.nan, np.sqrt(size))


def approx_clear_root(square: WordBalls) -> NDArray[np.float64]:
    """`approx_root`, but NaN wherever cancellation may have left fewer than three digits."""
    return np.where(square.rows[2] <= abs(square.high) / 1000, approx_root(square), np.nan)
