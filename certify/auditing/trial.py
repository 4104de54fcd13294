"""Run software on datasets, and score what it answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from certify.auditing.conventions import conventions, unanswered, unknown_names
from certify.auditing.program import Job, Method, Outcome, Session, Software, Task
from certify.datasets.dataset import Dataset
from certify.errors import OutOfRange
from certify.proofs.solution import Solution
from certify.scoring.blame import Standing, standing
from certify.scoring.judge import Judge
from certify.scoring.printing import Printing
from certify.scoring.record import ScoredAnswer, Verdict
from certify.solving import solve_stored
from certify.spec.quantities import Declarations
from certify.values.formats import HARDWARE, Reading

DEFAULT_TIMEOUT = 60.0
NOT_TAKEN = "it does not take this problem"
"""The note on a set that got no answer, if no more is known."""


class Bench:
    """One dataset with its truths, shared by every program that is tried on it."""

    def __init__(self, written: Solution, quantities: Sequence[str] | None = None) -> None:
        """Only `quantities` are scored. By default, all those of the certificate are."""
        self.written, self.quantities = written, quantities
        self._handed = cache(lambda make, reading: make(written.dataset, reading))
        self._judges: list[tuple[Dataset, Judge]] = []

    def handed(self, task: Task, reading: Reading) -> Dataset:
        """The dataset in exactly the numbers that programs get for this task and format."""
        dataset: Dataset = self._handed(task.handed, reading)
        return dataset

    def judge(self, task: Task, reading: Reading) -> Judge:
        """The judge for those numbers. Tasks that hand over the same numbers share one."""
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
    """The software's name with any variant, as in `scipy:tuned`."""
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
    is_extended: bool = False
    job: Job | None = None
    outcome: Outcome = field(default_factory=Outcome)
    caveat: str | None = None
    """What was done for the program, and so was not tested."""

    @property
    def alerts(self) -> list[str]:
        """Whatever the program told its user was amiss."""
        alerts = list(self.outcome.warnings)
        if self.outcome.converged is False:
            alerts.append("it reports that it did not converge")
        return alerts

    @property
    def faults(self) -> list[ScoredAnswer]:
        """The scores at fault. An iterative fit whose headline quantities are solved has none."""
        return [] if self.headline.solved else [score for score in self.scores if score.at_fault]


@dataclass(frozen=True, slots=True)
class Run:
    """One piece of software on a whole suite."""

    software: Software
    session: Session
    trials: list[Trial]
    unknown: set[str]
    """The names in its replies that are not quantities."""


def _jobs_for(
    software: Software, benches: Sequence[Bench], reading: Reading
) -> tuple[list[tuple[Bench, Job]], dict[Bench, OutOfRange]]:
    """The jobs, and the sets that the format cannot hold. It is an error if that is all of them."""
    jobs, misfits = [], {}
    for bench in benches:
        dataset = bench.written.dataset
        starts = list(dataset.starting_points) or [1]
        if not software.tries_every_start:
            starts = starts[:1]
        for method in software.methods_for(dataset):
            applies = reading in method.readings and not method.task.unfair(dataset, reading)
            if applies and method.takes(dataset):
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
    """Run and score every method on every set. A set with no answer gets an `unsupported` trial."""
    jobs, misfits = _jobs_for(software, benches, reading)
    session = software.run([job for _, job in jobs], timeout=timeout)
    # Baselines are keyed on the reading that was asked for, so only a half format replaces it.
    if session.reading and session.reading not in HARDWARE:
        reading = session.reading
    by_bench: dict[Bench, list[Trial]] = {bench: [] for bench in benches}
    unknown: set[str] = set()
    untaken: dict[Bench, Sequence[str]] = {}
    for (bench, job), outcome in zip(jobs, session.outcomes, strict=True):
        method, dataset = job.method, bench.written.dataset
        unknown |= unknown_names(dataset, outcome)
        untaken[bench] = outcome.untaken
        if outcome.breakdown and not outcome.answers:
            owed = _owed(bench, method.task, software.quantity)
            outcome = replace(outcome, answers=unanswered(dataset, owed))
        scores = _scores(bench, method.task, outcome, session.reading or reading, session.printing)
        if why := software.why_no_number(job, outcome):
            scores = [_explained(score, why) for score in scores]
        if scores:
            name = name_with_variant(software, job)
            trial = _trial(name, session.version, method, bench, reading, scores)
            trial = replace(trial, is_extended=software.is_extended, job=job, outcome=outcome)
            by_bench[bench].append(replace(trial, caveat=method.task.caveat(dataset)))
    trials: list[Trial] = []
    for bench, own in by_bench.items():
        reasons = misfits.get(bench), untaken.get(bench, ())
        trials += own or [_unsupported(software, session.version, bench, reading, *reasons)]
    return Run(software, session, trials, unknown)


def name_with_variant(software: Software, job: Job) -> str:
    start = f"start{job.start}" if software.tries_every_start and job.start > 1 else ""
    variant = "-".join(filter(None, [job.method.variant, start]))
    return f"{software.name}:{variant}" if variant else software.name


def _owed(bench: Bench, task: Task, quantity: str | None) -> Sequence[str]:
    """The quantities that a call which broke down should have given."""
    dataset = bench.written.dataset
    required = [name for name in task.headline(dataset) if name not in task.optional]
    stated = conventions(dataset.kind).members(dataset, quantity) if quantity else []
    return stated or bench.quantities or required


def _scores(
    bench: Bench, task: Task, outcome: Outcome, reading: Reading, printing: Printing | None
) -> list[ScoredAnswer]:
    wanted = bench.quantities or bench.written.names
    for name, others in conventions(task.kind).stand_ins.items():
        if wanted == [name]:
            wanted = [each for each in (name, *others) if each in outcome.answers][:1]
    scored = set(wanted)
    answers = {name: answer for name, answer in outcome.answers.items() if name in scored}
    if not answers:
        return []
    judge = bench.judge(task, reading)
    return judge.score_all(
        answers, breakdown=outcome.breakdown, printed=printing, is_lost=outcome.is_lost
    )


def _explained(score: ScoredAnswer, why: str) -> ScoredAnswer:
    """The score, with the reason added to its note if it failed for want of a number."""
    is_missing = score.at_fault and score.answer is not None and math.isnan(score.answer)
    return replace(score, note=f"{score.note}, since {why}") if is_missing else score


def _trial(
    name: str,
    version: str,
    method: Method,
    bench: Bench,
    reading: Reading,
    scores: list[ScoredAnswer],
) -> Trial:
    dataset, task = bench.written.dataset, method.task
    usual = set(task.headline(dataset))
    headline = [score for score in scores if bench.quantities or score.quantity in usual]
    if not any(score.quantity in usual for score in headline):
        # It gave no headline quantity, so list it under a task for what it did give.
        headline = headline or scores[:1]
        quantity = headline[0].quantity
        tasks = conventions(dataset.kind).tasks
        fitting = [t for t in tasks if quantity in t.headline(dataset)]
        task = fitting[0] if fitting else _task_for_one(dataset.kind, quantity)
    worst, specs = standing(headline), dataset.quantities
    return Trial(name, version, task, method.call, dataset.name, reading, scores, worst, specs)


@cache
def _task_for_one(kind: str, quantity: str) -> Task:
    """A task for one quantity that is in no task's headline."""
    return Task(quantity, kind, lambda _: [quantity])


def _unsupported(
    software: Software,
    version: str,
    bench: Bench,
    reading: Reading,
    misfit: OutOfRange | None,
    untaken: Sequence[str],
) -> Trial:
    dataset = bench.written.dataset
    own = software.methods_for(dataset)
    if misfit:
        note = str(misfit)
    elif own and not any(reading in method.readings for method in own):
        note = f"it does not run in {reading}"
    elif own and (unfair := own[0].task.unfair(dataset, reading)):
        note = f"no program is judged on it, since {unfair}"
    elif untaken:
        note = f"the function has no argument {' or '.join(untaken)}"
    else:
        note = (own and own[0].lacks) or NOT_TAKEN
    task = own[0].task if own else conventions(dataset.kind).usual
    names = bench.quantities or task.headline(dataset)
    scores = [ScoredAnswer(name, Verdict.UNSUPPORTED, note=note) for name in names]
    trial = _trial(software.name, version, Method(task, ""), bench, reading, scores)
    return replace(trial, is_out_of_range=misfit is not None)
