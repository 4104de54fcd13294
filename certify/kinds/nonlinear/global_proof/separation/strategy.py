"""Put together the test and the guide of the general method, for any formula over a domain."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import DOUBLES
from certify.expressions.structure import linear_parameters
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.kinds.nonlinear.global_proof.branching import Strategy
from certify.kinds.nonlinear.global_proof.separation.basin import widest_basin
from certify.kinds.nonlinear.global_proof.separation.exclusion import Separation
from certify.kinds.nonlinear.global_proof.separation.guide import SeparationGuide
from certify.kinds.nonlinear.global_proof.separation.intervals import Intervals
from certify.kinds.nonlinear.global_proof.separation.terms import ModelTerms
from certify.progress import stage
from certify.proofs.global_minimum import Domain

_MOST_LINEAR = 6
"""Each linear parameter doubles the corners to test. Any more are treated as nonlinear."""
_CLOSE_FIT = 1e-3
"""With residuals under this share of the largest observation, doubles may need the basin."""
_DESCRIPTION = "planes that separate Taylor enclosures of the fitted values from the data"


def terms_of(dataset: Nonlinear) -> ModelTerms:
    every = range(len(dataset.model.parameters))
    return ModelTerms(dataset, linear_parameters(dataset.model.steps, every)[:_MOST_LINEAR])


def strategy_over(
    domain: Domain, dataset: Nonlinear, terms: ModelTerms, minimiser: Sequence[mpq], bound: mpq
) -> Strategy:
    """A way to prove the bound over a domain. `minimiser` is only a hint.

    Raises: Undecided if a parameter that is not linear lacks a finite end.
    """
    hull = np.array([_outwards(*domain[name]) for name in dataset.model.parameters])
    for j, name in enumerate(dataset.model.parameters):
        if j not in terms.linear and not np.isfinite(hull[j]).all():
            raise Undecided(f"{name} needs two bounds within the range of doubles")
    sides = [
        [(low, 0), (0, high)] if j in terms.linear and low < 0 < high else [(low, high)]
        for j, (low, high) in enumerate(hull)
    ]
    objective, basin = Objective(dataset), None
    if bound < mpq(_CLOSE_FIT * objective.approx_largest_observed) ** 2 * dataset.n:
        with stage("looking for a convex basin"):
            basin = widest_basin(objective, hull, minimiser, bound)
    separation = Separation(terms, np.array(list(product(*sides)), float), bound, basin)
    guide = SeparationGuide(separation, DOUBLES.array(minimiser).tolist())
    return Strategy(separation, guide, _DESCRIPTION)


def _outwards(low: mpq | None, high: mpq | None) -> tuple[float, float]:
    """Doubles that enclose a range, with an infinity for an open end."""
    return (
        -np.inf if low is None else Intervals.holding([low]).low.item(),
        np.inf if high is None else Intervals.holding([high]).high.item(),
    )
