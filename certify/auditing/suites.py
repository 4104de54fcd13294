"""Suites: the datasets that an audit runs on, each with its truths."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from certify.auditing.profile import Curve, curves
from certify.auditing.trial import Bench, Run, Trial
from certify.datasets.request import Provenance
from certify.errors import InputError, Undecided
from certify.generate.pair import checked_solution
from certify.generate.plan import NamedSet, Plan


class Suite:
    """The sets of an audit. `add` only lists them, and `prove` solves one and makes its bench."""

    def __init__(self) -> None:
        self.sets: dict[str, NamedSet] = {}
        self.benches: list[Bench] = []
        self.inputs: list[Provenance] = []
        self._gradings: dict[str, dict[str, Any]] = {}

    def add(self, sets: Iterable[NamedSet]) -> None:
        for each in sets:
            # A family that is named twice, in different cases, is the same family.
            if each.name in self.sets and not each.plan:
                raise InputError(f"two sets are called {each.name}; rename one")
            self.sets[each.name] = each

    def prove(self, name: str) -> None:
        pair, plan = self.sets[name].make(), self.sets[name].plan
        try:
            solution = checked_solution(pair)
        except Undecided as refusal:
            raise Undecided(f"{name}: {refusal}") from None
        scored = plan.family.quantities(pair.dataset) if plan else list(self.sets[name].scored)
        self.benches.append(Bench(solution, scored or None))
        if plan:
            parameter = float(pair.parameter or 0)
            self._gradings[name] = {"parameter": parameter, "replicate": pair.replicate}

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(bench.written.dataset.kind for bench in self.benches))

    def ungraded(self, runs: Sequence[Run]) -> list[Trial]:
        """The trials on sets that belong to no family, in the order of the sets."""
        order = {name: index for index, name in enumerate(self.sets)}
        return sorted(self._trials(runs, None), key=lambda trial: order[trial.dataset])

    def profiles(self, runs: Sequence[Run]) -> Iterator[tuple[Plan, list[Curve]]]:
        for plan in dict.fromkeys(each.plan for each in self.sets.values() if each.plan):
            graded = [(self.grading(t.dataset)["parameter"], t) for t in self._trials(runs, plan)]
            yield plan, curves(plan.family, graded)

    def grading(self, dataset: str) -> dict[str, Any]:
        """The `parameter` and `replicate` of a set, or nothing if it belongs to no family."""
        return self._gradings.get(dataset, {})

    def _trials(self, runs: Sequence[Run], plan: Plan | None) -> list[Trial]:
        return [t for run in runs for t in run.trials if self.sets[t.dataset].plan is plan]
