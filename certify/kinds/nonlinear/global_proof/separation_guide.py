"""Choose witnesses and cuts for `separation`. Nothing here is trusted."""

from collections.abc import Sequence

import numpy as np

from certify.kinds.nonlinear.global_proof.branching import Advice, LowerFit
from certify.kinds.nonlinear.global_proof.intervals import ULP, Doubles
from certify.kinds.nonlinear.global_proof.nearest_fit import approx_nearest
from certify.kinds.nonlinear.global_proof.separation import Enclosure, Separation
from certify.kinds.nonlinear.global_proof.terms import centres, radii
from certify.kinds.nonlinear.global_proof.verifier import Boxes

_CELLS = 2**15
"""Arrays of so many stay in the processor's cache."""
_HUGE = 1e70
_MARGIN = 0.01
"""Slabs are taken to be so much thicker, so that a witness need not be the very best."""


class SeparationGuide:
    """No linear parameter may change its sign within a box."""

    def __init__(self, separation: Separation, minimiser: Sequence[float]) -> None:
        self._separation, terms = separation, separation.terms
        self._minimiser, self._terms, self._linear = np.array(minimiser), terms.each, terms.linear
        self._others = [j for j in range(len(minimiser)) if j not in terms.linear]
        unknowns = [None, *self._linear, *self._others]
        pairs = [(t, unknowns.index(j)) for t, own in enumerate(terms.each) for j in own.parameters]
        self._owners = np.array(pairs, np.intp).reshape(-1, 2)
        self._least_norm = separation.least_norm.high.item()
        self.batch = max(_CELLS // terms.n, 1)

    def advise(self, boxes: Boxes) -> Advice:
        enclosures, count = self._separation.enclose(boxes), len(self._terms)
        reach = radii(boxes)[:, self._others, None]
        limits = np.hstack([np.ones_like(boxes[:, :1]), boxes[:, self._linear], reach * [-1, 1]])
        x = np.zeros(limits.shape[:2])
        x[:, 1:count] = self._minimiser[self._linear]
        x = x.clip(limits[..., 0], limits[..., 1])
        lows, highs = _thickened(enclosures, is_negative=limits[:, :count, 0] < 0)
        slopes = np.hstack([slab.slopes[places] for slab, places in enclosures])
        shortest, longest = approx_nearest(lows, highs, slopes, self._owners, limits, x, self._least_norm**2 / 4)
        self._look_for_lower(boxes, x, np.linalg.norm(longest, axis=1))
        is_hopeful = np.linalg.norm(shortest, axis=1) > self._least_norm
        losses = self._losses_to_slabs(boxes, enclosures, x, shortest)
        losses[:, self._linear] = self._losses_to_corners(slopes, limits, x, shortest) * is_hopeful[:, None]
        axes = np.nan_to_num(losses).argmax(axis=1)
        ends = boxes[np.arange(len(boxes)), axes]
        return Advice(self._shrunk(shortest) * is_hopeful[:, None], axes, _cuts(ends, self._minimiser[axes]))

    def _shrunk(self, residuals: Doubles) -> Doubles:
        """Of length 1, unless they are too short to be a witness."""
        lengths = np.linalg.norm(residuals, axis=1, keepdims=True)
        return np.nan_to_num(residuals / np.maximum(lengths, self._least_norm))

    def _look_for_lower(self, boxes: Boxes, x: Doubles, norms: Doubles) -> None:
        best = np.nan_to_num(norms, nan=np.inf).argmin()
        if norms[best] < self._separation.least_norm.low:
            point = centres(boxes)[best]
            point[self._linear] = 0
            point[self._linear + self._others] += x[best, 1:]
            raise LowerFit(point.tolist())

    def _losses_to_slabs(
        self, boxes: Boxes, enclosures: list[Enclosure], x: Doubles, residuals: Doubles
    ) -> Doubles:
        """By box and parameter: how much its width costs the bound, through the slabs' thickness."""
        losses = np.zeros(boxes.shape[:2])
        weights = abs(self._shrunk(residuals)) + 1 / np.sqrt(residuals.shape[1])
        for place, (slab, at) in enumerate(enclosures):
            own = (slab.blame[at] @ weights[..., None])[..., 0]
            losses[:, self._terms[place].parameters] += own * (abs(x[:, place, None]) + 1e-100)
        return losses

    def _losses_to_corners(
        self, slopes: Doubles, limits: Doubles, x: Doubles, residuals: Doubles
    ) -> Doubles:
        """The same of the linear parameters. A θ that is best at x is not at their corners."""
        pulls = np.zeros((len(x), len(self._terms), x.shape[1]))
        pulls[:, *self._owners.T] = (slopes @ self._shrunk(residuals)[..., None])[..., 0]
        is_shared = np.bincount(self._owners[:, 1], minlength=x.shape[1]) > 1
        moves = abs(pulls) @ (limits[..., 1:] * is_shared[:, None])
        widths: Doubles = np.minimum(limits[..., 1] - limits[..., 0], _HUGE)
        return (moves[..., 0] * widths[:, : len(self._terms)])[:, 1:]


def _thickened(enclosures: list[Enclosure], is_negative: Doubles) -> tuple[Doubles, Doubles]:
    """By box, term and row: the ends of the rest that give the least and the greatest residual."""
    lows, highs = [], []
    for slab, places in enclosures:
        low, high = (end.clip(-_HUGE, _HUGE) for end in (slab.rest.low, slab.rest.high))
        margin = _MARGIN * (high - low)
        lows.append((low - np.minimum(margin, _MARGIN * abs(low)) - 12 * ULP * abs(low))[places])
        highs.append((high + np.minimum(margin, _MARGIN * abs(high)) + 12 * ULP * abs(high))[places])
    least, most, is_swapped = np.stack(lows, 1), np.stack(highs, 1), is_negative[..., None]
    return np.where(is_swapped, most, least), np.where(is_swapped, least, most)





def _cuts(ends: Doubles, typical: Doubles) -> Doubles:
    """The middle of each interval: in the logarithm, if its ends are of different sizes."""
    near, far = np.sort(abs(ends), axis=1).T
    size = np.where(typical == 0, 1, abs(typical))
    near, far = np.maximum(near, np.minimum(size, far) / 1e3 * (near == 0)), np.minimum(far, 1e3 * np.maximum(size, near) / np.isinf(far))
    is_wide = (far > 2 * near) & (np.sign(ends).prod(axis=1) >= 0)
    return np.where(is_wide, np.sign(ends.sum(axis=1)) * np.sqrt(near) * np.sqrt(far), centres(ends))
