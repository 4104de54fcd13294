"""Learn which problems a program takes, and which would only hang or crash it again."""

from collections import Counter
from collections.abc import Sequence

from certify.auditing.program import Outcome
from certify.hunting.drawing import MISSING, Drawer
from certify.hunting.examiner import Attempt
from certify.hunting.sightings import Sighting, Symptom
from certify.hunting.specimen import Specimen

Variety = tuple[str, ...]

NOT_IMPLEMENTED = "NotImplementedError"
"""An error that begins with this declines the problem, and is not a fault."""

_ENOUGH = 6  # tries, before a variety is given up
_ENOUGH_LOST = 3
_MOST_SURVIVORS = 200


class Coverage:
    """What the trials so far show of the problems that a program takes.

    A function may handle only one distribution, need a list for q, or not skip NaN. None of those
    is a fault.
    """

    def __init__(self, drawer: Drawer) -> None:
        self._drawer = drawer
        self._tried, self._answered = Counter[Variety](), Counter[Variety]()
        self._with_gaps = Counter[bool]()
        """Counts the problems with missing values, by whether the program gave numbers for them."""
        self._lost, self._survived = Counter[object](), set[object]()
        self._survivors: list[Specimen] = []
        """Problems that caused no crash or hang. Their `_marks` are computed only when needed."""
        self.losses = 0
        """How many problems it crashed or hung on."""
        self.broken: set[str] = set()
        """The parts of every variety on which a call has broken down."""

    def record(self, attempt: Attempt, sightings: Sequence[Sighting]) -> None:
        variety = self._drawer.variety(attempt.specimen)
        self._tried[variety] += 1
        self._answered[variety] += any(map(_is_answer, attempt.outcomes.values()))
        if any(outcome.breakdown for outcome in attempt.outcomes.values()):
            self.broken.update(variety)
        if MISSING in variety and sightings and not sightings[0].is_extreme:
            self._with_gaps[not all(map(_is_undone, sightings))] += 1
        if attempt.is_lost:
            self.losses += 1
            self._lost.update(self._marks(attempt.specimen))
        elif self.losses or len(self._survivors) < _MOST_SURVIVORS:
            self._survivors.append(attempt.specimen)

    def record_declined(self, specimen: Specimen) -> None:
        self._tried[self._drawer.variety(specimen)] += 1

    def is_worth_trying(self, specimen: Specimen) -> bool:
        variety = self._drawer.variety(specimen)
        if MISSING in variety and self._with_gaps.total() >= 2 * _ENOUGH and not self._skips_gaps:
            return False
        return self._tried[variety] < _ENOUGH or not self._is_refused(variety)

    def is_deadly(self, specimen: Specimen) -> bool:
        """Whether it shares a mark with several problems that crashed or hung, and no others."""
        if self.losses < _ENOUGH_LOST:
            return False
        while self._survivors:
            self._survived.update(self._marks(self._survivors.pop()))
        enough = _ENOUGH_LOST if self._survived else 4 * _ENOUGH_LOST
        marks = (mark for mark in self._marks(specimen) if mark not in self._survived)
        return any(self._lost[mark] >= enough for mark in marks)

    def counts(self, sighting: Sighting) -> bool:
        """Whether a fault is on a problem that the program takes."""
        variety = self._drawer.variety(sighting.specimen)
        if sighting.outcome.is_lost:
            return True
        if MISSING in variety and not self._skips_gaps:
            return False
        if str(sighting.outcome.breakdown).startswith(NOT_IMPLEMENTED):
            return False
        return not sighting.outcome.breakdown or not self._is_refused(variety)

    @property
    def has_answers(self) -> bool:
        return self._answered.total() > 0

    @property
    def refused(self) -> list[str]:
        """The parts of a variety that were often tried, and never got an answer."""
        asked = Counter[str]()
        for variety, count in self._tried.items():
            asked.update(dict.fromkeys(variety, count))
        taken = {part for variety, count in self._answered.items() if count for part in variety}
        return [part for part, count in asked.items() if count >= _ENOUGH and part not in taken]

    @property
    def mishandles_gaps(self) -> bool:
        return self._with_gaps.total() > 0 and not self._skips_gaps

    @property
    def _skips_gaps(self) -> bool:
        return self._with_gaps[True] > 2 * self._with_gaps[False]

    def _is_refused(self, variety: Variety) -> bool:
        """Whether the program answers others but never this variety. It must take the default."""
        return bool(variety) and not self._answered[variety] and self.has_answers

    def _marks(self, specimen: Specimen) -> list[object]:
        """The features of a problem that might explain a crash or a hang."""
        return [*self._drawer.traits(specimen), self._drawer.variety(specimen), specimen.n]


def _is_answer(outcome: Outcome) -> bool:
    return bool(outcome.answers) and not outcome.breakdown


def _is_undone(sighting: Sighting) -> bool:
    """Whether the program gave NaN or an error where a value exists."""
    return sighting.is_fault and sighting.symptom in (Symptom.NO_NUMBER, Symptom.ERROR)
