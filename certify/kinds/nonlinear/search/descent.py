"""Descend from one start in doubles, with SciPy's least squares. Nothing here is trusted."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import DOUBLES, Array
from certify.kinds.nonlinear.evaluation.objective import Objective

SEARCHES: dict[str, dict[str, Any]] = {
    "trust region": {"method": "trf"},
    "scaled trust region": {"method": "trf", "x_scale": "jac"},
    "Levenberg-Marquardt": {"method": "lm", "x_scale": "jac"},
}
_MAX_EVALUATIONS, _LEAST_EVALUATIONS = 5_000, 100
_ROWS_EVALUATED = 10**7
"""A descent's budget, in rows times evaluations, so that a long one on many rows is given up."""


def approx_minimum(
    objective: Objective, start: Sequence[mpq], search: str, *, is_brief: bool = False
) -> list[mpq]:
    """Descend from `start` in double precision, by one of the SEARCHES."""
    from scipy.optimize import least_squares  # half a second, which exact problems need not pay

    def residuals(point: Array) -> Array:
        return objective.expand(point, DOUBLES, order=0).residuals

    def jacobian(point: Array) -> Array:
        return np.column_stack(objective.expand(point, DOUBLES, order=1).slopes)

    first = DOUBLES.array(start)
    bad = np.flatnonzero(~np.isfinite(residuals(first))) + 1
    if bad.size:
        overflow = f"the residual of observation {bad[0]} is no finite double"
        raise Undecided(f"at the start, {objective.fault_near(start) or overflow}")
    most = min(_ROWS_EVALUATED // objective.n, _MAX_EVALUATIONS) // (10 if is_brief else 1)
    limits = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-15) | {
        "max_nfev": max(most, _LEAST_EVALUATIONS)
    }
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            found = least_squares(residuals, first, jacobian, **limits, **SEARCHES[search]).x
        return [mpq(float(x)) for x in found]
    except (ValueError, OverflowError, np.linalg.LinAlgError):
        raise Undecided("the search in double precision broke down") from None
