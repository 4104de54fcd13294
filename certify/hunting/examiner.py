"""Put problems to a program, and score its answers against truths proved for just those floats."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from certify.auditing.conventions import conventions, unanswered, unknown_names
from certify.auditing.program import Job, Outcome, Session, Software
from certify.datasets.dataset import Dataset
from certify.errors import InputError, Undecided
from certify.hunting.drawing import Drawer
from certify.hunting.sightings import Sighting, Subject
from certify.hunting.specimen import Specimen
from certify.proofs.solution import Solution
from certify.scoring.blame import worst_of
from certify.scoring.judge import Answer, Judge
from certify.scoring.record import ScoredAnswer
from certify.solving import solve

ROWS_OF_A_HANG = 5_000
"""On longer data, a program that gives no answer in time may only be slow."""

_LEAST_PATIENCE = 0.25
_SUSPECTS = 4


@dataclass(eq=False)
class Attempt:
    """One problem, and the calls made on it, keyed by the index of their method."""

    specimen: Specimen
    dataset: Dataset
    jobs: dict[int, Job]
    subject: Subject | None
    """If given, only this subject is run and scored."""
    outcomes: dict[int, Outcome] = field(default_factory=dict)

    @property
    def is_lost(self) -> bool:
        return any(outcome.is_lost for outcome in self.outcomes.values())

    @property
    def is_late(self) -> bool:
        return any(outcome.waited for outcome in self.outcomes.values())


class Examiner:
    """Runs one program on one kind's specimens, and turns its answers into sightings."""

    def __init__(
        self, software: Software, drawer: Drawer, quantity: str | None, timeout: float
    ) -> None:
        self.software, self.drawer, self.timeout = software, drawer, timeout
        self.patience = timeout
        """The time-out in use. It is shortened once a hang has been seen, as there will be more."""
        self.session = Session("unknown", [])
        self.unknown: set[str] = set()
        """The names in the program's replies that are not quantities."""
        self.refusal: str | None = None
        """Why the solver last refused a problem."""
        self._quantity, self._conventions = quantity, conventions(drawer.spec.name)
        self._methods = {
            place: method
            for place, method in enumerate(software.methods)
            if method.task.kind == drawer.spec.name and drawer.reading in method.readings
        }
        self._answered: dict[int, set[str]] = {place: set() for place in self._methods}

    def prepared(self, specimen: Specimen, subject: Subject | None = None) -> Attempt | None:
        """The calls to make on a stored specimen, or None if it is not a valid problem."""
        if (dataset := self.drawer.dataset(specimen)) is None:
            return None
        places = [subject.method] if subject else self._methods
        methods = {place: self._methods[place] for place in places}
        jobs = {place: Job(m, dataset) for place, m in methods.items() if m.takes(dataset)}
        return Attempt(specimen, dataset, jobs, subject)

    def run(self, attempts: Sequence[Attempt], *, is_patient: bool = False) -> None:
        """Fill in the attempts' outcomes, in one run. `is_patient` allows the full time-out."""
        calls = [(attempt, place) for attempt in attempts for place in attempt.jobs]
        if not calls:
            return
        timeout = self.timeout if is_patient else self.patience
        self.session = self.software.run([a.jobs[place] for a, place in calls], timeout=timeout)
        for (attempt, place), outcome in zip(calls, self.session.outcomes, strict=True):
            attempt.outcomes[place] = outcome
            self._answered[place].update(outcome.answers)
            if outcome.waited and attempt.specimen.n <= ROWS_OF_A_HANG:
                self.patience = min(self.timeout, max(self.timeout / 10, _LEAST_PATIENCE))

    def sightings(self, attempt: Attempt) -> list[Sighting]:
        """The worst answer on each subject. There are none where the truth cannot be proved."""
        asked = {place: self._answers(attempt, place) for place in attempt.outcomes}
        if not any(asked.values()):
            return []
        try:
            solution = solve(attempt.dataset)
            if not self.drawer.is_fair(attempt.specimen, solution):
                return []
            judge = Judge(solution, solution, self.drawer.binary)
            return [
                sighting
                for place, answers in asked.items()
                for sighting in self._scored(attempt, place, judge, _suspects(solution, answers))
            ]
        except (InputError, Undecided) as refusal:
            self.refusal = str(refusal)
            return []

    def _answers(self, attempt: Attempt, place: int) -> dict[str, Answer]:
        """The answers to score. A call that broke down is scored as NaN for one quantity."""
        dataset, outcome, subject = attempt.dataset, attempt.outcomes[place], attempt.subject
        declared, wanted = dataset.quantities, self._wanted(attempt, place)
        if outcome.answers:
            self.unknown |= unknown_names(dataset, outcome)
            return {
                name: answer
                for name, answer in outcome.answers.items()
                if name in wanted and (not subject or declared[name].name == subject.quantity)
            }
        if not outcome.breakdown or (subject and subject.quantity):
            return {}
        return unanswered(dataset, self._owed(attempt, place, wanted)[:1])

    def _owed(self, attempt: Attempt, place: int, wanted: Collection[str]) -> list[str]:
        """What a call that broke down would have given, going by its earlier replies.

        Headline quantities are preferred. Any other is owed only if the call has given it before,
        or its user says that it does.
        """
        task, earlier = attempt.jobs[place].method.task, self._answered[place]
        likely = [name for name in wanted if name in earlier or not earlier]
        headline = [name for name in task.headline(attempt.dataset) if name in likely]
        return headline or (likely if earlier or self.software.quantity else [])

    def _wanted(self, attempt: Attempt, place: int) -> Collection[str]:
        """The quantities to score. An iterative fit is judged by its headline quantities alone."""
        dataset = attempt.dataset
        if self._quantity:
            return self._conventions.members(dataset, self._quantity)
        if dataset.spec.is_search:
            return attempt.jobs[place].method.task.headline(dataset)
        return dataset.quantities

    def _scored(
        self, attempt: Attempt, place: int, judge: Judge, answers: dict[str, Answer]
    ) -> list[Sighting]:
        job, outcome = attempt.jobs[place], attempt.outcomes[place]
        scores = judge.score_all(
            answers,
            breakdown=outcome.breakdown,
            printed=self.session.printing,
            is_lost=outcome.is_lost,
        )
        families: dict[str, list[ScoredAnswer]] = {}
        for score in scores:
            family = attempt.dataset.quantities[score.quantity].name if outcome.answers else ""
            families.setdefault(family, []).append(score)
        specimen, heading = attempt.specimen, self.drawer.heading(attempt.specimen)
        found = []
        for family, own in families.items():
            subject = Subject(place, heading, family)
            found.append(Sighting(self.drawer, specimen, subject, job, outcome, worst_of(own), own))
        faulty = frozenset(each.subject.quantity for each in found if each.is_fault)
        return [replace(each, companions=faulty) if each.is_fault else each for each in found]


def _suspects(solution: Solution, answers: Mapping[str, Answer]) -> dict[str, Answer]:
    """The answers, with each array cut to its worst entries, since computing K for all is slow."""
    found = dict(answers)
    for name in answers.keys() & solution.arrays.keys():
        count, given = len(solution.arrays[name]), answers[name]
        if isinstance(given, float):  # the call broke down, which any entry that exists will show
            found[name] = dict.fromkeys((0, count // 2, count - 1), given)
        elif isinstance(given, list) and len(given) == count:
            truths = solution.arrays[name].approx_doubles
            errors = abs(np.array(given) - truths)
            errors[np.isnan(errors)] = np.inf
            errors[(given == truths) | (np.isnan(truths) & ~np.isfinite(given))] = 0
            relative = np.nan_to_num(errors / abs(truths), nan=np.inf)
            places = set[int]()
            for sizes in relative * (errors > 0), errors:
                worst = np.argsort(-sizes, kind="stable")[:_SUSPECTS]
                places.update(int(at) for at in worst if errors[at])
            found[name] = {at: given[at] for at in sorted(places) or [count - 1]}
    return found
