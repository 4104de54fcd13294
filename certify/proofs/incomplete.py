"""The regularised incomplete beta and gamma functions, in balls, for parameters of any size.

Each returns the lower and the upper tail. The tail that does not contain the mean may be tiny, and
so is summed directly where a series allows; the other is 1 minus it. A ball may come out wide, and
the caller then raises the precision.

Two series serve. The power series has positive terms whose ratios have a known bound. The other
comes from integrating by parts, which lowers the power c of (1 − t), or of t, by one at each step.
Once c <= 0, that factor is largest at the argument, so the integral left over is no more than the
next term. While c > 0, the ratios are positive and fall, so it is no more than a geometric series.
"""

from collections.abc import Callable

from flint import arb

from certify.errors import TooLarge, Undecided
from certify.values.precision import ball_bits

Tails = tuple[arb, arb]

_MOST_TERMS = 3_000_000
_MANY_BITS = 2_000
_STRIDE = 8  # the remainder is bounded only once in this many terms


def beta_tails(a: arb, b: arb, x: arb, y: arb) -> Tails:
    """I_x(a, b) and 1 − I_x(a, b), for 0 < x < 1. `y` is 1 − x, which may be known far better."""
    if (x * b).mid() > (y * a).mid():
        return _beta_below_mean(b, a, y, x)[::-1]
    return _beta_below_mean(a, b, x, y)


def _beta_below_mean(a: arb, b: arb, x: arb, y: arb) -> Tails:
    if ball_bits() > _MANY_BITS and a + b < ball_bits():  # where Arb's own method is the quicker
        lower = x.beta_lower(a, b, regularized=1)
        if 2 * lower.rel_accuracy_bits() > ball_bits():
            return lower, 1 - lower
    front, both = (a * x.log() + b * y.log() - log_beta(a, b)).exp(), a + b
    if x.mid() < 0.75:
        lower = front / a * _power_series(lambda n: (both + n) / (a + (n + 1)) * x, x)
        return lower, 1 - lower
    odds = x / y
    if (total := _by_parts(lambda n: (b - (n + 1)) / (a + (n + 1)) * odds)) is not None:
        lower = front / (a * y) * total
        return lower, 1 - lower
    upper = front / b * _power_series(lambda n: (both + n) / (b + (n + 1)) * y, y)
    return 1 - upper, upper


def gamma_tails(a: arb, x: arb) -> Tails:
    """P(a, x) and Q(a, x), for x > 0."""
    front = (a * x.log() - x - a.lgamma()).exp()
    if x.mid() > a.mid() and (total := _by_parts(lambda n: (a - (n + 1)) / x)) is not None:
        upper = front / x * total
        return 1 - upper, upper
    lower = front / a * _power_series(lambda n: x / (a + (n + 1)), arb(0))
    return lower, 1 - lower


def log_beta(a: arb, b: arb) -> arb:
    return a.lgamma() + b.lgamma() - (a + b).lgamma()


def _power_series(ratio: Callable[[int], arb], limit: arb) -> arb:
    """Enclose 1 + r₀ + r₀r₁ + …, where the ratios are positive and tend monotonically to `limit`.

    No later ratio exceeds max(r_n, limit), so a geometric series bounds the remainder.
    """
    total, term, small = arb(0), arb(1), arb(2) ** -ball_bits()
    for n in range(_MOST_TERMS):
        r = ratio(n)
        if n % _STRIDE == 0:
            rest = _geometric(term, r.max(limit))
            if rest is not None and rest < small * total.mid():
                return total + arb(0, rest)
        total, term = total + term, term * r
    raise _too_long()


def _by_parts(ratio: Callable[[int], arb]) -> arb | None:
    """Enclose 1 + r₀ + r₀r₁ + …, the series from integrating by parts. r_n has the sign of c.

    It is only asymptotic, so the result is None if the terms start to grow before it is accurate.
    """
    total, term, small = arb(0), arb(1), arb(2) ** -ball_bits()
    for n in range(_MOST_TERMS):
        r = ratio(n)
        if n % _STRIDE == 0:
            rest = _geometric(term, r.max(arb(0)))
            if rest is not None and rest < small * abs(total.mid()):
                return total + arb(0, rest)
            if r.mid() <= -1:
                return None
        total, term = total + term, term * r
    raise _too_long()


def _geometric(term: arb, ratio: arb) -> arb | None:
    """A bound on |term| (1 + ratio + ratio² + …), or None unless the ratio is proved under 1."""
    if not term.is_finite():
        raise Undecided("a tail's series has no bound at this precision")
    return (term / (1 - ratio)).abs_upper() if ratio < 1 else None


def _too_long() -> Undecided:
    return TooLarge(f"the parameters are too large: a tail needs over {_MOST_TERMS:,} terms")
