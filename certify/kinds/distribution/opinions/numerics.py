"""Sums and integrals in mpmath, for the laws that have no special function of their own."""

from collections.abc import Callable
from itertools import accumulate, count
from typing import Any

from certify.opinions.stated import Real
from certify.opinions.tails import gamma_tails

Pair = tuple[Real, Real]
Curve = Callable[[Real], Real]

MOST_TERMS = 10**7
_MOST_HALVINGS = 16


def with_complement(tail: Real, *, is_upper: bool) -> Pair:
    return (1 - tail, tail) if is_upper else (tail, 1 - tail)


def normal_cdf(mp: Any, z: Real) -> Real:
    """Φ(z), by the incomplete gamma function far out, where mpmath's own overflows."""
    if abs(z) < mp.prec:
        return mp.ncdf(z)
    beyond = gamma_tails(mp, mp.mpf(0.5), z * z / 2)[1] / 2
    return beyond if z < 0 else 1 - beyond


def poisson_mixture(
    mp: Any, mean: Real, member: Callable[[int], Pair], step: Real, ratio: Callable[[int], Real]
) -> Pair:
    """Both tails of a Poisson mixture, summed by parts.

    `member(k)` gives the tails of member k. `step` is the cdf of member 0 minus that of member 1,
    and `ratio(k)` takes step k to the next. Each step is weighted by the Poisson probability up to
    k for the lower tail, and beyond k for the upper.
    """
    weights, steps, largest = [mp.exp(-mean)], [step], mp.zero
    beyond = first_upper = member(0)[1]
    for k in count():
        largest = max(largest, term := weights[k] * beyond)
        if k >= mean and term <= largest * mp.eps**2:
            break
        beyond += steps[k]
        weights.append(weights[k] * mean / (k + 1))
        steps.append(steps[k] * ratio(k))
    lower = mp.fdot(steps, accumulate(weights)) + member(len(steps))[0]
    return lower, first_upper + mp.fdot(steps[-2::-1], accumulate(weights[:0:-1]))


def half_line_integral(mp: Any, f: Curve) -> Real:
    """The integral of f over y > 0, by the trapezoid rule. y f(y) must have a single peak.

    The variable is t, where log y is linear in t − exp(−t) / 8. That makes the integrand fall
    quickly towards y = 0. The result is NaN if halving the step does not settle it.
    """

    def height(u: Real) -> Real:
        return f(y := mp.exp(u)) * y

    peak, width = _peak(mp, height)
    negligible = height(peak) * mp.eps

    def stretched(t: Real) -> Real:
        pull = mp.exp(-t) / 8
        return height(peak + width * (t - pull)) * (1 + pull)

    def outwards(start: Real, stride: Real) -> Real:
        total, t = mp.zero, start
        while (term := stretched(t)) > negligible:
            total, t = total + term, t + stride
        return total

    step = mp.mpf(0.5)
    total = step * (outwards(mp.zero, step) + outwards(-step, -step))
    for _ in range(_MOST_HALVINGS):
        between = step * (outwards(step / 2, step) + outwards(-step / 2, -step))
        total, step = (total + between) / 2, step / 2
        if abs(between - total) < total * mp.eps**0.6:  # a halving nearly squares the error
            return total * width
    return mp.nan


def _peak(mp: Any, height: Curve) -> Pair:
    """Where the curve peaks, and a width within which it keeps at least a quarter of its height."""
    u, width, here = mp.zero, mp.one, height(mp.zero)
    for _ in range(100 * mp.prec):
        left, right = height(u - width), height(u + width)
        if max(left, right) > here:
            u, here = (u - width, left) if left > right else (u + width, right)
            width *= 1.5
        elif min(left, right) < here / 4:
            width /= 2
        else:
            break
    return u, width
