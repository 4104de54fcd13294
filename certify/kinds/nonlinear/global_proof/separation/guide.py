"""Choose witnesses and cuts for `Separation`. Nothing here is trusted."""

from collections.abc import Sequence

import numpy as np

from certify.kinds.nonlinear.global_proof.branching import Advice, LowerFit
from certify.kinds.nonlinear.global_proof.separation.exclusion import Enclosure, Separation
from certify.kinds.nonlinear.global_proof.separation.functions import LEFT_TO_ARB
from certify.kinds.nonlinear.global_proof.separation.intervals import ULP, Doubles
from certify.kinds.nonlinear.global_proof.separation.nearest_fit import (
    Relaxation,
    approx_nearest,
    shortest,
)
from certify.kinds.nonlinear.global_proof.separation.terms import (
    ModelTerms,
    centres,
    enclose_monomial,
    radii,
)
from certify.kinds.nonlinear.global_proof.verifier import Boxes

_CELLS = 2**17
"""Rows times boxes in a batch. That many take about a quarter of a second."""
_HUGE = 1e70
"""Larger numbers are clipped to this, whose fourth power is still a double."""
_MARGIN = 0.01
"""Slabs are thickened by this share, so that a witness need not be the very best."""
_STRIDE = 1e3
"""To cut in the logarithm, an end of 0 or ∞ is put at this factor from the parameter's size."""


class SeparationGuide:
    """The guide. It needs boxes within which no linear parameter changes sign."""

    def __init__(self, separation: Separation, minimiser: Sequence[float]) -> None:
        self._separation, terms = separation, separation.terms
        self._minimiser, self._terms, self._linear = np.array(minimiser), terms.each, terms.linear
        self._others = [j for j in range(len(minimiser)) if j not in terms.linear]
        unknowns = [None, *self._linear, *terms.monomials]
        pairs = [
            (t, unknowns.index(m)) for t, own in enumerate(terms.each) for m in own.derivatives
        ]
        self._monomials = terms.monomials
        self._owners = np.array(pairs, np.intp).reshape(-1, 2)
        self._least_norm = separation.least_norm.high.item()
        self.batch = max(_CELLS // (terms.n * _cost_of_a_row(terms)), 1)

    def advise(self, boxes: Boxes) -> Advice:
        enclosures = self._separation.enclose(boxes)
        problem = self._relaxation(boxes, enclosures)
        guess = np.concatenate([[1], self._minimiser[self._linear], np.zeros(len(self._monomials))])
        guesses = guess.clip(problem.limits[..., 0], problem.limits[..., 1])
        x, ends = approx_nearest(problem, guesses, bound=self._least_norm**2)
        self._look_for_lower(boxes, problem, x)
        lengths = np.linalg.norm(residuals := shortest(ends), axis=1, keepdims=True)
        directions = np.nan_to_num(residuals / np.maximum(lengths, self._least_norm))
        witnesses = directions * (lengths > self._least_norm)
        losses = self._losses_to_slabs(boxes, enclosures, x, directions)
        losses[:, self._linear] = self._losses_to_corners(problem, witnesses)
        axes = np.nan_to_num(losses).argmax(axis=1)
        cuts = _middles(boxes[np.arange(len(boxes)), axes], self._minimiser[axes])
        return self._around_basin(boxes, Advice(witnesses, axes, cuts))

    def _relaxation(self, boxes: Boxes, enclosures: Sequence[Enclosure]) -> Relaxation:
        reach, count = radii(boxes).T, len(self._terms)
        limits = np.ones((len(boxes), count + len(self._monomials), 2))
        limits[:, 1:count] = boxes[:, self._linear]
        for place, monomial in enumerate(self._monomials, count):
            span = enclose_monomial(monomial, reach)
            limits[:, place, 0], limits[:, place, 1] = span.low, span.high
        lows, highs, margins = [], [], []
        for term, (slab, places) in enumerate(enclosures):
            low, high = (end.clip(-_HUGE, _HUGE) for end in (slab.rest.low, slab.rest.high))
            below, above = _margin(low, high), _margin(high, low)
            low, high = (low - below)[places], (high + above)[places]
            margins.append(np.minimum(below, above)[places])
            is_negative = limits[:, term, :1] < 0
            lows.append(np.where(is_negative, high, low))
            highs.append(np.where(is_negative, low, high))
        slopes = np.hstack([slab.slopes[places] for slab, places in enclosures])
        low, high, margin = (np.stack(each, axis=1) for each in (lows, highs, margins))
        return Relaxation(low, high, margin, slopes, self._owners, limits)

    def _look_for_lower(self, boxes: Boxes, problem: Relaxation, x: Doubles) -> None:
        """Raise LowerFit if some box's best point fits better than the bound, by its slabs.

        The relaxation let the monomials of the second degree vary freely. Here they are computed
        from those of the first, so that x stands for real parameters.
        """
        x, count, steps = x.copy(), len(self._terms), np.zeros(boxes.shape[:2])
        for place, (j, *other) in enumerate(self._monomials, count):
            if not other:
                steps[:, j] = x[:, place]
        for place, (j, *other) in enumerate(self._monomials, count):
            for k in other:
                x[:, place] = steps[:, j] * steps[:, k] / (2 if j == k else 1)
        longest = np.linalg.norm(abs(problem.change(0 * x, x)).max(axis=1), axis=1)
        best = np.nan_to_num(longest, nan=np.inf).argmin()
        if longest[best] < self._separation.least_norm.low:
            point = centres(boxes[best]) + steps[best]
            point[self._linear] = x[best, 1:count]
            raise LowerFit(point.tolist())

    def _losses_to_slabs(
        self, boxes: Boxes, enclosures: Sequence[Enclosure], x: Doubles, directions: Doubles
    ) -> Doubles:
        """By box and parameter: what its width costs the bound, through the slabs' thickness."""
        losses = np.zeros(boxes.shape[:2])
        weights = abs(directions) + 1 / np.sqrt(directions.shape[1])
        for term, (slab, places) in enumerate(enclosures):
            own = (slab.blame[places] @ weights[..., None])[..., 0]
            losses[:, self._terms[term].parameters] += own * (abs(x[:, term, None]) + 1 / _HUGE)
        return losses

    def _losses_to_corners(self, problem: Relaxation, witnesses: Doubles) -> Doubles:
        """By box and linear parameter: what its width costs the bound.

        It costs only where terms share a θ, since each corner may then be worst at another θ.
        """
        term, unknown = self._owners.T
        is_shared = np.bincount(unknown, minlength=1)[unknown] > 1
        pulls = abs(problem.slopes @ witnesses[..., None])[..., 0] * problem.limits[:, unknown, 1]
        by_term = (pulls * is_shared) @ np.eye(len(self._terms))[term]
        widths = np.minimum(np.diff(problem.limits)[:, : len(self._terms), 0], _HUGE)
        losses: Doubles = (by_term * widths)[:, 1:]
        return losses

    def _around_basin(self, boxes: Boxes, advice: Advice) -> Advice:
        """A box that meets the basin, and whose θ are no wider, is cut along one of its faces."""
        if (basin := self._separation.basin) is None:
            return advice
        overlaps = (boxes[..., 0] < basin[:, 1]) & (basin[:, 0] < boxes[..., 1])
        meets = (overlaps | (boxes == basin).all(axis=2)).all(axis=1)
        is_small = (np.diff(boxes) <= np.diff(basin))[:, self._others, 0].all(axis=1)
        crosses = (boxes[..., :1] < basin) & (basin < boxes[..., 1:])
        faces = crosses.reshape(len(boxes), -1).argmax(axis=1)
        return Advice(
            advice.witnesses,
            np.where(meets & is_small, faces // 2, advice.axes),
            np.where(meets & is_small, basin.ravel()[faces], advice.cuts),
        )


def _cost_of_a_row(terms: ModelTerms) -> int:
    """Roughly how many times as long as a short formula's one row takes."""
    slow = sum(step.operation in LEFT_TO_ARB for step in terms.steps)
    return 1 + len(terms.steps) // 200 + (len(terms.monomials) // 16) ** 2 + 4 * slow


def _margin(end: Doubles, other: Doubles) -> Doubles:
    """How far to move one end of a rest outwards: never so far as to change its sign."""
    thicker: Doubles = _MARGIN * np.minimum(abs(other - end), abs(end))
    return thicker + 12 * ULP * abs(end)


def _middles(ends: Doubles, usual: Doubles) -> Doubles:
    """The middle of each interval: in the logarithm, if its ends are of different sizes."""
    near, far = np.sort(abs(ends), axis=1).T
    size = np.where(usual == 0, 1, abs(usual))
    far = np.where(np.isinf(far), np.maximum(size, near) * _STRIDE, far)
    near = np.where((near == 0) & (far > size / _STRIDE), np.minimum(size, far) / _STRIDE, near)
    is_wide = (near > 0) & (far > 2 * near) & (np.sign(ends).prod(axis=1) >= 0)
    in_logarithm = np.sign(ends.sum(axis=1)) * np.sqrt(near) * np.sqrt(far)
    return np.where(is_wide, in_logarithm, centres(ends))
