"""Exclude a box about the minimum by convexity, in Arb's balls.

Near a very good fit, doubles cannot tell the rss from the bound just under it. But if the Hessian's
enclosure over a box is positive definite, the rss is convex there, and lies above its tangent plane
at any point of the box. If that plane is nowhere under the bound, every box inside this one is
excluded. This relies on the local proof's `Objective` and `is_positive_definite`.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS, DOUBLES
from certify.kinds.nonlinear.evaluation.objective import Expansion, Objective
from certify.kinds.nonlinear.global_proof.verifier import Boxes
from certify.kinds.nonlinear.local_proof.interval_newton import is_positive_definite
from certify.values.balls import endpoints, spanning
from certify.values.precision import ball_precision

_BITS = 256
_DECADES = range(2, 14)


def holds_on(objective: Objective, box: Boxes, point: Sequence[mpq], bound: mpq) -> bool:
    """True proves that no parameters in the box give an rss under the bound.

    The tangent plane is taken at `point`, which must lie in the box.
    """
    sides = [(mpq(low), mpq(high)) for low, high in box.tolist()]
    if not all(low <= x <= high for x, (low, high) in zip(point, sides, strict=True)):
        return False
    with suppress(Undecided), ball_precision(_BITS):
        [hessian] = objective.sums(list(map(spanning, sides)), BALLS, Expansion.hessian, order=2)
        if is_positive_definite(hessian):
            at = BALLS.array(point)
            rss, halves = objective.sums(at, BALLS, Expansion.rss, Expansion.gradient, order=1)
            falls = (
                min(2 * slope * (end - x) for slope in endpoints(half) for end in side)
                for half, x, side in zip(halves, point, sides, strict=True)
            )
            return bool(endpoints(rss)[0] + sum(falls) >= bound)
    return False


def widest_basin(
    objective: Objective, hull: Boxes, point: Sequence[mpq], bound: mpq
) -> Boxes | None:
    """The widest of a few boxes about the point, within `hull`, on which the bound is proved.

    Each side is scaled to its parameter's units. None if it is proved on none of them.
    """
    centre = DOUBLES.array(point)
    [gram] = objective.sums(centre, DOUBLES, Expansion.gram, order=1)
    with np.errstate(all="ignore"):
        sizes = objective.approx_largest_observed * np.sqrt(objective.n / np.diag(gram))
    for decade in _DECADES if np.isfinite(sizes).all() else ():
        box: Boxes = centre[:, None] + np.outer(sizes, [-1, 1]) / 10**decade
        box = box.clip(hull[:, :1], hull[:, 1:])
        if holds_on(objective, box, point, bound):
            return box
    return None
