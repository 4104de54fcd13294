"""Second opinions, which share no code with the solvers.

A module named for a law has `functions(mp, ...)`. It takes the law's shapes by name, as numbers
of the mpmath context `mp`, and gives the `Functions` of the standard form.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from certify.opinions.stated import Real

HALF_LINE = (0, math.inf)


class Functions(NamedTuple):
    """A law's standard form. Its functions are called only within the support."""

    density: Callable[[Real], Real]
    tails: Callable[[Real], tuple[Real, Real]]
    """The probabilities up to a point and beyond it."""
    support: tuple[Real, Real] = (-math.inf, math.inf)
    is_discrete: bool = False
    cdf_less_half: Callable[[Real], Real] | None = None
    """For a law whose median can be so near 0 that subtracting ½ from the cdf would lose it."""
