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
    """mpmath's own overflows far out."""
    if abs(z) < mp.prec:
        return mp.ncdf(z)
    beyond = gamma_tails(mp, mp.mpf(0.5), z * z / 2)[1] / 2
    return beyond if z < 0 else 1 - beyond


def poisson_mixture(
    mp: Any, mean: Real, member: Callable[[int], Pair], step: Real, ratio: Callable[[int], Real]
) -> Pair:
    """Each step from one member's cdf to the next, times the Poisson tail on either side of it."""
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
    """Over y > 0, for a y f(y) of one peak: the trapezoid rule in t.

    log y goes as t − exp(−t), which hastens the slow fall towards y = 0.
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
    """Climb until neither neighbour is higher, nor much lower."""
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
