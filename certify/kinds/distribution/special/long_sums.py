"""Sum successive masses of a law of counts, in a time that does not grow with their number.

The log of a mass is a sum of log-gammas, so a short Taylor polynomial in the count encloses it. The
exponential of that is enclosed by another polynomial, which the Euler–Maclaurin formula sums. Each
of the three steps adds a bound on what it leaves out.
"""

from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from flint import arb, arb_poly
from gmpy2 import mpq

from certify.values.balls import to_ball
from certify.values.precision import ball_bits, ball_precision

_MOST_BITS = 2_000  # beyond which the polynomials grow too long


class GammaFactor(NamedTuple):
    """Γ(start + step × j) to a power. The step and the power are each 1 or −1."""

    start: mpq
    step: int
    power: int


def over_factorial(start: mpq | int, step: int) -> GammaFactor:
    """1 / (start + step × j)!"""
    return GammaFactor(mpq(start + 1), step, -1)


@dataclass(frozen=True, slots=True)
class MassTerms:
    """A sequence whose term j is proportional to oddsʲ times the product of the factors at j."""

    odds: mpq
    factors: tuple[GammaFactor, ...]

    def seen_from(self, first: int, direction: int) -> "MassTerms":
        """The same sequence, starting at term `first` and going upwards (1) or downwards (−1)."""
        moved = (
            GammaFactor(z + step * first, step * direction, power)
            for z, step, power in self.factors
        )
        return MassTerms(self.odds**direction, tuple(moved))

    def ratio(self, j: int) -> mpq:
        """Term j + 1 over term j."""
        found = self.odds
        for z, step, power in self.factors:
            found *= (z + j) ** power if step > 0 else (z - j - 1) ** -power
        return found

    def approx_length(self) -> int | None:
        """How many terms matter at the precision in force, or None if a plain sum is better.

        The terms' logs are taken to fall along a parabola. A length is returned only if it is a
        small part of every factor's start, as `enclose_sum` needs.
        """
        bits, least = ball_bits(), min(factor.start for factor in self.factors)
        if bits > _MOST_BITS or least < 32 * bits**2:
            return None
        if (bend := -sum(power / z for z, _, power in self.factors)) <= 0:
            return None
        with ball_precision(64):
            ratio, fall = self.ratio(0), bits * arb(2).log()
            slope = -(to_ball(ratio - 1).log1p() if 2 * ratio > 1 else to_ball(ratio).log())
            root = (slope * slope + 2 * to_ball(mpq(bend)) * fall).sqrt()
            length = int((2 * fall / (slope + root)).mid().fmpq().floor())
        return length if bits**2 < length <= least / 32 else None

    def enclose_sum(self, length: int) -> arb:
        """The sum of the first `length` terms, divided by the first.

        Every factor must start at twice the length or more.
        """
        bits = ball_bits()
        with ball_precision(3 * bits + length.bit_length() + 32):  # the polynomials cancel
            logs, error = self._log_terms(length, bits)
            return _enclose_sum_of_exp(logs, length, bits) * arb(0, error).exp()

    def _log_terms(self, length: int, bits: int) -> tuple[list[arb], arb]:
        """The log of term j over term 0, as a polynomial in j / length, and a bound on its error.

        log Γ(z + t) = log Γ(z) + ψ(z) t + Σ ζ(m, z) (−t)ᵐ / m from m = 2. As ζ(m, z) <= 2 z¹⁻ᵐ
        and |t| <= z / 2, the terms from m on come to at most 2 z |t / z|ᵐ.
        """
        least = int(min(factor.start for factor in self.factors))
        count = 2 + (bits + least.bit_length() + 4) // ((least // length).bit_length() - 1)
        logs, error = [arb(0)] * count, arb(0)
        logs[1] = length * to_ball(self.odds).log()
        for start, step, power in self.factors:
            z, t = to_ball(start), step * length
            logs[1] += power * z.digamma() * t
            for m in range(2, count):
                logs[m] += power * arb(m).zeta(z) * (-t) ** m / m
            error += 2 * z * (length / z) ** count
        return logs, error.abs_upper()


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
