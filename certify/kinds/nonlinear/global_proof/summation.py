"""The one order of addition on which both methods' bounds on rounding errors rest."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def sum_by_halves(terms: NDArray[Any]) -> NDArray[np.float64]:
    """The sum along the first axis, in which no term meets more than ⌈log₂ n⌉ roundings.

    `terms` is overwritten. NumPy's own sum promises no order, and so no such bound.
    """
    while len(terms) > 1:
        kept = (len(terms) + 1) // 2
        terms[: len(terms) - kept] += terms[kept:]
        terms = terms[:kept]
    return np.asarray(terms[0])
