"""What a reference solver returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from certify.datasets.dataset import Dataset
from certify.proofs.sensitivity import Sensitivities
from certify.spec.quantities import Declarations
from certify.values.decimals import Column
from certify.values.value import Value

EXACT_METHOD = "exact rational arithmetic"


@dataclass(frozen=True, kw_only=True)
class Truths(ABC):
    """All that is needed to score answers."""

    values: Mapping[str, Value]
    sensitivity: Sensitivities
    vectors: Mapping[str, Callable[[], Column]] = field(default_factory=dict)
    """Exact results with an entry for each observation. They are scored, but not printed."""

    @property
    @abstractmethod
    def quantities(self) -> Declarations:
        """What each quantity means, and what it can be."""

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
