"""The chance of a two-by-two table given its margins, and of the tables beyond it."""

from operator import mul
from typing import NamedTuple

from flint import arb, arb_poly
from gmpy2 import comb, mpq

from certify.errors import TooLarge
from certify.kinds.distribution.discrete import exact_series
from certify.values.balls import to_ball
from certify.values.precision import ball_bits, ball_precision

_MOST_TERMS = 5_000_000
_MOST_BITS_SMOOTH = 2_000  # beyond which the polynomials grow too long
_GUARD_BITS = 2 * _MOST_TERMS.bit_length()


class Fourfold(NamedTuple):
    """A two-by-two table, with rows a, b and c, d. Its tail is the tables with the same margins
    in which a is at least as large."""

    a: int
    b: int
    c: int
    d: int

    def enclose_chance(self) -> arb:
        a, b, c, d = self
        with ball_precision(ball_bits() + sum(self).bit_length() + 8):  # the logs cancel
            above = _log_factorials(a + b, c + d, a + c, b + d)
            return (above - _log_factorials(*self, sum(self))).exp()

    def exact_chance(self) -> mpq:
        a, b, c, d = self
        if min(a + b, c + d) < min(a + c, b + d):
            b, c = c, b
        # The least margin is now a column's, and bounds the length of all three products.
        ways = _choose(a + b, a) * _choose(c + d, c)
        return mpq(ways, _choose(sum(self), a + c))

    def ratio(self, j: int) -> tuple[int, int]:
        """The chance of the table j + 1 steps into the tail, over that of the one before it."""
        a, b, c, d = self
        return (b - j) * (c - j), (a + j + 1) * (d + j + 1)

    def enclose_tail(self) -> arb:
        """The first ratio must be below 1; the rest are then smaller still."""
        length, bits = self._approx_length(), ball_bits()
        is_long = 4 * bits**2 < length <= min(self) // 2
        if is_long and bits <= _MOST_BITS_SMOOTH:
            return self.enclose_long_tail(length)
        return self.enclose_short_tail()

    def enclose_short_tail(self) -> arb:
        """Term by term, in integers for speed.

        Each division rounds down by less than a unit, and no
        ratio enlarges an earlier error, so term j is short by at most j units. The terms that are
        left out are no more than a geometric series.
        """
        unit, negligible = 1 << (ball_bits() + _GUARD_BITS), 1 << _GUARD_BITS
        total, term = 0, unit
        for j in range(_MOST_TERMS):
            top, bottom = self.ratio(j)
            if term < negligible or not top:
                short = j * j + mpq((term + j) * top, bottom - top) + j
                scaled = arb(total + term).union(to_ball(total + term + short))
                return self.enclose_chance() * scaled / unit
            total, term = total + term, term * top // bottom
        raise TooLarge(f"the parameters are too large: a tail needs over {_MOST_TERMS:,} terms")

    def enclose_long_tail(self, length: int) -> arb:
        """So many terms at once, for 1 <= length <= min(self) / 2; then a geometric series."""
        a, b, c, d = self
        bits, beyond = ball_bits(), Fourfold(a + length, b - length, c - length, d + length)
        top, bottom = beyond.ratio(0)
        rest = beyond.enclose_chance() * bottom / (bottom - top)
        with ball_precision(3 * bits + length.bit_length() + 32):  # the polynomials cancel
            logs, error = self._log_terms(length, bits)
            total = _enclose_sum_of_exp(logs, length, bits) * arb(0, error).exp()
        return self.enclose_chance() * total + arb(0, rest.abs_upper())

    def _log_terms(self, length: int, bits: int) -> tuple[list[arb], arb]:
        """The log of term j over term 0, as a polynomial in j / length, and a bound on its error.

        log Γ(z + t) = log Γ(z) + ψ(z) t + Σ ζ(m, z) (−t)ᵐ / m from m = 2. As ζ(m, z) <= 2 z¹⁻ᵐ
        and |t| <= z / 2, the terms from m on come to at most 2 z |t / z|ᵐ.
        """
        least = min(self)
        count = 2 + (bits + least.bit_length() + 4) // ((least // length).bit_length() - 1)
        logs, error = [arb(0)] * count, arb(0)
        for cell, t in zip(self, (length, -length, -length, length), strict=True):
            z = arb(cell + 1)
            logs[1] -= z.digamma() * t
            for m in range(2, count):
                logs[m] -= arb(m).zeta(z) * (-t) ** m / m
            error += 2 * z * (length / z) ** count
        return logs, error.abs_upper()

    def _approx_length(self) -> int:
        """The terms that matter, if their logs fall along a parabola."""
        top, bottom = self.ratio(0)
        if 2 * top < bottom:
            return ball_bits()
        slope, fall = to_ball(mpq(bottom - top, top)).log1p(), ball_bits() * arb(2).log()
        bend = sum(1 / arb(cell + 1) for cell in self)
        length = 2 * fall / (slope + (slope * slope + 2 * bend * fall).sqrt())
        return int(length.mid().fmpq().floor())

    def exact_tail(self) -> mpq:
        return self.exact_chance() * exact_series(self.ratio, min(self.b, self.c) + 1)


def _log_factorials(*counts: int) -> arb:
    return sum((arb(count + 1).lgamma() for count in counts), arb(0))


def _choose(n: int, k: int) -> int:
    return int(comb(n, min(k, n - k)))


def _enclose_sum_of_exp(logs: list[arb], length: int, bits: int) -> arb:
    """The sum of exp(g(j / length)) for 0 <= j < length, where g(s) = Σ logs[m] sᵐ from m = 1.

    If |exp(g)| <= B for |s| <= 2, its Taylor coefficient m is at most B / 2ᵐ (Cauchy). That bounds
    those that are left out, and the rest are a polynomial.
    """
    log_bound = sum((abs(each) * 2**m for m, each in enumerate(logs)), arb(0))
    order = bits + length.bit_length() + int(1.5 * float(log_bound))
    slopes, series = [m * each for m, each in enumerate(logs)][1:], [arb(1)]
    for m in range(1, order):
        # The slope of exp g is that of g times exp g, which gives each coefficient in turn.
        series.append(sum(map(mul, slopes, reversed(series)), arb(0)) / m)
    left_out = 2 * length * log_bound.exp() / 2**order
    return _enclose_sum_of_polynomial(series, length, bits) + arb(0, left_out.abs_upper())


def _enclose_sum_of_polynomial(coefficients: list[arb], length: int, bits: int) -> arb:
    """The sum of p(j / length) for 0 <= j < length, by Euler and Maclaurin's formula.

    For a polynomial the formula ends, and is exact. As |Bₖ| / k! <= 4 / 6ᵏ, and a derivative
    multiplies no coefficient by more than the degree, term k is at most `size` times `ratio`ᵏ.
    """
    p, ratio = arb_poly(coefficients), arb(len(coefficients)) / (6 * length)
    size = 8 * length * sum(map(abs, coefficients), arb(0))
    total = length * p.integral()(arb(1))
    for k in range(1, len(coefficients) + 1):
        if ratio < 0.5 and (rest := 2 * size * ratio**k) < arb(2) ** -bits:
            return total + arb(0, rest.abs_upper())
        total += arb.bernoulli(k) / arb.fac_ui(k) * (p(arb(1)) - p(arb(0))) / length ** (k - 1)
        p = p.derivative()
    return total
