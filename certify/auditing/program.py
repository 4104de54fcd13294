"""The terms of an audit.

`Software` has a `Method` for each `Task` that it can do. A `Job` is a method with a dataset.
Running some jobs gives a `Session`, which holds an `Outcome` for each.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from certify.datasets.dataset import Dataset
from certify.expressions.evaluation import DOUBLES
from certify.scoring.judge import Answer
from certify.scoring.printing import Printing
from certify.tables.bulk.doubles import nearest_doubles
from certify.values.formats import HARDWARE, Reading

if TYPE_CHECKING:
    from certify.auditing.faults import Fault, Reproducer

_LATE = "it gave no answer within"


@dataclass(frozen=True, slots=True)
class Task:
    """A computation at which programs are compared. All of them are handed the same numbers."""

    title: str
    kind: str
    headline: Callable[[Any], list[str]]
    """Gives the quantities of a dataset that stand for this task in summary tables."""
    handed: Callable[[Any, Reading], Dataset] = Dataset.read_as
    """Turns a dataset into exactly the numbers that the programs get."""
    optional: tuple[str, ...] = ()
    """The headline quantities that are not counted as failed when a program breaks down."""
    profiled_by: tuple[str, ...] | None = None
    """If given, `profile` runs its kernels by default only where a family scores one of these."""
    unfair: Callable[[Any, Reading], str | None] = lambda *_: None
    """Gives the reason, if there is one, why no program can be judged on a dataset in a format."""
    caveat: Callable[[Any], str | None] = lambda _: None
    """Says what work on a dataset, if any, is done for the programs, and so goes untested."""


@dataclass(frozen=True, slots=True)
class Method:
    """One way of calling a piece of software on one task."""

    task: Task
    call: str
    """Exactly what is run, for the record."""
    variant: str = ""
    """The name of this way of calling. It is empty for the way that most users would choose."""
    readings: Sequence[Reading] = HARDWARE
    takes: Callable[[Any], bool] = lambda _: True
    """Whether it applies to a dataset of its kind."""
    written_out: Callable[[Any], str] | None = None
    """The call as a user would write it for one dataset, if `call` is more general than that."""
    lacks: str = ""
    """The note for a dataset that it does not take, if the usual note will not do."""

    def call_for(self, dataset: Dataset) -> str:
        return self.written_out(dataset) if self.written_out else self.call


@dataclass(frozen=True, eq=False)
class Job:
    """One method, to be run on one dataset."""

    method: Method
    dataset: Dataset
    """The data as the program gets them, after `Task.handed`."""
    start: int = 1
    """Which starting point an iterative fit gets, from 1."""

    def starting_values(self) -> NDArray[Any]:
        return DOUBLES.array(self.dataset.starting_points.get(self.start, ()))

    def matrix(self) -> NDArray[Any]:
        """The data as rows of doubles. Any group's number, from 1, comes last in its row."""
        if not self.dataset.labels:
            return doubles_of(self.dataset)
        numbers = {label: number for number, label in enumerate(self.dataset.group_order, 1)}
        groups = [[numbers[label] for label in own] for own in self.dataset.labels.values()]
        return np.column_stack([doubles_of(self.dataset), *groups])


def doubles_of(dataset: Dataset) -> NDArray[Any]:
    """The numeric columns as rows of doubles, with NaN wherever there is no value."""
    matrix = np.full((dataset.n, len(dataset.columns)), np.nan)
    for j, (name, column) in enumerate(dataset.columns.items()):
        matrix[: len(column), j] = nearest_doubles(column)
        if gaps := dataset.gaps.get(name):
            matrix[list(gaps), j] = np.nan
    return matrix


@dataclass(frozen=True, slots=True)
class Outcome:
    """What a program returned for one job."""

    answers: Mapping[str, Answer] = field(default_factory=dict)
    """Each quantity's answer, or NaN. It is empty if the program failed or does not apply."""
    breakdown: str | None = None
    """Why answers are NaN or missing."""
    warnings: Sequence[str] = ()
    converged: bool | None = None
    """Whether the program says that its fit converged, or None if it does not say."""
    keys: Sequence[str] = ()
    """The names under which it gave its answers."""
    is_lost: bool = False
    """Whether the program crashed or hung, and so never replied."""
    untaken: Sequence[str] = ()
    """The keywords that the problem needs and a function lacks, so that it was not called."""
    sizes: Mapping[str, int] = field(default_factory=dict)
    """How many numbers it gave for each quantity or list."""

    @property
    def waited(self) -> float | None:
        """The time-out that it overran, in seconds, or None if it did not hang."""
        late = re.fullmatch(rf"{_LATE} (\S+) s", self.breakdown or "") if self.is_lost else None
        return float(late[1]) if late else None


def no_answer(timeout: float) -> str:
    """The `Outcome.breakdown` of a program that hangs. `Outcome.waited` parses it."""
    return f"{_LATE} {timeout:g} s"


@dataclass(frozen=True, slots=True)
class Session:
    """What one piece of software did with a list of jobs."""

    version: str
    outcomes: Sequence[Outcome]
    fidelity: str = "not tested"
    """What the echo test showed: whether doubles get into and out of the program unchanged."""
    printing: Printing | None = None
    """How it rounds what it prints, if that loses some of a double."""
    reading: Reading | None = None
    """The format in which it turned out to store data, where that may differ from the one sent."""
    blas: str | None = None


class Software(ABC):
    """A program under test."""

    name: str
    methods: Sequence[Method]
    install: str = ""
    """The command that installs it."""
    tries_every_start: bool = True
    quantity: str | None = None
    """What its user says that it computes: a quantity, or a list of them."""
    jobs_at_once: int = 1
    """How many jobs a hunt should send at a time. The costlier a run is to start, the more."""
    is_extended: bool = False
    """Whether it may use more precision than doubles. If so, rivals are not measured against it."""

    def methods_for(self, dataset: Dataset) -> list[Method]:
        return [method for method in self.methods if method.task.kind == dataset.kind]

    def is_installed(self) -> bool:
        return True

    @abstractmethod
    def run(self, jobs: Sequence[Job], *, timeout: float) -> Session:
        """Run the jobs, allowing each of them `timeout` seconds."""

    def why_no_number(self, job: Job, outcome: Outcome) -> str | None:
        """Why some answers are NaN, where the program does not say but its adapter can tell."""
        return None

    def kept_ready(self) -> AbstractContextManager[object]:
        """A context for many runs in a row, within which the program stays started if it can."""
        return nullcontext()

    def reproducer(self, fault: "Fault") -> "Reproducer | None":
        """A file that shows the fault with no help from certify, if there can be one."""
        return None
