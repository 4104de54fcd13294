"""Datasets that are named at once but made on demand, and the plan of those in a family."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from gmpy2 import mpq

from certify.datasets.dataset import Dataset
from certify.errors import InputError
from certify.generate.draws import Draws
from certify.generate.families import families
from certify.generate.family import Family
from certify.generate.pair import Pair
from certify.generate.settings import resolve


@dataclass(frozen=True, slots=True)
class NamedSet:
    """A name and a way to make its pair. It pickles, so that another process can do the work."""

    name: str
    make: Callable[[], Pair]
    credit: Mapping[str, str] = field(default_factory=dict)
    """The set's `origin` and `difficulty`, where they are known."""
    plan: "Plan | None" = None
    """The plan of its family, if it is graded."""
    scored: tuple[str, ...] = ()
    """The quantities that an audit scores. If empty, its family chooses them, or else all are."""
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    """Other files for a release to hold beside its data, by their suffixes."""
    prove_global: bool = False
    """Whether a release is to prove its minimum global, if it is a fit."""

    @classmethod
    def of(cls, dataset: Dataset, **credit: str) -> "NamedSet":
        return cls(dataset.name, partial(Pair, dataset), credit)

    @classmethod
    def of_pair(cls, pair: Pair) -> "NamedSet":
        return cls(pair.dataset.name, partial(replace, pair))


class Plan:
    """A family with its settings and seed chosen. It gives the same pairs on any machine."""

    def __init__(
        self, family: Family, given: Mapping[str, str], *, seed: int, replicates: int | None
    ) -> None:
        self.family, self.seed, self._given = family, seed, given
        self.replicates = family.replicates if replicates is None else replicates
        self._values = resolve(family.settings, given, owner=family.name)
        self.settings = {name: given.get(name, s.default) for name, s in family.settings.items()}
        first, last, count, listed = (self._values.pop(name) for name in family.axis.settings)
        if listed and given.keys() & {"first", "last", "steps"}:
            raise InputError(f"{family.name}: give levels, or first, last and steps, but not both")
        self.levels = listed or family.axis.levels(first, last, count)

    def __reduce__(self) -> tuple[Any, ...]:
        return _plan_again, (self.family.name, self._given, self.seed, self.replicates)

    def pair(self, name: str, level: Any, replicate: int) -> Pair:
        # Keyed by the level itself, so a set does not change when others are added around it.
        draws = Draws(self.family.name, self.seed, level, replicate=replicate)
        try:
            pair = self.family.build(level, draws, **self._values)
        except InputError as error:
            raise InputError(f"{self.family.name}: {error}") from None
        parameter = mpq(level) if pair.parameter is None else pair.parameter
        dataset = replace(pair.dataset, name=name)
        return replace(pair, dataset=dataset, parameter=parameter, replicate=replicate)


def _plan_again(name: str, given: Mapping[str, str], seed: int, replicates: int) -> Plan:
    """A family holds lambdas, so a plan is pickled by its name."""
    return Plan(families()[name], given, seed=seed, replicates=replicates)


def sets_of(plan: Plan) -> list[NamedSet]:
    """Every replicate of every level, from the easiest level to the hardest."""
    sets, width = [], max(2, len(str(len(plan.levels))))
    for number, level in enumerate(plan.levels, 1):
        for replicate in range(1, plan.replicates + 1):
            name = f"{plan.family.name}-{number:0{width}}-r{replicate}"
            sets.append(NamedSet(name, partial(plan.pair, name, level, replicate), plan=plan))
    return sets
