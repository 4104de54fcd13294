"""One answer to one problem, as a hunt sees it: how wrong it is, and in what way."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from certify.auditing.program import Job, Outcome
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen
from certify.hunting.traits import EXTREME
from certify.scoring.measures import STABLE_ERROR, digits_lost
from certify.scoring.record import SOLVED, ScoredAnswer, Verdict

CONCLUSIVE = 1.3
"""The least P that is reported: twice the tolerance. K is an estimate, and a search finds the
input on which it is least fair."""


class Symptom(Enum):
    CRASH = "a crash"
    HANG = "a hang"
    WRONG = "wrong digits"
    UNSOLVED = "not solved"
    OUT_OF_RANGE = "out of range"
    NO_NUMBER = "no number"
    ERROR = "an error"
    SPURIOUS = "a number where none exists"


class Subject(NamedTuple):
    """What is being computed, and how."""

    method: int
    """Its place among the software's."""
    heading: str
    quantity: str
    """As its kind declares it, so that one stands for all the coefficients. It is empty where a
    whole call broke down."""


@dataclass(frozen=True, eq=False)
class Sighting:
    drawer: Drawer
    specimen: Specimen
    subject: Subject
    job: Job
    outcome: Outcome
    score: ScoredAnswer
    fellows: list[ScoredAnswer]
    """Every score on its subject."""
    companions: frozenset[str] = frozenset()
    """If it is a fault: the quantities at fault in that call, as far as they were scored."""

    @cached_property
    def strength(self) -> float:
        """P, or what stands for it, up to where the fault is plain to see.

        A failure is plain if a stable algorithm would have kept a digit.
        """
        score = self.score
        if score.k is None and math.isinf(score.answer or 0):
            return 0.0  # a division by zero has said that there is no value, whatever its sign
        if score.is_out_of_range and not self._has_wrong_sign and score.target:
            truth, tolerance, *_ = score.target
            error = abs(mpq(score.answer) - truth) if isinstance(truth, mpq) else mpq(0)
            p = digits_lost(error, tolerance / STABLE_ERROR)
            return min(max(p, CONCLUSIVE), self.clear)
        if score.verdict is Verdict.FAILED:
            return CONCLUSIVE if self.is_too_hard else self.clear
        if score.solved is not None:
            short = SOLVED - (score.lre_stored or 0)
            return min(short * self.clear / 2, self.clear) if score.at_fault else 0.0
        return min(score.p or 0.0, self.clear)

    @property
    def clear(self) -> float:
        """The strength at which climbing stops, and which shrinking keeps: half of the digits."""
        return max(self.drawer.binary.digits // 2, 2)

    @property
    def grade(self) -> int:
        """How plainly it shows, from 0 to 2."""
        return int(2 * self.strength / self.clear)

    @property
    def _has_wrong_sign(self) -> bool:
        """However small, that has consequences: a root or a logarithm of it fails."""
        least = self.job.dataset.quantities[self.score.quantity].range.low
        return least == 0 and (self.score.answer or 0) < 0

    @property
    def is_too_hard(self) -> bool:
        return self.score.attainable == 0 and not self.outcome.is_lost

    @property
    def is_fault(self) -> bool:
        return self.strength >= CONCLUSIVE

    @property
    def is_clear(self) -> bool:
        return self.strength >= self.clear

    @cached_property
    def symptom(self) -> Symptom:
        score = self.score
        if self.outcome.is_lost:
            return Symptom.HANG if self.outcome.waited else Symptom.CRASH
        if score.verdict is not Verdict.FAILED:
            return Symptom.WRONG if score.solved is None else Symptom.UNSOLVED
        if not self.subject.quantity:
            return Symptom.ERROR
        if score.k is None:
            return Symptom.SPURIOUS
        return Symptom.OUT_OF_RANGE if score.is_out_of_range else Symptom.NO_NUMBER

    @cached_property
    def traits(self) -> tuple[str, ...]:
        found = self.drawer.traits(self.specimen)
        if self.score.target and isinstance(truth := self.score.target.truth, mpq):
            found = self.drawer.traits_of_answer(self.specimen, truth) + found
        return tuple(sorted(found, key=lambda trait: trait not in EXTREME))

    @property
    def is_extreme(self) -> bool:
        return not EXTREME.isdisjoint(self.traits)

    @property
    def sort(self) -> tuple[Subject, Symptom]:
        """One cause gives wrong digits, a NaN or a number out of range, as chance has it."""
        is_numerical = self.symptom in (Symptom.NO_NUMBER, Symptom.OUT_OF_RANGE)
        return self.subject, Symptom.WRONG if is_numerical else self.symptom
