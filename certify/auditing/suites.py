"""Suites: the datasets that an audit runs on, each with its truths."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from certify.auditing.profile import Curve, GradedTrial, curves
from certify.auditing.trial import Bench, Run, Trial
from certify.data.nist import dataset_of
from certify.data.request import Provenance
from certify.errors import InputError, Undecided
from certify.generate.pair import Pair, checked_solution
from certify.generate.plan import Plan
from strd import Problem


@dataclass
class Suite:
    """Nothing is proved until `prove` is run through."""

    makers: dict[str, tuple[Callable[[], Pair], Plan | None]] = field(default_factory=dict)
    benches: list[Bench] = field(default_factory=list)
    inputs: list[Provenance] = field(default_factory=list)
    places: dict[str, tuple[Plan, float, int]] = field(default_factory=dict)
    """For each graded set: its family's plan, its parameter and its replicate."""

    def add_published(self, problem: Problem) -> None:
        self.add_pair(Pair(dataset_of(problem), {}))

    def add_pair(self, pair: Pair) -> None:
        if pair.dataset.name in self.makers:
            raise InputError(f"two sets are called {pair.dataset.name}; rename one")
        self.makers[pair.dataset.name] = lambda: pair, None

    def add_family(self, plan: Plan) -> None:
        self.makers |= {
            plan.name(place): (partial(plan.pair, place), plan) for place in plan.places
        }

    def prove(self, name: str) -> None:
        make, plan = self.makers[name]
        pair = make()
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
        order = {name: index for index, name in enumerate(self.makers)}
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
