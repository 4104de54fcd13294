"""Run software on datasets, and score what it answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain

from certify.auditing.conventions import conventions
from certify.auditing.program import Job, Method, Outcome, Session, Software, Task, task_for_one
from certify.auditing.vocabulary import is_per_row
from certify.datasets.dataset import Dataset
from certify.errors import OutOfRange
from certify.proofs.solution import Solution
from certify.scoring.blame import Standing, standing
from certify.scoring.judge import Judge
from certify.scoring.record import ScoredAnswer, Verdict
from certify.solving import solve_stored
from certify.spec.quantities import Declarations
from certify.values.formats import Reading

DEFAULT_TIMEOUT = 60.0


class Bench:
    """One dataset with its truths, shared by every program that is tried on it."""

    def __init__(self, written: Solution, quantities: Sequence[str] | None = None) -> None:
        """By default every single number that a program gives is scored."""
        self.written, self.quantities = written, quantities
        self._handed = cache(lambda make, reading: make(written.dataset, reading))
        self._judges: list[tuple[Dataset, Judge]] = []

    def handed(self, task: Task, reading: Reading) -> Dataset:
        dataset: Dataset = self._handed(task.handed, reading)
        return dataset

    def judge(self, task: Task, reading: Reading) -> Judge:
        handed = self.handed(task, reading)
        for known, judge in self._judges:
            if known is handed or known == handed:
                return judge
        judge = Judge(self.written, solve_stored(handed, self.written), reading.binary)
        self._judges.append((handed, judge))
        return judge


@dataclass(frozen=True, slots=True)
class Trial:
    """One way of calling one piece of software, on one dataset."""

    software: str
    """With any variant, as in `scipy:tuned`."""
    version: str
    task: Task
    call: str
    dataset: str
    reading: Reading
    scores: list[ScoredAnswer]
    headline: Standing
    quantities: Declarations
    is_out_of_range: bool = False
    """Whether it was not run, because the format cannot hold the data."""


@dataclass(frozen=True, slots=True)
class Run:
    """One piece of software on a whole suite."""

    software: Software
    session: Session
    trials: list[Trial]
    unknown: set[str] = field(default_factory=set)
    """Names that it answered to, and that are no quantity."""


def jobs_for(
    software: Software, benches: Sequence[Bench], reading: Reading
) -> tuple[list[tuple[Bench, Job]], dict[Bench, OutOfRange]]:
    """The jobs, and the sets that the format cannot hold. It is an error if that is all of them."""
    jobs, misfits = [], {}
    for bench in benches:
        dataset = bench.written.dataset
        starts = list(dataset.starting_points) or [1]
        if not software.tries_every_start:
            starts = starts[:1]
        for method in software.methods:
            if (
                method.task.kind == dataset.kind
                and reading in method.readings
                and method.takes(dataset)
            ):
                try:
                    handed = bench.handed(method.task, reading)
                except OutOfRange as error:
                    misfits[bench] = OutOfRange(f"{dataset.name}, {error}")
                    continue
                jobs += [(bench, Job(method, handed, start)) for start in starts]
    if misfits and not jobs:
        raise next(iter(misfits.values()))
    return jobs, misfits


def run_software(
    software: Software,
    benches: Sequence[Bench],
    reading: Reading,
    *,
    timeout: float = DEFAULT_TIMEOUT,
) -> Run:
    """A dataset that it has no answer for gets one `unsupported` trial."""
    jobs, misfits = jobs_for(software, benches, reading)
    session = software.run([job for _, job in jobs], timeout=timeout)
    by_bench: dict[Bench, list[Trial]] = {bench: [] for bench in benches}
    unknown: set[str] = set()
    for (bench, job), outcome in zip(jobs, session.outcomes, strict=True):
        lists = conventions(job.dataset.kind).lists(job.dataset)
        listed = chain(bench.written.quantities, *lists.values())
        unlisted = outcome.answers.keys() - set(listed)
        unknown |= {name for name in unlisted if not is_per_row(job.dataset, name)}
        if scores := _scores(
            bench, job.method.task, outcome, session.reading or reading, session.digits
        ):
            start = f"start{job.start}" if software.tries_every_start and job.start > 1 else ""
            variant = "-".join(filter(None, [job.method.variant, start]))
            name = f"{software.name}:{variant}" if variant else software.name
            by_bench[bench].append(
                _trial(name, session.version, job.method, bench, reading, scores)
            )
    for bench, trials in by_bench.items():
        if not trials:
            trials.append(
                _unsupported(software, session.version, bench, reading, misfits.get(bench))
            )
    return Run(
        software, session, [trial for trials in by_bench.values() for trial in trials], unknown
    )


def _scores(
    bench: Bench, task: Task, outcome: Outcome, reading: Reading, digits: int | None
) -> list[ScoredAnswer]:
    wanted = bench.quantities or bench.written.values
    for name, others in conventions(task.kind).stand_ins.items():
        if wanted == [name]:
            wanted = [each for each in (name, *others) if each in outcome.answers][:1]
    answers = {name: answer for name, answer in outcome.answers.items() if name in wanted}
    if outcome.breakdown and not outcome.answers:
        names = bench.quantities or [
            q for q in task.headline(bench.written.dataset) if q not in task.optional
        ]
        answers = {name: math.nan if name in bench.written.values else [math.nan] for name in names}
    if not answers:
        return []
    return bench.judge(task, reading).score_all(
        answers, breakdown=outcome.breakdown, printed=digits
    )


def _trial(
    name: str,
    version: str,
    method: Method,
    bench: Bench,
    reading: Reading,
    scores: list[ScoredAnswer],
) -> Trial:
    dataset, task = bench.written.dataset, method.task
    usual = task.headline(dataset)
    headline = (
        scores if bench.quantities else [score for score in scores if score.quantity in usual]
    )
    if not headline:  # it must not be tabled under the name of something that it did not give
        headline, quantity = scores[:1], scores[0].quantity
        fitting = [t for t in conventions(dataset.kind).tasks if t.headline(dataset) == [quantity]]
        task = fitting[0] if fitting else task_for_one(dataset.kind, quantity)
    return Trial(
        name,
        version,
        task,
        method.call,
        dataset.name,
        reading,
        scores,
        standing(headline),
        dataset.quantities,
    )


def _unsupported(
    software: Software, version: str, bench: Bench, reading: Reading, misfit: OutOfRange | None
) -> Trial:
    dataset = bench.written.dataset
    own = [method for method in software.methods if method.task.kind == dataset.kind]
    if misfit:
        note = str(misfit)
    elif own and not any(reading in method.readings for method in own):
        note = f"it does not run in {reading}"
    else:
        note = "it does not take this problem"
    task = own[0].task if own else conventions(dataset.kind).usual
    scores = [
        ScoredAnswer(name, Verdict.UNSUPPORTED, note=note)
        for name in bench.quantities or task.headline(dataset)
    ]
    trial = _trial(software.name, version, Method(task, ""), bench, reading, scores)
    return replace(trial, is_out_of_range=misfit is not None)
