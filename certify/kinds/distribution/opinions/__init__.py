"""Second opinions, which share no code with the solvers.

A module named for a law has `functions(mp, ...)`. It takes the law's shapes by name, as numbers
of the mpmath context `mp`, and gives the `Functions` of the standard form.
"""

from collections.abc import Callable
from typing import NamedTuple

from certify.opinions.stated import Real


class Functions(NamedTuple):
    density: Callable[[Real], Real]
    tails: Callable[[Real], tuple[Real, Real]]
    """The probabilities up to a point and beyond it."""
    is_discrete: bool = False
