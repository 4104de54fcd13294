"""Prove a strict local minimum by the interval Newton method.

Let g be the gradient, X a box, H an enclosure of the Hessian over X, and c a point of X. For any
zero z of g in X, the mean value theorem gives 0 = g(c) + A(z − c), where A averages the Hessian
along the segment and so lies in H. If every matrix in H is invertible, then

    z lies in N = c − H⁻¹ g(c),

and X holds at most one zero. If N is inside X, then x ↦ c − A(x)⁻¹ g(c) maps X continuously into
itself, and its fixed point (Brouwer) is a zero.

This needs a model that is twice continuously differentiable on X, which holds because evaluation
in balls refuses any step that is not finite throughout X.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import arb, arb_mat
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS
from certify.kinds.nonlinear.evaluation.objective import Expansion, Objective
from certify.values.balls import Interval, endpoints, spanning, to_ball
from certify.values.precision import ball_precision


@dataclass(frozen=True, slots=True)
class Minimum:
    """`box` holds exactly one zero of the gradient, and the Hessian is positive definite on it."""

    objective: Objective
    box: tuple[Interval, ...]
    hessian: arb_mat
    """An enclosure of the Hessian over the whole box."""
    image: Sequence[arb] = ()
    """Balls that hold the minimiser: the image N of the box's centre."""

    @property
    def centre(self) -> list[mpq]:
        return [(low + high) / 2 for low, high in self.box]

    def surrounds(self, balls: Sequence[arb]) -> bool:
        """Whether the balls lie strictly inside the box."""
        return all(
            outer[0] < inner[0] and inner[1] < outer[1]
            for outer, inner in zip(self.box, map(endpoints, balls), strict=True)
        )


def prove_minimum(
    objective: Objective, box: Sequence[Interval], *, bits: int, box_bits: int | None = None
) -> Minimum:
    """Proves: the box holds exactly one stationary point, and it is a strict local minimum.

    `box_bits` is for the Hessian, whose enclosure is no narrower than the box at any precision.
    Raises: Undecided if the claim is false, or the box is too wide, or the bits are too few.
    """
    with ball_precision(box_bits or bits):
        [hessian] = objective.sums(list(map(spanning, box)), BALLS, Expansion.hessian, order=2)
        if not is_positive_definite(hessian):
            raise Undecided(
                "the Hessian could not be proved positive definite, "
                "as at a saddle point, at a maximum, or with redundant parameters"
            )
        claim = Minimum(objective, tuple(box), arb_mat(hessian.tolist()))
    image = enclose_minimum(claim, claim.centre, bits=bits)
    if not claim.surrounds(image):
        raise Undecided("no stationary point could be proved to lie in the box")
    return replace(claim, image=image)


def enclose_minimum(minimum: Minimum, point: Sequence[mpq], *, bits: int) -> list[arb]:
    """Balls that hold the minimiser: the image N, which is as narrow as `point` is close."""
    if not all(low <= x <= high for x, (low, high) in zip(point, minimum.box, strict=True)):
        raise Undecided("the refined point has left the box of the proof")
    with ball_precision(bits):
        centre = list(map(to_ball, point))
        gradient = minimum.objective.enclose_gradient(point, bits=bits)
        try:
            step = minimum.hessian.solve(arb_mat([[g] for g in gradient]), algorithm="precond")
        except ZeroDivisionError:
            raise Undecided("the Hessian could not be proved invertible") from None
        return [c - step[j, 0] for j, c in enumerate(centre)]


def is_positive_definite(matrix: Sequence[Sequence[arb]]) -> bool:
    """True proves it of every symmetric matrix in the enclosure, as all its pivots are positive."""
    rows = [list(row[: j + 1]) for j, row in enumerate(matrix)]
    for k in range(len(rows)):
        pivot = rows[k][k]
        if not (pivot.is_finite() and pivot > 0):
            return False
        for i in range(k + 1, len(rows)):
            for j in range(k + 1, i + 1):
                rows[i][j] -= rows[i][k] * rows[j][k] / pivot
    return True
