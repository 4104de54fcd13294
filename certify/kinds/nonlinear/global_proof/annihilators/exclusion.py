"""Exclude a box of a relation's coefficients t, by one witness λ.

Let Π project off the span, so that Π C(t) f = 0, and let μ = Π λ. With y for the means,

    μ·C(t) y = μ·C(t) (y − f) ≤ ‖σ C(t)ᵀ μ‖ ‖(y − f) / σ‖.

So the sum of squares is above the bound wherever μ·C(t) y / ρ > ‖σ C(t)ᵀ μ‖, where ρ² is the bound
less the pure error. The left side is linear in t and the right is convex, so a box's vertices do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from flint import arb, arb_mat
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import Undecided
from certify.expressions.evaluation import Array
from certify.kinds.nonlinear.global_proof.annihilators.relations import Relation, applied
from certify.kinds.nonlinear.global_proof.summation import sum_by_halves
from certify.kinds.nonlinear.global_proof.verifier import Boxes, Mask
from certify.values.balls import sqrt_of_nonnegative, to_ball

Doubles = NDArray[np.float64]

_MOST_NODES, _MOST_COEFFICIENTS, _MOST_BANDS = 2**15, 5, 9
_LARGEST, _WIDEST = 2.0**100, 2.0**-400
"""The limits on the size and the radius of a ball that is rounded. Nothing can then overflow."""

# With u = 2⁻⁵³, and a ball's conversion counted as 2 u, the limits above give these three bounds.
_SIGNED_ERROR = 2.0**-48
"""32 u, of the sum of the terms' sizes. A term meets at most 2 + 1 + 15 + 5 roundings in
`_dots` and the sum over t, or 2 + 9 + 3 + 5 in `spread` and that sum."""
_UNSIGNED_ERROR = 2.0**-36
"""2¹⁷ u, of the result. Terms of one sign, added in any order, meet two sums of up to 2¹⁵
terms, and a few more roundings."""
_ABSOLUTE_ERROR = 2.0**-100
"""Far more than all that is lost to underflow, or with the balls' radii."""


@dataclass(frozen=True, slots=True)
class Annihilator:
    """Its arrays are exact ones rounded. C_j is the relation's matrix for the j-th basis vector."""

    domain: Boxes
    stencils: Doubles
    sigmas: Doubles
    span: Doubles
    """Orthonormal rows Q_l, so that Π λ = λ − Σ (Q_l·λ) Q_l."""
    leaks: Doubles
    """‖σ C_jᵀ Q_l‖, by l and j."""
    misfits: Doubles
    """Π C_j y / ρ, by j."""

    def excludes(self, boxes: Boxes, witnesses: Doubles) -> Mask:
        """True proves that no parameters whose t is in that box give a sum under the bound."""
        witnesses = np.asarray(witnesses, np.float64)
        is_bounded = (abs(witnesses) <= 1).all(axis=1) & (abs(boxes) <= 1).all(axis=(1, 2))
        axes = range(len(self.stencils))
        vertices = boxes[:, axes, list(product((0, 1), repeat=len(axes)))]

        left = np.einsum("bvj,bj->bv", vertices, _dots(witnesses, self.misfits))
        right = _norms(vertices @ (self.sigmas * spread(self.stencils, witnesses)))

        # For each j: what rounding can have done to either side, and what λ in place of μ can.
        sizes = abs(witnesses)
        rounding = sizes @ abs(self.misfits).T
        rounding += _norms(self.sigmas * spread(abs(self.stencils), sizes))
        in_span = abs(_dots(witnesses, self.span)) + _SIGNED_ERROR * (sizes @ abs(self.span).T)
        errors = _SIGNED_ERROR * rounding + in_span @ self.leaks
        right += np.einsum("bvj,bj->bv", abs(vertices), errors)

        holds = left > right * (1 + _UNSIGNED_ERROR) + _ABSOLUTE_ERROR
        return np.asarray(is_bounded & holds.all(axis=1))


def enclose_annihilator(relation: Relation, bound: mpq, basis: Array, scales: Array) -> Annihilator:
    """The test for this bound, with t in this basis, and each equation multiplied by its scale.

    Any basis and scales are safe. Raises: Undecided, if they or the relation cannot be used.
    """
    means = relation.means
    if not is_within_limits(relation):
        raise Undecided("the relation is too large for the bounds on rounding")
    if not abs(arb_mat(basis.tolist()).det()) > 0:
        raise Undecided("the basis may be singular")
    stencils = np.tensordot(basis, relation.stencils, 1) * scales
    span = orthonormal([vector * scales for vector in relation.spanning])
    domain, radius = _faces(len(basis)), (to_ball(bound) - means.pure_error).sqrt()
    if to_ball(bound) <= means.pure_error:  # no curve at all is under the bound
        domain, radius = domain[:0], arb(1)
    misfits = [projected(applied(c, means.values), span) / radius for c in stencils]
    rows = np.array(span, object).reshape(len(span), len(scales))
    images = means.sigmas * spread(stencils, rows)
    leaks = np.frompyfunc(sqrt_of_nonnegative, 1, 1)((images * images).sum(axis=2))
    arrays = (stencils, means.sigmas, rows, leaks, np.array(misfits))
    return Annihilator(domain, *map(_rounded, arrays))


def is_within_limits(relation: Relation) -> bool:
    (coefficients, bands, _), nodes = relation.stencils.shape, len(relation.means.nodes)
    return bool(
        coefficients <= _MOST_COEFFICIENTS and bands <= _MOST_BANDS and nodes <= _MOST_NODES
    )


def orthonormal(vectors: Sequence[Array]) -> list[Array]:
    """By Gram and Schmidt. The balls are not finite unless the vectors are proved independent."""
    done: list[Array] = []
    for vector in vectors:
        rest = projected(vector, done)
        done.append(rest / np.dot(rest, rest).sqrt())
    return done


def projected(vector: Array, span: Sequence[Array]) -> Array:
    """What is left of a vector, without its parts along some orthonormal ones."""
    for unit in span:
        vector = vector - unit * (unit @ vector)
    return vector


def spread(stencils: Array, vectors: Array) -> Array:
    """C_jᵀ λ, by λ and j."""
    count, bands, size = stencils.shape
    result = np.zeros((len(vectors), count, size + bands - 1), stencils.dtype)
    for m in range(bands):
        result[:, :, m : m + size] += stencils[:, m] * vectors[:, None]
    return result


def _faces(size: int) -> Boxes:
    """The faces t_j = 1 of a cube. Any t ≠ 0 has a multiple on one, which serves as well."""
    faces = np.tile([-1.0, 1.0], (size, size, 1))
    faces[range(size), range(size), 0] = 1
    return faces


def _dots(a: Doubles, b: Doubles) -> Doubles:
    """Each row of a with each row of b. Added by halves, a term meets ⌈log₂ n⌉ additions."""
    terms = np.ascontiguousarray(b.T[:, :, None]) * np.ascontiguousarray(a.T[:, None, :])
    return sum_by_halves(terms).T


def _norms(vectors: Doubles) -> Doubles:
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))


def _rounded(balls: Array) -> Doubles:
    if not all(abs(b) < _LARGEST and arb(b).rad() < _WIDEST for b in balls.flat):
        raise Undecided("the relation cannot be held in doubles")
    return balls.astype(np.float64)
