"""A family with its settings chosen, and the sets that are still to be made."""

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


class Plan:
    """It gives the same pairs on any machine."""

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
        self._levels = listed or family.axis.levels(first, last, count)
        self.places = [
            (i, r) for i in range(len(self._levels)) for r in range(1, self.replicates + 1)
        ]
        """Each set's level, by position, and its replicate."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _plan_again, (self.family.name, self._given, self.seed, self.replicates)

    def name(self, place: tuple[int, int]) -> str:
        width = max(2, len(str(len(self._levels))))
        return f"{self.family.name}-{place[0] + 1:0{width}}-r{place[1]}"

    def pair(self, place: tuple[int, int]) -> Pair:
        level, replicate = self._levels[place[0]], place[1]
        # Keyed by the level itself, so a set does not change when others are added around it.
        draws = Draws(self.family.name, self.seed, level, replicate=replicate)
        try:
            pair = self.family.build(level, draws, **self._values)
        except InputError as error:
            raise InputError(f"{self.family.name}: {error}") from None
        return replace(
            pair,
            dataset=replace(pair.dataset, name=self.name(place)),
            parameter=mpq(level) if pair.parameter is None else pair.parameter,
            replicate=replicate,
        )


def _plan_again(name: str, given: Mapping[str, str], seed: int, replicates: int) -> Plan:
    """A family holds lambdas, so a plan is pickled by its name."""
    return Plan(families()[name], given, seed=seed, replicates=replicates)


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
