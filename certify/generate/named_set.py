"""A set that has a name, and is made and proved only when it is needed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from certify.datasets.dataset import Dataset
from certify.generate.pair import Pair
from certify.generate.plan import Plan


@dataclass(frozen=True, slots=True)
class NamedSet:
    """It pickles, so that another process can do the work."""

    name: str
    make: Callable[[], Pair]
    credit: Mapping[str, str] = field(default_factory=dict)
    """Any `origin` and `difficulty`."""
    plan: Plan | None = None
    """The family that it belongs to, if it is graded."""

    @classmethod
    def of(cls, dataset: Dataset, **credit: str) -> "NamedSet":
        return cls(dataset.name, partial(Pair, dataset), credit)

    @classmethod
    def of_pair(cls, pair: Pair) -> "NamedSet":
        return cls(pair.dataset.name, partial(replace, pair))


def sets_of(plan: Plan) -> list[NamedSet]:
    return [NamedSet(plan.name(at), partial(plan.pair, at), plan=plan) for at in plan.places]
