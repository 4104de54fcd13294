"""The StRD at 100 digits in mpmath, with no proof: a peer to be timed.

A nonlinear fit is found in doubles, from the nearer start alone, and finished by Newton's method.
"""

import json

import mpmath
import numpy as np
from scipy.optimize import least_squares

from certify import registry
from certify.datasets.nist import dataset_of
from certify.expressions.evaluation import DOUBLES
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.opinions.stated import Stated
from certify.values.decimals import decimal_text
from strd import names
from strd.collection import Collection


def rough_fit(dataset):
    objective, tight = Objective(dataset), dict.fromkeys(("ftol", "xtol", "gtol"), 1e-15)
    found = least_squares(
        lambda b: objective.expand(b, DOUBLES, order=0).residuals,
        DOUBLES.array(dataset.starts[2]),
        lambda b: np.column_stack(objective.expand(b, DOUBLES, order=1).slopes),
        max_nfev=10_000,
        **tight,
    )
    return dict(zip(dataset.model.parameters, map(str, found.x), strict=True))


def solve(dataset):
    near = rough_fit(dataset) if dataset.kind == "nonlinear" else {}
    columns = [list(map(decimal_text, column)) for column in dataset.columns.values()]
    labels = next(iter(dataset.labels.values()), ())
    problem = Stated(mpmath.mp, dataset.description(), columns, labels, [], near.get)
    found = registry.part(dataset.kind, "second_opinion").recompute(problem)
    return {name: str(found[name]) for name in ("sd", "residual_sd") if name in found}


if __name__ == "__main__":
    mpmath.mp.dps = 120
    copies = filter(None, map(Collection(data_dir=None, fetch=False).find, names()))
    print(json.dumps({copy.problem.name: solve(dataset_of(copy.problem)) for copy in copies}))
