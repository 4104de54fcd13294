"""Powers and beta functions, where they are rational. None means irrational, or too long."""

from math import lcm, prod

from gmpy2 import fac, iroot, mpq

_MOST_BITS = 2**18
_MOST_TERMS = 200

Power = tuple[mpq, mpq]
"""A base above zero, and its exponent."""


def exact_powers(*powers: Power) -> mpq | None:
    """The product, which can be rational though its factors are not."""
    factors = [(base, exponent) for base, exponent in powers if base != 1]
    degree = lcm(*(int(exponent.denominator) for _, exponent in factors))
    bits = sum(abs(exponent) * degree * _length(base) for base, exponent in factors)
    if max(bits, degree) > _MOST_BITS:
        return None
    whole = mpq(prod(base ** int(exponent * degree) for base, exponent in factors))
    top, top_is_exact = iroot(whole.numerator, degree)
    bottom, bottom_is_exact = iroot(whole.denominator, degree)
    return mpq(top, bottom) if top_is_exact and bottom_is_exact else None


def exact_over_beta(a: mpq, b: mpq, *powers: Power) -> mpq | None:
    """A product of powers, divided by B(a, b). That is rational if a or b is whole."""
    for count, other in sorted([(a, b), (b, a)]):
        if _is_few(count) and (product := exact_powers(*powers)) is not None:
            return product * prod(other + j for j in range(int(count))) / fac(int(count) - 1)
    return None


def exact_beta_cdf(a: mpq, b: mpq, x: mpq) -> mpq | None:
    """For a whole b it is xᵃ Σ (a)ⱼ (1 − x)ʲ / j!, over j < b. For a whole a, the mirror image."""
    if _is_few(b) and b * _length(x) <= _MOST_BITS and (term := exact_powers((x, a))) is not None:
        total = mpq(0)
        for j in range(int(b)):
            total, term = total + term, term * (a + j) * (1 - x) / (j + 1)
        return total
    if _is_few(a) and not _is_few(b) and (upper := exact_beta_cdf(b, a, 1 - x)) is not None:
        return 1 - upper
    return None


def _is_few(number: mpq) -> bool:
    return bool(number.denominator == 1 and number <= _MOST_TERMS)


def _length(number: mpq) -> int:
    return int(max(number.numerator, number.denominator).bit_length())
