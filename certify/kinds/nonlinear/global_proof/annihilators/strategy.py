"""Put together the test and the guide, for a model whose shape is recognised."""

from collections.abc import Sequence

from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import DOUBLES
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.global_proof.annihilators.centring import approx_basis_and_scales
from certify.kinds.nonlinear.global_proof.annihilators.exclusion import (
    enclose_annihilator,
    is_within_limits,
)
from certify.kinds.nonlinear.global_proof.annihilators.guide import AnnihilatorGuide
from certify.kinds.nonlinear.global_proof.annihilators.recovery import Recovery
from certify.kinds.nonlinear.global_proof.annihilators.relations import Relation, enclose_relation
from certify.kinds.nonlinear.global_proof.branching import Strategy
from certify.progress import stage
from certify.values.precision import ball_precision

_BITS = 1024
_MOST_WORK = 2_000_000
"""The most operations on balls, roughly, in each part of the setting up: a few seconds' worth."""


def strategy_for(dataset: Nonlinear, minimiser: Sequence[mpq], bound: mpq) -> Strategy | None:
    """A way to prove that no real parameters give a sum of squares under the bound.

    The claim is of all parameters at which the model is defined in every row. `minimiser` is only
    a hint. None if the model's shape is not recognised, or the problem is too large.
    """
    if dataset.n * len(dataset.model.steps) * (len(minimiser) + 1) > _MOST_WORK:
        return None
    with stage("looking for equations that every fit obeys"), ball_precision(_BITS):
        try:
            relation = enclose_relation(dataset)
            if relation is None or not _is_practical(relation):
                return None
            basis, scales = approx_basis_and_scales(relation, dataset, minimiser)
            test = enclose_annihilator(relation, bound, basis, scales)
        except Undecided:
            return None
    nodes, start = DOUBLES.array(relation.means.nodes), DOUBLES.array(minimiser)
    guide = AnnihilatorGuide(test, Recovery(dataset, nodes, start, float(bound)))
    return Strategy(test, guide, relation.description)


def _is_practical(relation: Relation) -> bool:
    coefficients, _, equations = relation.stencils.shape
    work = equations * (coefficients + len(relation.spanning)) ** 2
    return is_within_limits(relation) and coefficients <= equations + 1 and work <= _MOST_WORK
