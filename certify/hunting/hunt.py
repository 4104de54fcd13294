"""The hunt of one program on one kind of problem: search, shrink what was seen, and go on."""

import math
import time
from collections.abc import Callable

import numpy as np

from certify.auditing.program import Software
from certify.auditing.shapes import Shapes
from certify.hunting.casebook import Casebook
from certify.hunting.coverage import Coverage
from certify.hunting.drawing import Drawer
from certify.hunting.examiner import ROWS_OF_A_HANG, Attempt, Examiner
from certify.hunting.leads import Follower
from certify.hunting.search import Search
from certify.hunting.sightings import Sighting
from certify.hunting.terms import Terms

_FIRST_ROUND = 400  # trials before the first shrinking; each later one comes at three times as many
_BATCH = 32
# A hunt gives up after this many unusable draws in a row, unscored runs in a row (or more, for a
# kind with many trials), or crashes and hangs.
_MOST_PASSED_OVER, _LEAST_UNSCORED, _MOST_LOSSES = 3_000, 200, 40


class Hunt:
    def __init__(self, software: Software, drawer: Drawer, terms: Terms) -> None:
        self.software, self.drawer = software, drawer
        self.examiner = Examiner(software, drawer, terms.quantity, terms.timeout)
        self.coverage = Coverage(drawer)
        self.shapes = Shapes()
        self.casebook = Casebook(self.coverage.counts)
        most_rows = terms.max_rows or drawer.most_rows
        self._search = Search(drawer, self.coverage, terms.seed, most_rows)
        self._follower = Follower(self.examiner, self.casebook, terms.seed)
        self.most_trials = terms.trials or (math.inf if terms.seconds else drawer.usual_trials)
        self.trials = 0
        """How many problems have been scored, not counting those of shrinking."""
        self.is_shrinking = False
        self.is_a_test = False
        """Whether any trial could have shown a wrong digit, or did show a fault."""
        self.too_long: int | None = None
        """The limit put on the rows after the program timed out on long data, if it did."""
        self._batch = 1
        self._passed_over = self._unscored = 0
        """Draws in a row that were not worth running, and runs in a row that gave no score."""

    def run(self, deadline: float, tick: Callable[[], object]) -> None:
        """The deadline may be infinite. `tick` is called often, to show progress."""
        round_end, trials = _FIRST_ROUND, self.most_trials
        with np.errstate(all="ignore"):
            while self.trials < trials and not self._is_exhausted and time.monotonic() < deadline:
                # Half the time that is left is kept for shrinking.
                halfway = (time.monotonic() + deadline) / 2
                self._look(min(round_end, trials), halfway, tick)
                self.is_shrinking = True
                self._follower.follow(deadline, tick)
                if self.trials >= round_end:
                    round_end *= 3

    @property
    def is_given_up(self) -> bool:
        return self.coverage.losses >= _MOST_LOSSES

    @property
    def is_misdescribed(self) -> bool:
        """Whether it is of a function whose results always have the shape of another kind's."""
        return self.drawer.is_for_function and self.shapes.is_misdescribed

    @property
    def _is_exhausted(self) -> bool:
        """Whether the program takes none of the problems, scores on none, or only ever raises."""
        usual = self.drawer.usual_trials
        is_hopeless = not self.coverage.has_answers or self.is_misdescribed
        return (
            self._passed_over >= _MOST_PASSED_OVER
            or self._unscored >= max(usual // 4, _LEAST_UNSCORED)
            or (self.trials >= usual // 10 and is_hopeless)
            or self.is_given_up
        )

    def _look(self, trials: float, deadline: float, tick: Callable[[], object]) -> None:
        """Search until there have been `trials` trials in all, or until the deadline.

        Batches start small and grow, since a large one is costly if the program hangs on every
        problem.
        """
        self.is_shrinking = False
        most = max(_BATCH, 2 * self.software.jobs_at_once)
        while self.trials < trials and not self._is_exhausted:
            began = time.monotonic()
            attempts = self._proposals(int(min(self._batch, trials - self.trials)))
            self.examiner.run(attempts)
            for attempt in attempts:
                self._record(attempt)
                tick()
                if time.monotonic() > deadline and self.software.jobs_at_once < _BATCH:
                    break
            is_lost = any(attempt.is_lost for attempt in attempts)
            self._batch = 1 if is_lost else min(self._batch * max(2, most // 16), most)
            if (now := time.monotonic()) > deadline:
                return
            if now - began > deadline - now:
                self._batch = max(len(attempts) // 2, 1)

    def _proposals(self, count: int) -> list[Attempt]:
        attempts: list[Attempt] = []
        while len(attempts) < count and not self._is_exhausted:
            specimen = self._search.proposal()
            attempt = self.examiner.prepared(specimen) if specimen else None
            if attempt and attempt.jobs:
                attempts.append(attempt)
                self._passed_over = 0
                continue
            self._passed_over += 1
            if attempt:
                self.coverage.record_declined(attempt.specimen)
        return attempts

    def _record(self, attempt: Attempt) -> None:
        if attempt.is_late and attempt.specimen.n > ROWS_OF_A_HANG:
            self.too_long = self._search.most_rows = max(attempt.specimen.n // 4, ROWS_OF_A_HANG)
            return
        sightings = self.examiner.sightings(attempt)
        self.coverage.record(attempt, sightings)
        for outcome in attempt.outcomes.values():
            self.shapes.record(attempt.dataset, outcome, [each.score for each in sightings])
        self._unscored = 0 if sightings else self._unscored + 1
        self.trials += bool(sightings)
        self.is_a_test |= any(map(_is_telling, sightings))
        self._search.record(sightings)
        for sighting in sightings:
            if sighting.is_fault:
                self.casebook.note(sighting)


def _is_telling(sighting: Sighting) -> bool:
    """Whether it was a real test: a fault, or a conclusive answer for a value that exists."""
    return sighting.is_fault or (sighting.score.k is not None and sighting.score.conclusive)
