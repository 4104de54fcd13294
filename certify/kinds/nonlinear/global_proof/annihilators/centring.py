"""Choose a basis and scales in which a relation is well conditioned near a fit. Nothing is proved.

The first basis vector is the fit's own t. Its misfit is then found in balls, and is as small as the
residuals, so the test in doubles has no large terms to cancel.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat
from gmpy2 import mpq

from certify.expressions.evaluation import BALLS, Array, evaluate
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.global_proof.annihilators.exclusion import orthonormal, projected
from certify.kinds.nonlinear.global_proof.annihilators.relations import Relation, applied

_TINY = 2.0**-300

_midpoints = np.frompyfunc(arb.mid, 1, 1)


def approx_basis_and_scales(
    relation: Relation, dataset: Nonlinear, minimiser: Sequence[mpq]
) -> tuple[Array, Array]:
    """A basis for t, as rows with the fit's own t first, and a scale for each equation."""
    stencils, means = relation.stencils, relation.means
    if len(stencils) == 1:
        return np.array([[arb(1)]]), _scales(relation, np.array([arb(1)]))
    # Just beside the nodes, since a formula may have only a limit at one of them.
    nodes = [BALLS.array(means.nodes) + arb(_TINY)] * len(dataset.columns)
    steps = dataset.model.steps
    right = steps[: steps[-1].operands[0] + 1]
    fitted = evaluate(right, BALLS, BALLS.array(minimiser), nodes)[-1]
    centre = _null_vector(_misfits(stencils, relation.spanning, fitted))
    scales = _scales(relation, centre)

    # The other vectors are orthonormal as stencils, and lie along the misfit's principal axes.
    stencils = stencils * scales
    flat = stencils.reshape(len(stencils), -1)
    metric, basis = flat @ flat.T, [centre]
    largest = np.argmax(_midpoints(centre * centre * metric.diagonal()))
    for vector in np.delete(np.eye(len(stencils), dtype=object), largest, axis=0):
        for done in basis:
            vector = vector - done * ((done @ metric @ vector) / (done @ metric @ done))
        basis.append(vector * ((centre @ metric @ centre) / (vector @ metric @ vector)).sqrt())
    spanning = [vector * scales for vector in relation.spanning]
    misfits = np.array(basis[1:]) @ _misfits(stencils, spanning, means.values)
    misfits = misfits / max(_midpoints(abs(misfits)).flat)  # the data may be beyond doubles
    axes = np.linalg.svd(np.nan_to_num(misfits.astype(float)), full_matrices=False)[0]
    return _midpoints(np.array([centre, *(axes.T.astype(object) @ basis[1:])])), scales


def _misfits(stencils: Array, spanning: Sequence[Array], values: Array) -> Array:
    """For each stencil C, the part of C × values that lies off the span."""
    span = orthonormal(spanning)
    return np.array([projected(applied(stencil, values), span) for stencil in stencils])


def _null_vector(rows: Array) -> Array:
    """The combination of the rows that is nearest to zero, by a step of inverse iteration."""
    gram = rows @ rows.T
    gram += np.diag(gram.diagonal() + gram.trace() * _TINY + _TINY**3) * _TINY
    inverse = arb_mat(gram.tolist()).solve(
        arb_mat(np.eye(len(gram), dtype=int).tolist()), algorithm="approx", nonstop=True
    )
    columns = np.array(inverse.tolist())
    vector = columns[np.argmax(_midpoints(columns.diagonal()))]
    return np.asarray(_midpoints(vector * (vector @ vector).rsqrt()))


def _scales(relation: Relation, t: Array) -> Array:
    """The scales that give each equation of C(t) an error of standard deviation 1."""
    stencil, sigmas = np.tensordot(t, relation.stencils, 1), relation.means.sigmas
    variances = applied(stencil * stencil, sigmas * sigmas)
    return np.array([variance.rsqrt().mid() for variance in variances])
