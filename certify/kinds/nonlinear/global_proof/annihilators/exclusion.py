"""Exclude a box of a relation's coefficients t, by one witness λ.

The symbols are those of `relations`. If the bound U is at most the pure error E, there is nothing
to prove. Otherwise let ρ² = U − E.

Setting up. The search chooses a basis for t, which is proved invertible, and a scale for each
equation. Neither changes the relation. Balls then enclose an orthonormal basis Qₗ of P, and gⱼ = Π
Cⱼ y / ρ, where Π projects off P. The first basis vector is the certified fit's own t, so y cancels
against the fit here, in balls, and not later in doubles.

The domain. Any multiple of t serves, so the faces tⱼ = 1, |tᵢ| ≤ 1 of a cube cover all parameters,
however large.

The test. For any λ, let μ = Π λ. By the relation, μ·C(t) f = 0, so

    ρ λ·g(t) = μ·C(t) (y − f) ≤ ‖σ C(t)ᵀ μ‖ ‖(y − f) / σ‖.

The rss therefore exceeds U wherever

    λ·g(t) > ‖σ C(t)ᵀ λ‖ + Σⱼ |tⱼ| Σₗ |Qₗ·λ| ‖σ Cⱼᵀ Qₗ‖,

since the right side is at least ‖σ C(t)ᵀ μ‖. The left is linear in t and the right is convex, so it
is enough to test a box's vertices.

Rounding. The test runs in doubles, with u = 2⁻⁵³, and uses only sums, products and square roots. It
requires |λₖ| ≤ 1, |tⱼ| ≤ 1, at most 2¹⁵ nodes, 5 coefficients and 9 bands, and balls under 2¹⁰⁰ in
size and 2⁻⁴⁰⁰ in radius. So nothing overflows, and a NaN fails. The right side is raised by three
allowances:

- 32 u times the sum of the terms' sizes, for each sum of mixed signs. The long ones are added by
  halves, so no term meets more than 23 roundings.
- 2¹⁷ u of itself, for the sums of one sign, in any order.
- 2⁻¹⁰⁰, for underflow and the balls' radii.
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
    """The test. Its arrays are exact ones rounded to doubles, with t in the chosen basis."""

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
    """Whether the relation is small enough for the allowances for rounding to hold."""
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
    """The dot product of each row of a with each row of b, added by halves."""
    terms = np.ascontiguousarray(b.T[:, :, None]) * np.ascontiguousarray(a.T[:, None, :])
    return sum_by_halves(terms).T


def _norms(vectors: Doubles) -> Doubles:
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))


def _rounded(balls: Array) -> Doubles:
    if not all(abs(b) < _LARGEST and arb(b).rad() < _WIDEST for b in balls.flat):
        raise Undecided("the relation cannot be held in doubles")
    return balls.astype(np.float64)
