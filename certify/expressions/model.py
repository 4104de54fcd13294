"""A formula as a tape: a list of steps, each of which uses only earlier ones.

Equal steps are stored once, so derivatives share their work, and nothing needs recursion.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gmpy2 import mpq

FUNCTIONS = (
    *("exp", "expm1", "log", "log1p", "log2", "log10", "sqrt", "abs"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
    *("erf", "erfc"),
)
COMPARISONS = ("less", "equal")
NOT_ELEMENTARY = ("erf", "erfc", "min", "max", "where", *COMPARISONS)


class Step(NamedTuple):
    """An operation on earlier steps.

    `number`, `parameter` and `column` have no operands, and `literal` gives the value or position.
    `integer_power` has its exponent there. The rest are `pi`, `neg`, `add`, `sub`, `mul`, `div`,
    `pow`, the FUNCTIONS, and two that only derivatives use: `log_or_zero` and `inverse_or_zero`.

    Five more make piecewise models:

    - `less(u, v)` and `equal(u, v)` are 1 if true and 0 if false. So u ≥ v is 1 − less(u, v).
    - `where(c, u, v)` is u if c is 1, and v if c is 0. c is always one of those COMPARISONS, or a
      column that holds its exact results. The branch that is not taken may be undefined.
    - `min(u, v)` and `max(u, v)` are continuous, and their derivatives are `where` steps.

    Otherwise a step is undefined if an operand is. Derivatives treat comparisons as constants, so
    they hold only on a box throughout which each comparison that is used has one result.
    """

    operation: str
    operands: tuple[int, ...] = ()
    literal: mpq = None


class Tape:
    """A growing list of steps, in which each distinct step has one position."""

    def __init__(self, steps: Iterable[Step] = ()) -> None:
        self.steps = list(steps)
        self._positions = {step: position for position, step in enumerate(self.steps)}

    def record(self, operation: str, *operands: int, literal: mpq = None) -> int:
        """The position of this step, which is added if it is new."""
        step = Step(operation, operands, literal)
        if step not in self._positions:
            self._positions[step] = len(self.steps)
            self.steps.append(step)
        return self._positions[step]

    def number(self, value: mpq) -> int:
        return self.record("number", literal=mpq(value))


@dataclass(frozen=True, slots=True)
class Model:
    """A regression model. Its last step is the residual: the right side less the left."""

    text: str
    parameters: tuple[str, ...]
    steps: tuple[Step, ...]
    spans: Mapping[int, slice] = field(default_factory=dict, compare=False)
    """Where in the text each step but the last was first written."""
