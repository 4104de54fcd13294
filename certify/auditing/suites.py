"""Suites: the datasets that an audit runs on, each with its truths."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from certify.auditing.profile import Curve, GradedTrial, curves
from certify.auditing.trial import Bench, Run, Trial
from certify.datasets.request import Provenance
from certify.errors import InputError, Undecided
from certify.generate.pair import checked_solution
from certify.generate.plan import NamedSet, Plan


@dataclass
class Suite:
    """Nothing is proved until `prove` is run through."""

    sets: dict[str, NamedSet] = field(default_factory=dict)
    benches: list[Bench] = field(default_factory=list)
    inputs: list[Provenance] = field(default_factory=list)
    places: dict[str, tuple[Plan, float, int]] = field(default_factory=dict)
    """For each graded set: its family's plan, its parameter and its replicate."""

    def add(self, sets: Iterable[NamedSet]) -> None:
        for each in sets:
            # A family that is named twice, in different cases, is the same family.
            if each.name in self.sets and not each.plan:
                raise InputError(f"two sets are called {each.name}; rename one")
            self.sets[each.name] = each

    def prove(self, name: str) -> None:
        pair, plan = self.sets[name].make(), self.sets[name].plan
        try:
            self.benches.append(
                Bench(
                    checked_solution(pair), plan.family.quantities(pair.dataset) if plan else None
                )
            )
        except Undecided as refusal:
            raise Undecided(f"{name}: {refusal}") from None
        if plan:
            self.places[name] = plan, float(pair.parameter or 0), pair.replicate

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(bench.written.dataset.kind for bench in self.benches))

    def ungraded(self, runs: Sequence[Run]) -> list[Trial]:
        """Set by set."""
        order = {name: index for index, name in enumerate(self.sets)}
        trials = (trial for run in runs for trial in run.trials if trial.dataset not in self.places)
        return sorted(trials, key=lambda trial: order[trial.dataset])

    def profiles(self, runs: Sequence[Run]) -> Iterator[tuple[Plan, list[Curve]]]:
        for plan in dict.fromkeys(place[0] for place in self.places.values()):
            graded = [
                GradedTrial(*self.places[trial.dataset][1:], trial)
                for run in runs
                for trial in run.trials
                if trial.dataset in self.places and self.places[trial.dataset][0] is plan
            ]
            yield plan, curves(plan.family, graded)

    def grading(self, dataset: str) -> Mapping[str, object]:
        if dataset not in self.places:
            return {}
        _, parameter, replicate = self.places[dataset]
        return {"parameter": parameter, "replicate": replicate}
