"""The functions that a formula can call. Names, arguments and defaults are NumPy's.

Most are written as their textbook definitions, which is safe because balls track every rounding. A
bad argument raises ValueError or IndexError, and `evaluation` adds its place in the formula.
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
