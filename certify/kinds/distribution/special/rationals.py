"""Powers, series and beta functions as exact rationals.

A result of None means that the value is irrational, or that it is too long to work out.
"""

from collections.abc import Callable
from math import lcm, prod

from gmpy2 import fac, iroot, mpq, mpz

_MOST_BITS = 2**18
_MOST_TERMS = 200

Power = tuple[mpq, mpq]
"""A base above zero, and its exponent."""
TermRatio = Callable[[int], tuple[int, int]]
"""Gives term j + 1 of a series over term j, as a numerator and a denominator."""


def exact_root(number: mpq, degree: int) -> mpq | None:
    """The root of a number above zero."""
    if degree > _bit_length(number):  # only 1 has so high a root, and `iroot` may overflow
        return number if number == 1 else None
    top, top_is_exact = iroot(number.numerator, degree)
    bottom, bottom_is_exact = iroot(number.denominator, degree)
    return mpq(top, bottom) if top_is_exact and bottom_is_exact else None


def exact_powers(*powers: Power) -> mpq | None:
    """The product of the powers, which can be rational even though its factors are not."""
    factors = [(base, exponent) for base, exponent in powers if base != 1]
    degree = lcm(*(int(exponent.denominator) for _, exponent in factors))
    bits = sum(abs(exponent) * degree * _bit_length(base) for base, exponent in factors)
    if max(bits, degree) > _MOST_BITS:
        return None
    whole = mpq(prod(base ** int(exponent * degree) for base, exponent in factors))
    return exact_root(whole, degree)


def exact_over_beta(a: mpq, b: mpq, *powers: Power) -> mpq | None:
    """A product of powers, divided by B(a, b). That is rational if a or b is whole."""
    for count, other in sorted([(a, b), (b, a)]):
        if _is_small_whole(count) and (product := exact_powers(*powers)) is not None:
            return product * prod(other + j for j in range(int(count))) / fac(int(count) - 1)
    return None


def exact_beta_cdf(a: mpq, b: mpq, x: mpq) -> mpq | None:
    """The beta cdf at x. For a whole b it is xᵃ Σ (a)ⱼ (1 − x)ʲ / j! over j < b.

    For a whole a, it follows by symmetry.
    """
    is_short = _is_small_whole(b) and b * _bit_length(x) <= _MOST_BITS
    if is_short and (term := exact_powers((x, a))) is not None:
        total = mpq(0)
        for j in range(int(b)):
            total, term = total + term, term * (a + j) * (1 - x) / (j + 1)
        return total
    if _is_small_whole(a) and not _is_small_whole(b):
        upper = exact_beta_cdf(b, a, 1 - x)
        return None if upper is None else 1 - upper
    return None


def exact_series(ratio: TermRatio, terms: int) -> mpq:
    """The sum of so many terms of 1 + r₀ + r₀r₁ + …."""
    return mpq(*_unreduced_series(ratio, terms))


def exact_binomial_cdf(k: int, n: int, p: mpq) -> mpq:
    """The chance of at most k successes in n trials, for 0 <= k < n and 0 < p < 1."""
    if 2 * k > n:
        return 1 - exact_binomial_cdf(n - k - 1, n, 1 - p)
    success, failure = p.numerator, p.denominator - p.numerator
    top, bottom = _unreduced_series(lambda j: ((n - j) * success, (j + 1) * failure), k + 1)
    # The division is exact, and is quicker than reducing the series' own fraction.
    return mpq(top * failure**n // bottom, p.denominator**n)


def binomial_bits(n: int, p: mpq) -> int:
    """About how large the integers in a binomial probability grow."""
    return int(n * (p.denominator.bit_length() + n.bit_length()))


def _unreduced_series(ratio: TermRatio, terms: int) -> tuple[mpz, mpz]:
    """The numerator and the denominator of `exact_series`, by binary splitting."""

    def split(first: int, last: int) -> tuple[mpz, mpz, mpz]:
        """P, Q and T: the ratios multiply to P / Q, and the terms add to T / Q times the first."""
        if last - first == 1:
            top, bottom = map(mpz, ratio(first))
            return top, bottom, bottom
        middle = (first + last) // 2
        (p1, q1, t1), (p2, q2, t2) = split(first, middle), split(middle, last)
        return p1 * p2, q1 * q2, t1 * q2 + p1 * t2

    _, bottom, top = split(0, terms)
    return top, bottom


def _is_small_whole(number: mpq) -> bool:
    return bool(number.denominator == 1 and number <= _MOST_TERMS)


def _bit_length(number: mpq) -> int:
    return int(max(number.numerator, number.denominator).bit_length())
