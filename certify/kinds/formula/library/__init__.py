"""The functions that a formula can call. Names, arguments and defaults are NumPy's.

Most are written by their plain definitions, which is safe, as nothing is rounded unawares.
A bad argument raises ValueError or IndexError, which `evaluation` gives a place.
"""

from certify.kinds.formula.library import entrywise, matrices, reductions, shapes  # noqa: F401 (they fill the table)
from certify.kinds.formula.library.table import (
    COMPARISONS,
    DECISIONS,
    FUNCTIONS,
    OPERATORS,
    gives_a_mask,
)

__all__ = ["COMPARISONS", "DECISIONS", "FUNCTIONS", "OPERATORS", "gives_a_mask"]
