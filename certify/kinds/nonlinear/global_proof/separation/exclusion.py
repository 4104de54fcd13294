"""Exclude a box of parameters by a plane that separates its residual vectors from a small ball.

The witness is a vector w ≠ 0. Since ‖r‖ ≥ w·r / ‖w‖, a box holds no rss under U if w·r ≥ √U ‖w‖
throughout it. With r = g(θ) + Σ aₗ φₗ(θ), w·r is affine in a for each θ. So it is enough that

- the inequality holds at each corner of a's box; and
- w·φₗ ≥ 0 if aₗ can rise without limit, and w·φₗ ≤ 0 if it can fall without limit.

Each of those is about w·Σ cₜ fₜ, for known multiples cₜ of the terms fₜ. By the slabs of `terms`,
that lies in

    Σₜ cₜ (w·Rₜ) + Σ_q (Σₜ cₜ w·sₜ_q) q(box).

A box is also excluded if a term is UNDEFINED in some row, since the claim says nothing of
parameters at which the model is not defined; and if it lies inside the basin.
"""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from gmpy2 import mpq

from certify.kinds.nonlinear.global_proof.separation.functions import sqrt
from certify.kinds.nonlinear.global_proof.separation.intervals import (
    Doubles,
    Intervals,
    enclose_dot,
)
from certify.kinds.nonlinear.global_proof.separation.terms import (
    ModelTerm,
    ModelTerms,
    Monomial,
    Slab,
    enclose_monomial,
    radii,
)
from certify.kinds.nonlinear.global_proof.verifier import Boxes, Mask

Enclosure = tuple[Slab, Doubles]
"""A term's slab on each of its distinct boxes, and which of those each box has."""


class Separation:
    """The test. Its boxes are of the model's parameters, and only linear ones may be unbounded."""

    def __init__(
        self, terms: ModelTerms, domain: Boxes, bound: mpq, basin: Boxes | None = None
    ) -> None:
        """`basin` is one box that is already proved to hold no sum under the bound."""
        if not np.isfinite(np.delete(domain, terms.linear, axis=1)).all():
            raise ValueError("a parameter that is not linear needs two finite ends")
        self.terms, self.domain, self.basin = terms, domain, basin
        self.least_norm = sqrt(Intervals.holding([bound]))
        self._latest: tuple[bytes, Sequence[Enclosure]] = (b"", ())

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_latest": (b"", ())}

    def enclose(self, boxes: Boxes) -> Sequence[Enclosure]:
        """Each term's slabs. The latest are kept, read-only, as the guide asks for them first."""
        key, enclosures = self._latest  # read just once, as another thread may replace it
        if key != boxes.tobytes():
            enclosures = tuple(self._enclosure(term, boxes) for term in self.terms.each)
            self._latest = boxes.tobytes(), enclosures
        return enclosures

    def _enclosure(self, term: ModelTerm, boxes: Boxes) -> Enclosure:
        distinct, places = np.unique(boxes[:, term.parameters], axis=0, return_inverse=True)
        slab, places = self.terms.enclose(term, distinct), places.ravel()
        for array in slab.rest.low, slab.rest.high, slab.slopes, slab.is_undefined, places:
            array.setflags(write=False)
        return slab, places

    @np.errstate(all="ignore")
    def excludes(self, boxes: Boxes, witnesses: Doubles) -> Mask:
        enclosures = self.enclose(boxes)
        is_excluded: Mask = np.any([slab.is_undefined[at] for slab, at in enclosures], axis=0)
        if self.basin is not None:
            is_inside = (self.basin[:, 0] <= boxes[..., 0]) & (boxes[..., 1] <= self.basin[:, 1])
            is_excluded |= is_inside.all(axis=1)
        tried = np.isfinite(witnesses).all(axis=1) & witnesses.any(axis=1)
        own = [(slab, places[tried]) for slab, places in enclosures]
        is_excluded[tried] |= self._separates(boxes[tried], own, witnesses[tried])
        return is_excluded

    def _separates(self, boxes: Boxes, enclosures: Sequence[Enclosure], w: Doubles) -> Mask:
        """True proves that w·r ≥ √U ‖w‖ throughout that box."""
        reach = radii(boxes).T
        ranges = {each: enclose_monomial(each, reach) for each in self.terms.monomials}
        along_w = [
            (enclose_dot(w, slab.rest[at]), enclose_dot(w[:, None], Intervals.at(slab.slopes[at])))
            for slab, at in enclosures
        ]

        def least(multiples: Iterable[tuple[int, Doubles | float]]) -> Doubles:
            """A lower bound over θ on w·Σ (multiple × term), for the terms at these places."""
            total = Intervals.at(0)
            slopes: dict[Monomial, Intervals] = {}
            for place, multiple in multiples:
                rest, own = along_w[place]
                total += Intervals.at(multiple) * rest
                for j, monomial in enumerate(self.terms.each[place].derivatives):
                    slope = Intervals.at(multiple) * own[:, j]
                    slopes[monomial] = slopes[monomial] + slope if monomial in slopes else slope
            for monomial, slope in slopes.items():
                total += slope * ranges[monomial]
            return total.low

        holds, ends = np.ones(len(boxes), bool), []
        for place, parameter in enumerate(self.terms.linear, 1):
            low, high = boxes[:, parameter].T
            for sign, end in (-1, low), (1, high):
                if np.isinf(end).any():
                    holds &= np.isfinite(end) | (least([(place, sign)]) >= 0)
            # An infinite edge begins at its finite end. A whole line begins at 0.
            start = np.where(np.isfinite(low), low, np.where(np.isfinite(high), high, 0))
            ends.append((start, np.where(np.isfinite(high), high, start)))
        needed = (self.least_norm * sqrt(enclose_dot(w, Intervals.at(w)))).high
        corners = map(np.array, zip(*product(*ends), strict=True))  # each by corner and box
        return holds & np.atleast_2d(least(enumerate((1, *corners))) >= needed).all(axis=0)
