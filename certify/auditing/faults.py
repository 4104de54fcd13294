"""The faults that an audit found, worst first, each with what a script must check to show it."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from certify.auditing.conventions import SOLE_RESULT, conventions
from certify.auditing.program import Job, Software
from certify.auditing.trial import Run, Trial
from certify.scoring.leeway import limits_of
from certify.scoring.record import ScoredAnswer
from certify.values.binary import nearest_float
from certify.values.printing import readable, scientific

_MOST_CHECKS = 8
_TRUTH_DIGITS = 20


class Reproducer(NamedTuple):
    """A script or workbook that shows a fault without certify."""

    suffix: str
    text: str
    """The script; for a workbook, its formulas."""
    gist: str
    """Only the data and the call, for quoting in a report."""
    binary: bytes | None = None

    @property
    def content(self) -> bytes:
        return self.binary or self.text.encode()


class Place(NamedTuple):
    """Where an answer is in what the call returns."""

    key: str
    at: int | None
    """The index under the key, or None for everything under it."""
    length: int
    """How many numbers the key must have. 0 allows any number, and −n allows up to n."""


class Expectation(NamedTuple):
    """What a script requires of one answer. It must agree with the judge's verdict."""

    quantity: str
    """The quantity's name, with only characters that are safe in any script."""
    place: Place
    truth: list[float]
    """One number, or a vector. It is NaN where no value exists."""
    truth_text: str
    tolerance: float
    limits: tuple[float, float]
    """An answer outside these is impossible, and so is wrong however near the truth it is."""
    pivot: tuple[Place, int] | None
    """For a loading, whose sign is arbitrary: its component's largest entry, and that one's true
    sign."""


@dataclass(frozen=True, eq=False)
class Fault:
    """One call, on one set, with at least one answer that is the program's fault."""

    software: Software
    trial: Trial
    job: Job

    @cached_property
    def scores(self) -> list[ScoredAnswer]:
        """The scores that are at fault: those that stand for the task first, and then the worst."""
        main = set(self.trial.task.headline(self.job.dataset))
        return sorted(
            self.trial.faults,
            key=lambda s: (s.quantity in main, _digits_lost(s), s.p or 0),
            reverse=True,
        )

    @property
    def digits_lost(self) -> float:
        return max(map(_digits_lost, self.scores))

    @property
    def is_silent(self) -> bool:
        """Whether it gave a wrong number, and no sign of that."""
        has_numbers = all(s.answer is None or not math.isnan(s.answer) for s in self.scores)
        return has_numbers and not (self.trial.alerts or self.trial.outcome.breakdown)

    @property
    def name(self) -> str:
        return plain_name(f"{self.trial.software}-{self.trial.dataset}")

    @property
    def title(self) -> str:
        software, dataset = map(plain_name, (self.trial.software, self.trial.dataset))
        return f"{software}: {self.checks[0].quantity} is wrong on {dataset}"

    @cached_property
    def checks(self) -> list[Expectation]:
        return list(map(self._check, self.scores[:_MOST_CHECKS]))

    @cached_property
    def reproducer(self) -> Reproducer | None:
        return self.software.reproducer(self)

    def _check(self, score: ScoredAnswer) -> Expectation:
        assert score.target is not None
        truth, tolerance, is_singular, _ = score.target
        place = self._place_of(score.quantity)
        if score.entry:
            place = place._replace(at=score.entry.place, length=score.entry.among)
        if is_singular or isinstance(truth, Sequence):
            place = place._replace(at=None, length=len(truth) if isinstance(truth, Sequence) else 0)
        doubles = [_double(each) for each in (truth if isinstance(truth, Sequence) else [truth])]
        name = plain_name(score.quantity) + (f"[{score.entry.place}]" if score.entry else "")
        slack = float(f"{_double(tolerance):.3g}")
        limits = limits_of(self.trial.quantities[score.quantity], self.trial.reading.binary)
        pivot = self._pivot(score)
        return Expectation(name, place, doubles, truth_text(score), slack, limits, pivot)

    def _pivot(self, score: ScoredAnswer) -> tuple[Place, int] | None:
        groups = (g for g in self.trial.quantities.sign_groups if score.quantity in g)
        group = next(groups, ())
        truths = {
            each.quantity: each.target.truth
            for each in self.trial.scores
            if each.quantity in group and each.target and isinstance(each.target.truth, mpq)
        }
        name = max(truths, key=lambda name: abs(truths[name]), default=None)
        return None if name is None else (self._place_of(name), 1 if truths[name] > 0 else -1)

    def _place_of(self, quantity: str) -> Place:
        """Where the call returns this quantity: under its own name, or in a list."""
        dataset, keys = self.job.dataset, self.trial.outcome.keys
        own = conventions(dataset.kind)
        for key, names in own.lists(dataset).items():
            is_sole = SOLE_RESULT in keys and key == own.result(dataset)
            if quantity in names and (key in keys or is_sole or not self._is_named(quantity)):
                may_be_short = any(
                    own.may_stop_at(dataset, n, len(names)) for n in range(1, len(names))
                )
                return Place(
                    key, names.index(quantity), -len(names) if may_be_short else len(names)
                )
        return Place(quantity, 0, 1)

    def _is_named(self, quantity: str) -> bool:
        """Whether the call gives it by name. If the call raised, only its source can show that."""
        keys = self.trial.outcome.keys
        return quantity in keys or (not keys and f'"{quantity}"' in self.job.method.call)


def faults_of(runs: Iterable[Run]) -> list[Fault]:
    """Every fault, worst first: iterative fits last, silent ones first, then by digits lost."""
    found = [
        Fault(run.software, trial, trial.job)
        for run in runs
        for trial in run.trials
        if trial.job and trial.faults
    ]
    return sorted(
        found, key=lambda f: (f.trial.headline.solved is not None, not f.is_silent, -f.digits_lost)
    )


def truth_text(score: ScoredAnswer, digits: int = _TRUTH_DIGITS) -> str:
    """The true value as text, in proved digits. A value that is only bounded shows its radius."""
    assert score.target is not None
    if score.target.proved is None:
        assert isinstance(score.target.truth, Sequence)
        return f"{len(score.target.truth):,} numbers"
    rounded = score.target.proved.rounded(digits)
    if rounded.number is None:
        return "undefined"
    text = readable(rounded.number, trim=True)
    return text if rounded.radius is None else f"{text} +/- {scientific(rounded.radius)}"


def plain_name(text: str) -> str:
    """A user's text, reduced to characters that are safe in a file name, comment or string."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", text).strip("-.")[:100] or "unnamed"


def _digits_lost(score: ScoredAnswer) -> float:
    """How many digits a stable algorithm would have had, and this answer lacks."""
    if score.p is None:
        return score.attainable or 0.0
    return max(min((score.attainable or 0.0) - (score.lre_stored or 0.0), score.p), 0.0)


def _double(number: mpq | float) -> float:
    return number if isinstance(number, float) else nearest_float(number)
