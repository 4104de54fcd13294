"""Quadrature with a proved error, for the laws whose tails are integrals.

The rule is Gauss–Legendre, on pieces. If |f| <= M on the ellipse with foci ±1 whose semi-axes
add up to ρ, and f is holomorphic there, n >= 2 nodes err by at most 64 M / (15 (ρ − 1) ρ^(2n−1)).
Arb's `acb.integral` uses the same bound, but its Python binding does not survive Ctrl-C.
"""

import math
from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb

from certify.errors import Undecided
from certify.progress import stage
from certify.values.precision import ball_bits, ball_precision

Bound = Callable[[acb], arb]
"""An upper bound on |f| over a complex ball. It may be finite only if f is holomorphic there."""

_ELLIPSES = (2, 4, 8, 32, 256)  # the values of ρ that are tried
_MOST_PIECES = 5_000
_RULES = 6  # nodes are slow to find, so few rules are used


def enclose_integral(f: Callable[[arb], arb], bound: Bound, low: arb, high: arb, size: arb) -> arb:
    """Enclose the integral of f from `low` up to `high`, halving each piece that no rule fits.

    `size` is a guess at the integral. It sets only the tolerance, so a bad one cannot mislead.
    """
    tolerance = (size * arb(2) ** -ball_bits()).abs_upper()
    total, pieces = arb(0), [(low, high)]
    with stage("Integrating") as advance:
        for _ in range(_MOST_PIECES):
            start, end = pieces.pop()
            middle, half = (start + end) / 2, (end - start) / 2
            if (whole := 2 * half * bound(acb(start.union(end)))) < tolerance:
                total += whole * arb(0, 1)
            elif rule := _shortest_rule(bound, middle, half, tolerance):
                count, error = rule
                nodes = _nodes(count, ball_bits())
                terms = (w * (f(middle - half * x) + f(middle + half * x)) for x, w in nodes)
                total += half * sum(terms) + error * arb(0, 1)
            else:
                pieces += [(start, middle.mid()), (middle.mid(), end)]
            advance(1)
            if not pieces:
                return total
    raise Undecided("an integral has no bound at this precision")


def _shortest_rule(bound: Bound, middle: arb, half: arb, tolerance: arb) -> tuple[int, arb] | None:
    """The fewest nodes that meet the tolerance on this piece, and the bound on their error.

    The count is even. None means that the piece must be halved.
    """
    stride = 2 * (ball_bits() // (6 * _RULES) + 2)
    best: tuple[int, arb] | None = None
    for rho in _ELLIPSES:
        box = acb(arb(0, (rho + 1 / rho) / 2), arb(0, (rho - 1 / rho) / 2))
        factor = (64 * half * bound(middle + half * box) * rho / (15 * (rho - 1))).abs_upper()
        needed = float((factor / tolerance).log()) / (2 * math.log(rho))
        if not needed <= _RULES * stride:
            if best or not math.isfinite(needed):
                break
            continue
        count = stride * math.ceil(max(needed / stride, 1))
        if best is None or count < best[0]:
            best = count, factor / arb(rho) ** (2 * count)
    return best


@lru_cache(maxsize=8 * _RULES)
def _nodes(count: int, bits: int) -> list[tuple[arb, arb]]:
    """The positive nodes of an even rule, with their weights."""
    with ball_precision(bits):
        return [arb.legendre_p_root(count, k, weight=True) for k in range(count // 2)]
