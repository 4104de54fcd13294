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
from certify.hunting.traits import EXTREME, LONG
from certify.scoring.measures import STABLE_ERROR, digits_lost
from certify.scoring.record import SOLVED, ScoredAnswer, Verdict

CONCLUSIVE = 1.3
"""The least P that a hunt reports: an error of about twice the tolerance. The margin is there
because K is an estimate, and a search finds the input on which it is least fair."""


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
    """The index in `Software.methods`."""
    heading: str
    quantity: str
    """The name as its kind declares it, such as one pattern for all the coefficients. It is empty
    where the whole call broke down."""


@dataclass(frozen=True, eq=False)
class Sighting:
    """The worst answer on one subject in one call, whether or not it is a fault."""

    drawer: Drawer
    specimen: Specimen
    subject: Subject
    job: Job
    outcome: Outcome
    score: ScoredAnswer
    fellows: list[ScoredAnswer]
    """Every score on its subject, such as those of all the coefficients."""
    companions: frozenset[str] = frozenset()
    """If it is a fault: all the quantities that were found at fault in the same call."""

    @cached_property
    def strength(self) -> float:
        """How strongly it shows a fault, on the scale of P, and capped at `clear`.

        A failure has no P. It counts as clear if a stable algorithm would have kept a digit.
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
        """The strength of an obvious fault: half the format's digits. Mutation aims no higher."""
        return max(self.drawer.binary.digits // 2, 2)

    @property
    def grade(self) -> int:
        """The strength in steps: 0 is faint, 1 is at least half of `clear`, and 2 is clear."""
        return int(2 * self.strength / self.clear)

    @property
    def _has_wrong_sign(self) -> bool:
        """Whether it is negative and must not be. However small, that breaks a later root."""
        least = self.job.dataset.quantities[self.score.quantity].range.low
        return least == 0 and (self.score.answer or 0) < 0

    @property
    def is_too_hard(self) -> bool:
        """Whether even a stable algorithm could promise no digit. It excuses no crash or hang."""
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
        if self.score.entry:
            found = self.drawer.traits_of_entry(self.specimen, self.score.entry.place) + found
        return tuple(sorted(found, key=lambda trait: (trait not in EXTREME, trait != LONG)))

    @property
    def is_extreme(self) -> bool:
        return not EXTREME.isdisjoint(self.traits)

    @property
    def sort(self) -> tuple[Subject, Symptom]:
        """The subject and symptom, by which faults are grouped.

        Wrong digits, NaN and an out-of-range number count as one symptom, as one bug can give any.
        """
        is_numerical = self.symptom in (Symptom.NO_NUMBER, Symptom.OUT_OF_RANGE)
        return self.subject, Symptom.WRONG if is_numerical else self.symptom
