"""The hunt of one program on one kind of problem: search, shrink what was seen, and go on."""

import math
import time
from collections.abc import Callable
from random import Random

import numpy as np

from certify.auditing.program import Software
from certify.hunting.casebook import Casebook
from certify.hunting.coverage import Coverage
from certify.hunting.defects import Defect
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.examiner import ROWS_OF_A_HANG, Attempt, Examiner
from certify.hunting.search import Search
from certify.hunting.shrinking import Shrinker
from certify.hunting.terms import Terms

_FIRST_ROUND = 400  # trials before the first shrinking; each later round is twice as long
_WAVES = 3  # of shrinking, in a round
_FOR_SLOW_STARTERS = 2, 30  # waves, and runs of the program for each fault
_BATCH = 32
_MOST_PASSED_OVER, _LEAST_UNSCORED = 3_000, 200
_MOST_LOSSES = 40


class Hunt:
    def __init__(self, software: Software, drawer: Drawer, terms: Terms) -> None:
        self.software, self.drawer = software, drawer
        self.examiner = Examiner(software, drawer, terms.quantity, terms.timeout)
        self.coverage = Coverage(drawer)
        self.casebook = Casebook(self.coverage.counts)
        most_rows = terms.max_rows or drawer.most_rows
        self._search = Search(drawer, self.coverage, terms.seed, most_rows)
        self._shrinking_dice = Dice(Random(f"{terms.seed} shrinking"), drawer.binary)
        self.most_trials = terms.trials or (math.inf if terms.seconds else drawer.usual_trials)
        self.trials = 0
        """The problems of the search whose answers were scored."""
        self.is_shrinking = False
        self.too_long: int | None = None
        """The rows that the search was cut to, if the program is too slow on more."""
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
                self._shrink(deadline, tick)
                if self.trials >= round_end:
                    round_end += 2 * round_end

    @property
    def is_given_up(self) -> bool:
        return self.coverage.losses >= _MOST_LOSSES

    @property
    def _is_exhausted(self) -> bool:
        is_silent = self._unscored >= max(self.drawer.usual_trials // 4, _LEAST_UNSCORED)
        only_raises = self.trials >= _FIRST_ROUND and not self.coverage.has_answers
        return (
            self._passed_over >= _MOST_PASSED_OVER or is_silent or only_raises or self.is_given_up
        )

    def _look(self, trials: float, deadline: float, tick: Callable[[], object]) -> None:
        """Batches grow while all goes well, since one that hangs on every problem costs dear."""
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
        self._unscored = 0 if sightings else self._unscored + 1
        self.trials += bool(sightings)
        self._search.record(sightings)
        for sighting in sightings:
            if sighting.is_fault:
                self.casebook.note(sighting)

    def _shrink(self, deadline: float, tick: Callable[[], object]) -> None:
        """A program that is slow to start gets the offers of many shrinkers at once."""
        self.is_shrinking = True
        together = max(self.software.jobs_at_once // 8, 1)
        waves, rounds = (_WAVES, math.inf) if together == 1 else _FOR_SLOW_STARTERS
        for _ in range(waves):
            leads, active = self.casebook.leads(), list[Shrinker]()
            try:
                while (leads or active) and time.monotonic() < deadline:
                    while leads and len(active) < together:
                        if self.casebook.is_open(lead := leads.pop(0)):
                            active.append(Shrinker(lead, self._shrinking_dice, rounds))
                    done = self._step(active) if active else []
                    self._confirm(done)
                    active = [each for each in active if each not in done and not self._drops(each)]
                    tick()
            finally:  # what has been gained is kept, even on Ctrl-C
                for each in active:
                    defect = Defect.of(each.best, each.origin, is_shrunk=False)
                    self.casebook.close(each.origin, defect)

    def _step(self, shrinkers: list[Shrinker]) -> list[Shrinker]:
        """Try the next offers of each. Returns those that had none left."""
        share = max(self.software.jobs_at_once // len(shrinkers), 1)
        offers = {
            each: each.offers(1 if each.origin.outcome.is_lost else share) for each in shrinkers
        }
        attempts = {
            each: [
                a for own in offers[each] if (a := self.examiner.prepared(own, each.origin.subject))
            ]
            for each in shrinkers
        }
        self.examiner.run([attempt for own in attempts.values() for attempt in own])
        for shrinker, own in attempts.items():
            for attempt in own:
                if shrinker.takes(attempt.specimen, self.examiner.sightings(attempt)):
                    break
        return [each for each in shrinkers if not offers[each]]

    def _drops(self, shrinker: Shrinker) -> bool:
        """Give it up if it has come down to a known defect, since polishing takes longest."""
        if is_known := shrinker.is_polishing and not self.casebook.is_open(shrinker.best):
            self.casebook.close(shrinker.origin, None)
        return is_known

    def _confirm(self, shrinkers: list[Shrinker]) -> None:
        """Each fault must come again, with the whole time-out. Others on its data are new leads."""
        attempts = [self.examiner.prepared(each.best.specimen) for each in shrinkers]
        self.examiner.run(list(filter(None, attempts)), is_patient=True)
        for shrinker, attempt in zip(shrinkers, attempts, strict=True):
            assert attempt is not None
            origin = shrinker.origin
            faults = [each for each in self.examiner.sightings(attempt) if each.is_fault]
            again = next((each for each in faults if each.sort == origin.sort), None)
            self.casebook.close(origin, Defect.of(again, origin, faults) if again else None)
            for other in faults:
                if other.is_clear and other is not again:
                    self.casebook.note(other)
