"""Second opinions on the noncentral laws, the skew normal and the inverse Gaussian.

Densities are mpmath's hypergeometric functions, or integrals. Tails are integrals by the trapezoid
rule, or a Poisson mixture summed by parts from its first member.
"""

from collections.abc import Callable
from itertools import accumulate, count
from typing import Any

from certify.opinions.stated import Real
from certify.opinions.tails import beta_tails, gamma_tails

Pair = tuple[Real, Real]
Curve = Callable[[Real], Real]
DensityAndTails = tuple[Curve, Callable[[Real], Pair]]

_MOST_TERMS = 10**7
_MOST_HALVINGS = 16
_SPARE_DIGITS = 10


def ncx2(mp: Any, df: Real, nc: Real) -> DensityAndTails:
    a, mean = mp.mpf(df) / 2, mp.mpf(nc) / 2

    def density(z: Real) -> Real:
        series = mp.hyp0f1(a, mean * z / 2, maxterms=_MOST_TERMS)
        return (z / 2) ** (a - 1) * mp.exp(-mean - z / 2) / mp.gamma(a) / 2 * series

    def tails(z: Real) -> Pair:
        v = mp.mpf(z) / 2
        first = v**a * mp.exp(-v) / mp.gamma(a + 1)
        return _by_parts(
            mp, mean, lambda k: gamma_tails(mp, a + k, v), first, lambda k: v / (a + k + 1)
        )

    return density, tails


def ncf(mp: Any, dfn: Real, dfd: Real, nc: Real) -> DensityAndTails:
    a, b, mean = mp.mpf(dfn) / 2, mp.mpf(dfd) / 2, mp.mpf(nc) / 2

    def density(z: Real) -> Real:
        x, y = a * z / (a * z + b), b / (a * z + b)
        series = mp.hyp1f1(a + b, a, mean * x, maxterms=_MOST_TERMS)
        return x ** (a - 1) * y ** (b + 1) * a / b / mp.beta(a, b) * mp.exp(-mean) * series

    def tails(z: Real) -> Pair:
        x, y = a * z / (a * z + b), b / (a * z + b)
        return _by_parts(
            mp,
            mean,
            lambda k: beta_tails(mp, a + k, b, x, y),
            x**a * y**b / (a * mp.beta(a, b)),
            lambda k: x * (a + b + k) / (a + k + 1),
        )

    return density, tails


def nct(mp: Any, df: Real, nc: Real) -> DensityAndTails:
    """(Z + nc) / S, averaged over whichever of Z and S leaves the smoother integrand."""
    half = mp.mpf(df) / 2
    constant = 2 * half**half / mp.gamma(half)

    def over_s(f: Curve) -> Real:
        return constant * _integral(mp, lambda s: s ** (df - 1) * mp.exp(-half * s * s) * f(s))

    def tail(z: Real, shift: Real, side: int) -> Real:
        if z < 0:
            return tail(-z, -shift, 1 - side)
        if z == 0 or shift < 0 or shift * shift < 2 * df:
            return over_s(lambda s: _normal_cdf(mp, (z * s - shift) * (1 - 2 * side)))

        def given(x: Real) -> Real:
            return mp.npdf(x - shift) * gamma_tails(mp, half, half * (x / z) ** 2)[1 - side]

        return _integral(mp, given) + (0 if side else _normal_cdf(mp, -shift))

    def tails(z: Real) -> Pair:
        return _with_complement(tail(z, nc, int(z > nc)), is_upper=z > nc)

    return lambda z: over_s(lambda s: s * mp.npdf(z * s - nc)), tails


def skewnorm(mp: Any, a: Real) -> DensityAndTails:
    def density(z: Real) -> Real:
        return 2 * mp.npdf(z) * _normal_cdf(mp, a * z)

    def tails(z: Real) -> Pair:
        outwards = mp.sign(z) or -mp.sign(a) or 1
        with mp.extradps(_SPARE_DIGITS + int(mp.log10(1 + abs(a)))):
            beyond = _integral(mp, lambda y: density(z + outwards * y))
            return _with_complement(beyond, is_upper=outwards > 0)

    return density, tails


def invgauss(mp: Any, mu: Real) -> DensityAndTails:
    def density(z: Real) -> Real:
        return mp.exp(-((z / mu - 1) ** 2) / (2 * z)) / mp.sqrt(2 * mp.pi * z**3) if z else mp.zero

    def tails(z: Real) -> Pair:
        if z > min(mu, 1):
            return _with_complement(_integral(mp, lambda y: density(z + y)), is_upper=True)
        below = _integral(mp, lambda y: density(z / (1 + y)) * z / (1 + y) ** 2)
        return _with_complement(below, is_upper=False)

    return density, tails


def _with_complement(tail: Real, *, is_upper: bool) -> Pair:
    return (1 - tail, tail) if is_upper else (tail, 1 - tail)


def _normal_cdf(mp: Any, z: Real) -> Real:
    """mpmath's own overflows far out."""
    if abs(z) < mp.prec:
        return mp.ncdf(z)
    beyond = gamma_tails(mp, mp.mpf(0.5), z * z / 2)[1] / 2
    return beyond if z < 0 else 1 - beyond


def _by_parts(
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


def _integral(mp: Any, f: Curve) -> Real:
    """Over y > 0, for a y f(y) of one peak: the trapezoid rule in t, where log y goes as sinh t."""

    def height(u: Real) -> Real:
        return f(y := mp.exp(u)) * y

    peak, width = _peak(mp, height)
    negligible = height(peak) * mp.eps

    def outwards(start: Real, stride: Real) -> Real:
        total, t = mp.zero, start
        while (term := height(peak + width * mp.sinh(t)) * mp.cosh(t)) > negligible:
            total, t = total + term, t + stride
        return total

    step = mp.mpf(0.25)
    total = step * (outwards(mp.zero, step) + outwards(-step, -step))
    for _ in range(_MOST_HALVINGS):
        between = step * (outwards(step / 2, step) + outwards(-step / 2, -step))
        total, step = (total + between) / 2, step / 2
        if abs(between - total) < total * mp.eps**0.7:  # a halving nearly squares the error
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
