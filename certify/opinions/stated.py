"""What a second opinion is given, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Real = Any
Vector = list[Real]
Found = dict[str, Real]
"""Values by name. An array's entries have names such as `mean[0]`, counted row by row."""


@dataclass
class Stated:
    """A problem as text, with the mpmath context in which to work it out."""

    mp: Any
    description: Mapping[str, Any]
    texts: Sequence[Sequence[str]]
    """The columns. A missing value is empty."""
    groups: Sequence[str]
    weight_texts: Sequence[str]
    near: Callable[[str], str]
    """Gives 20 digits of a quantity, from which Newton's method may start."""
    group_order: Sequence[str] = ()
    """The labels of an array's entries."""

    @property
    def columns(self) -> list[Vector]:
        """A missing value is None."""
        return [[self.mp.mpf(text) if text else None for text in column] for column in self.texts]

    @property
    def weights(self) -> Vector:
        return list(map(self.mp.mpf, self.weight_texts or ["1"] * len(self.texts[0])))

    @property
    def count(self) -> Real:
        """The n from which degrees of freedom are counted: the rows, or their total frequency."""
        counted = self.description.get("weight_kind") == "frequency"
        return self.mp.fsum(self.weights) if counted else self.mp.mpf(len(self.texts[0]))

    def ratio(self, top: Real, bottom: Real) -> Real:
        """The quotient, or infinity for a zero divisor, so that other values are still found."""
        return top / bottom if bottom else self.mp.inf

    def deviations(self, x: Vector) -> Vector:
        """Each value minus the weighted mean."""
        mean = self.mp.fdot(self.weights, x) / self.mp.fsum(self.weights)
        return [value - mean for value in x]
