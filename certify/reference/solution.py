"""What a reference solver returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from certify.data.dataset import Dataset
from certify.data.numbers import Column
from certify.reference.sensitivity import Sensitivities
from certify.values.value import Value


@dataclass(frozen=True, kw_only=True)
class Truths:
    """All that is needed to score answers."""

    values: Mapping[str, Value]
    sensitivity: Sensitivities
    sign_free: Sequence[Sequence[str]] = ()
    """Groups of quantities that are just as right with all their signs changed together."""
    vectors: Mapping[str, Callable[[], Column]] = field(default_factory=dict)
    """Exact results with an entry for each observation. They are scored, but not printed."""

    def __getitem__(self, quantity: str) -> Value:
        return self.values[quantity]


@dataclass(frozen=True)
class Solution(Truths):
    dataset: Dataset
    method: str
    """What was proved, and how."""
    starts: Mapping[int, bool] = field(default_factory=dict)
    """For each start of a search, whether it was proved to lead to this solution."""
