"""What a reference solver returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from certify.data.dataset import Dataset
from certify.reference.sensitivity import Sensitivities
from certify.values.value import Value


@dataclass(frozen=True, slots=True)
class Certificate:
    dataset: Dataset
    method: str
    """What was proved, and how."""
    values: Mapping[str, Value]
    sensitivity: Sensitivities
    starts: Mapping[int, bool] = field(default_factory=dict)
    """For each start of a search, whether it was proved to lead to this solution."""

    def __getitem__(self, quantity: str) -> Value:
        return self.values[quantity]
