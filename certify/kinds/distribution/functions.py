"""The seven functions of a distribution, with its location and scale."""

from collections.abc import Mapping

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.continuous import HALF, LAWS, Law
from certify.kinds.distribution.cores import Odds, Quantile
from certify.kinds.distribution.discrete import Binomial, Counts, Poisson
from certify.kinds.distribution.laws import DISCRETE, SHAPES
from certify.kinds.distribution.probability import (
    Real,
    Split,
    binomial_bits,
    exact_binomial_cdf,
    exactly,
    known,
    nonzero,
)
from certify.kinds.distribution.spec import QUANTILES
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball
from certify.values.from_balls import possibly_zero_value
from certify.values.value import Exact, Infinite

_FLAT = Odds(mpq(1), mpq(1))


def evaluate(name: str, function: str, numbers: Mapping[str, mpq]) -> Real:
    """`numbers` are in the domain: the argument `x`, and the parameters."""
    x, shapes = numbers["x"], [numbers[shape] for shape in SHAPES[name]]
    loc, scale = numbers.get("loc", mpq(0)), numbers.get("scale", mpq(1))
    lower, z = 1 - x if function == "isf" else x, (x - loc) / scale
    if name in DISCRETE:
        counts = Binomial(int(shapes[0]), shapes[1]) if name == "binom" else Poisson(*shapes)
        if function in QUANTILES:
            return _count_at(counts, lower, loc)
        return counts.mass(z) if function == "pdf" else counts.split(z).real(function)
    law = LAWS[name](*shapes)
    if function in QUANTILES:
        return _quantile(law, lower, loc, scale)
    return _density(law, z, scale) if function == "pdf" else _split(law, z).real(function)


def _count_at(counts: Counts, lower: mpq, loc: mpq) -> Real:
    """At 0 and 1 as in SciPy: one below the support, and its end."""
    if lower == 1:
        last = counts.n if isinstance(counts, Binomial) else None
        return known(Infinite()) if last is None else exactly(loc + last)
    return exactly(loc + (counts.quantile(lower) if lower else -1))


def _density(law: Law, z: mpq, scale: mpq) -> Real:
    first, last = law.ends
    if z in law.ends:
        height = law.end_densities[law.ends.index(z)]
        return exactly(height.rational / scale) if isinstance(height, Exact) else known(height)
    if (first is not None and z < first) or (last is not None and z > last):
        return exactly(mpq(0))
    if law.core == _FLAT and last:
        return exactly(1 / scale)
    return nonzero(lambda: law.density(z) / to_ball(scale))


def _split(law: Law, z: mpq) -> Split:
    (first, last), core = law.ends, law.core
    if first is not None and z <= first:
        return Split.at(mpq(0))
    if last is not None and z >= last:
        return Split.at(mpq(1))
    if z == law.centre:
        return Split.at(HALF)

    def tails() -> Tails:
        within, beyond = core.tails(law.to_core(z))
        if law.centre is None:
            return within, beyond
        return (beyond / 2, (1 + within) / 2) if z < law.centre else ((1 + within) / 2, beyond / 2)

    if law.rational_odds and isinstance(core, Odds):
        rest = 1 / (1 + law.rational_odds(z))
        if core.a == core.b and rest == HALF:
            return Split.at(HALF)
        if core.a.denominator == core.b.denominator == 1:  # then it is a binomial sum
            n, k = int(core.a + core.b - 1), int(core.b - 1)
            return Split(tails, lambda: exact_binomial_cdf(k, n, rest), binomial_bits(n, rest))
    return Split(tails)


def _quantile(law: Law, lower: mpq, loc: mpq, scale: mpq) -> Real:
    if lower in (0, 1):
        end = law.ends[int(lower)]
        return known(Infinite(negative=not lower)) if end is None else exactly(loc + scale * end)
    if (z := _rational_quantile(law, lower)) is not None:
        return exactly(loc + scale * z)
    side = 1 if lower > HALF else -1
    root = Quantile(law.core, lower if law.centre is None else abs(2 * lower - 1))

    def ball() -> arb:
        return to_ball(loc) + to_ball(scale) * law.from_core(root.enclose(), side)

    return Real(lambda: possibly_zero_value(ball), ball) if loc else nonzero(ball)


def _rational_quantile(law: Law, lower: mpq) -> mpq | None:
    if law.centre is not None:
        return law.centre if lower == HALF else None
    if law.ends[1] and isinstance(law.core, Odds):  # a beta distribution
        symmetric = law.core.a == law.core.b and lower == HALF
        return lower if symmetric or law.core == _FLAT else None
    return None
