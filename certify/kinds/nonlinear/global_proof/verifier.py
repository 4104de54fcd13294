"""Keep account of the part of a domain that has not yet been shown to hold no lower fit.

A search may hand it anything. A box leaves the account only if a rigorous test excludes it, or if
its two halves enter. So the claim is proved when nothing is owed.
"""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from certify.errors import Undecided

Boxes = NDArray[np.float64]
"""Indexed by box, axis and end. The ends belong to the box, unless they are infinite."""
Mask = NDArray[np.bool_]


class Exclusion(Protocol):
    """A rigorous test, for one problem and one bound on its residual sum of squares."""

    @property
    def domain(self) -> Boxes:
        """Boxes in the test's own coordinates. Each parameter vector has a point in one."""

    def excludes(self, boxes: Boxes, witnesses: NDArray[Any]) -> Mask:
        """True proves that no point of that box has a sum under the bound, whatever its witness."""


class Verifier:
    """The boxes that are still owed, and the only two ways to be rid of one."""

    def __init__(self, exclusion: Exclusion, boxes: Boxes) -> None:
        self._exclusion, self._shape = exclusion, boxes.shape[1:]
        self._owed = dict.fromkeys(_keys(boxes))

    @property
    def owed(self) -> Boxes:
        """Any point of the first boxes that has a sum under the bound is in one of these."""
        return np.frombuffer(b"".join(self._owed)).reshape(-1, *self._shape)

    def discard(self, boxes: Boxes, witnesses: NDArray[Any]) -> Mask:
        """Strike out the boxes that their witnesses exclude, and say which they were."""
        is_excluded = self._exclusion.excludes(boxes, witnesses)
        self._strike_out(boxes[is_excluded])
        return is_excluded

    def split(self, boxes: Boxes, axes: NDArray[np.intp], cuts: NDArray[np.float64]) -> Boxes:
        """Replace each box by its parts on either side of a cut, and return those."""
        each = np.arange(len(boxes))
        if not ((boxes[each, axes, 0] < cuts) & (cuts < boxes[each, axes, 1])).all():
            raise Undecided("a box became too narrow to be split")
        below, above = boxes.copy(), boxes.copy()
        below[each, axes, 1] = above[each, axes, 0] = cuts
        parts = np.stack([below, above], axis=1).reshape(-1, *self._shape)
        self._strike_out(boxes)
        self._owed |= dict.fromkeys(_keys(parts))
        return parts

    def _strike_out(self, boxes: Boxes) -> None:
        for key in _keys(boxes):
            self._owed.pop(key, None)


def _keys(boxes: Boxes) -> list[bytes]:
    return [box.tobytes() for box in np.asarray(boxes, np.float64)]
