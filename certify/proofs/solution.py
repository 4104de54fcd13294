"""What a reference solver returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from gmpy2 import mpq

from certify.datasets.dataset import Dataset
from certify.proofs.sensitivity import Sensitivities
from certify.spec.quantities import Declarations
from certify.values.decimals import Column
from certify.values.value import Value

Span = tuple[Value, Value]
"""The values from one to the other, in either order."""

EXACT_METHOD = "exact rational arithmetic"


@dataclass(frozen=True, kw_only=True)
class Truths(ABC):
    """All that is needed to score answers."""

    values: Mapping[str, Value]
    sensitivity: Sensitivities
    vectors: Mapping[str, Callable[[], Column]] = field(default_factory=dict)
    """Exact results with an entry for each observation. They are scored, but not printed."""
    nearby: Callable[[mpq], Sequence[Span]] = lambda _: ()
    """Where a value jumps, K says nothing. This gives those for inputs within a relative error."""

    @property
    @abstractmethod
    def quantities(self) -> Declarations:
        """What each quantity means, and what it can be."""

    @property
    @abstractmethod
    def n(self) -> int:
        """The number of observations."""

    @property
    @abstractmethod
    def is_search(self) -> bool:
        """Whether programs search for these values, and stop at a tolerance."""

    def __getitem__(self, quantity: str) -> Value:
        return self.values[quantity]


@dataclass(frozen=True)
class Solution(Truths):
    dataset: Dataset
    method: str
    """What was proved, and how."""
    starts: Mapping[int, bool] = field(default_factory=dict)
    """For each start of a search, whether it was proved to lead to this solution."""
    one_pass: Collection[str] = ()
    """Deferred values that one more pass over large data gives, while those are still at hand."""

    @property
    def quantities(self) -> Declarations:
        return self.dataset.quantities

    @property
    def n(self) -> int:
        return self.dataset.n

    @property
    def is_search(self) -> bool:
        return self.dataset.spec.is_search
