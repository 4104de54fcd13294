"""Propose a witness and a cut for each box of a relation's coefficients. Nothing is proved."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, solveh_banded

from certify.errors import Undecided
from certify.kinds.nonlinear.global_proof.annihilators.exclusion import (
    Annihilator,
    Doubles,
    spread,
)
from certify.kinds.nonlinear.global_proof.annihilators.recovery import Recovery
from certify.kinds.nonlinear.global_proof.branching import Advice, LowerFit
from certify.kinds.nonlinear.global_proof.verifier import Boxes

_NUMBERS_IN_A_BATCH = 30_000
"""Boxes times nodes. The arrays of such a batch stay in the cache."""
_RIDGES = (1e-15, 1e-13, 1e-10)
"""Added in turn to a diagonal, as a share of it, until its matrix can be factored."""


@dataclass(frozen=True, slots=True)
class AnnihilatorGuide:
    test: Annihilator
    recovery: Recovery

    @property
    def batch(self) -> int:
        return max(_NUMBERS_IN_A_BATCH // len(self.test.sigmas), 4)

    def advise(self, boxes: Boxes) -> Advice:
        witnesses, points, values = approx_witnesses(self.test, boxes)
        images = self.test.sigmas * spread(self.test.stencils, witnesses)
        widths = boxes[:, :, 1] - boxes[:, :, 0]
        effects = widths * np.sqrt(np.einsum("bji,bji->bj", images, images))
        axes = np.argmax(np.where(widths > 0, effects, -1), axis=1)
        suspects = [np.argmin(values), np.argmin(widths.max(axis=1))]
        self._stop_if_hopeless(boxes[suspects], witnesses[suspects], points[suspects])
        return Advice(witnesses, axes, boxes[np.arange(len(boxes)), axes].mean(axis=1))

    def _stop_if_hopeless(self, boxes: Boxes, witnesses: Doubles, points: Doubles) -> None:
        """Raise LowerFit or Undecided if a single point cannot be excluded, as no cut will then
        help."""
        points = points[~self.test.excludes(boxes, witnesses)]
        if not len(points):
            return
        singles = np.stack([points, points], axis=2)
        stuck = points[~self.test.excludes(singles, approx_witnesses(self.test, singles)[0])]
        if not len(stuck):
            return
        if (parameters := self.recovery.approx_lower_fit(self.test, stuck[0])) is not None:
            raise LowerFit(parameters)
        raise Undecided(
            "the proof over all real parameters covers a wider family of curves than the model, "
            "and either one of those fits better, or rounding errors hide that none does"
        )


def approx_witnesses(test: Annihilator, boxes: Boxes) -> tuple[Doubles, Doubles, Doubles]:
    """For each box: a witness, the t where it is weakest, and an estimate of (rss − E)/ρ² there.

    Let S be the mean of C(t) σ² C(t)ᵀ over the vertices, and g(t) the misfit. Off the span, the
    witness is S⁻¹ g(t), at the t of the box that makes g(t)·S⁻¹ g(t) least.
    """
    count = len(test.misfits)
    sides = np.concatenate([test.misfits, test.span])
    solved = _solved(_mean_covariances(test, boxes), sides)
    products = (solved.reshape(-1, sides.shape[1]) @ sides.T).reshape(len(boxes), len(sides), -1)
    # Lagrange's multipliers keep the witness off the span.
    multipliers = _ridge_solve(products[:, count:, count:], products[:, count:, :count])
    solved = solved[:, :count] - multipliers.transpose(0, 2, 1) @ solved[:, count:]
    forms = solved @ test.misfits.T
    points = _least_points(forms, boxes[:, :, 0], boxes[:, :, 1])
    witnesses = (points[:, None] @ solved)[:, 0]
    witnesses -= (witnesses @ test.span.T) @ test.span
    witnesses /= abs(witnesses).max(axis=1, keepdims=True)
    return witnesses, points, np.einsum("bi,bij,bj->b", points, forms, points)


def _mean_covariances(test: Annihilator, boxes: Boxes) -> Doubles:
    """The diagonals of each box's S, from the main one down, padded with zeros."""
    _, bands, size = test.stencils.shape
    stencils = test.stencils * np.array([test.sigmas[m : m + size] for m in range(bands)])
    at_centres = np.tensordot(boxes.mean(axis=2), stencils, 1)
    variances = ((boxes[:, :, 1] - boxes[:, :, 0]) / 2) ** 2
    diagonals = np.zeros((bands, len(boxes), size))
    for lag in range(min(bands, size)):
        central, each = (
            np.einsum("amk,amk->ak", c[:, lag:, : size - lag], c[:, : bands - lag, lag:])
            for c in (at_centres, stencils)
        )
        diagonals[lag, :, : size - lag] = central + variances @ each
    return diagonals


def _solved(diagonals: Doubles, sides: Doubles) -> Doubles:
    """S⁻¹ times each side, by box and side. The boxes' matrices are blocks of one banded matrix."""
    bands, count, size = diagonals.shape
    if bands == 1:  # the ridge is for a denominator that vanishes at a node
        return np.asarray(sides / (diagonals[0][:, None] + _RIDGES[0]))
    for ridge in _RIDGES:
        diagonals[0] = diagonals[0] * (1 + ridge) + 1e-30
        try:
            solved = solveh_banded(
                diagonals.reshape(bands, -1), np.tile(sides, count).T, lower=True
            )
        except LinAlgError:
            continue
        return np.asarray(solved.T.reshape(len(sides), count, size).transpose(1, 0, 2))
    raise Undecided("the recurrence is too ill-conditioned for doubles")


def _ridge_solve(matrices: Doubles, sides: Doubles) -> Doubles:
    """The matrices are positive semidefinite, and a singular one must not stop the others."""
    identity = np.eye(matrices.shape[1])
    for ridge in _RIDGES:
        try:
            ridged = matrices + identity * (ridge * abs(matrices) + 1e-100)
            return np.asarray(np.linalg.solve(ridged, sides))
        except LinAlgError:
            continue
    raise Undecided("the relation is too ill-conditioned for doubles")


def _least_points(forms: Doubles, low: Doubles, high: Doubles) -> Doubles:
    """Where each quadratic form is least in its box: by coordinates, then by Newton's step."""
    points, axes = (low + high) / 2, range(low.shape[1])
    for _ in axes:
        for j in axes:
            step = np.einsum("bk,bk->b", forms[:, j], points) / (forms[:, j, j] + 1e-100)
            points[:, j] = np.clip(points[:, j] - step, low[:, j], high[:, j])
        is_free = (low < points) & (points < high)
        among_free = np.where(is_free[:, None] & is_free[:, :, None], forms, np.eye(len(axes)))
        slopes = is_free * np.einsum("bjk,bk->bj", forms, points)
        steps = -_ridge_solve(among_free, slopes[:, :, None])[:, :, 0]
        room = np.where(steps > 0, high - points, points - low)
        shares = np.divide(room, abs(steps), out=np.ones_like(room), where=abs(steps) > room)
        points = np.clip(points + shares.min(axis=1, keepdims=True) * steps, low, high)
    return points
