"""Follow the leads in a casebook: shrink each one, confirm it, and enter it as a defect."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from random import Random

from certify.hunting.casebook import Casebook
from certify.hunting.defects import Defect
from certify.hunting.dice import Dice
from certify.hunting.examiner import Attempt, Examiner
from certify.hunting.shrinking import Shrinker
from certify.hunting.sightings import Sighting

_OFFERS = 8  # for each shrinker, in one run of the program
_WAVES = 3
# A program that is slow to start gets fewer waves, and only so many runs for each fault.
_SLOW_WAVES, _SLOW_ROUNDS = 2, 30


class Follower:
    def __init__(self, examiner: Examiner, casebook: Casebook, seed: int) -> None:
        self._examiner, self._casebook = examiner, casebook
        self._dice = Dice(Random(f"{seed} shrinking"), examiner.drawer.binary)
        self._jobs = examiner.software.jobs_at_once

    def follow(self, deadline: float, tick: Callable[[], object]) -> None:
        """Shrink the leads in several waves, since one result may close other leads or open more.

        A program that is slow to start gets the candidates of many shrinkers in each run.
        """
        together = max(self._jobs // _OFFERS, 1)
        waves, rounds = (_WAVES, math.inf) if together == 1 else (_SLOW_WAVES, _SLOW_ROUNDS)
        for _ in range(waves):
            leads, active = self._casebook.leads(), list[Shrinker]()
            try:
                while (leads or active) and time.monotonic() < deadline:
                    while leads and len(active) < together:
                        if self._casebook.is_open(lead := leads.pop(0)):
                            active.append(Shrinker(lead, self._dice, rounds))
                    done = self._step(active)
                    self._confirm(done)
                    active = [each for each in active if each not in done and not self._drops(each)]
                    tick()
            finally:  # what has been gained is kept, even on Ctrl-C
                for each in active:
                    defect = Defect.of(each.best, each.origin, is_shrunk=False)
                    self._casebook.close(each.origin, defect)

    def _step(self, shrinkers: list[Shrinker]) -> list[Shrinker]:
        """Try the next offers of each. Returns those that had none left."""
        done, attempts = [], dict[Shrinker, list[Attempt]]()
        for each in shrinkers:
            offers = each.offers(1 if each.origin.outcome.is_lost else self._jobs // len(shrinkers))
            prepared = (self._examiner.prepared(offer, each.origin.subject) for offer in offers)
            attempts[each] = list(filter(None, prepared))
            if not offers:
                done.append(each)
        self._examiner.run([attempt for own in attempts.values() for attempt in own])
        for shrinker, own in attempts.items():
            for attempt in own:
                if shrinker.takes(attempt.specimen, self._examiner.sightings(attempt)):
                    break
        return done

    def _drops(self, shrinker: Shrinker) -> bool:
        """Close the lead if it has shrunk to a known defect, to save simplifying its values."""
        if is_known := shrinker.is_polishing and not self._casebook.is_open(shrinker.best):
            self._casebook.close(shrinker.origin, None)
        return is_known

    def _confirm(self, shrinkers: list[Shrinker]) -> None:
        """Make each call again, with the whole time-out. Other faults on its data are new leads."""
        attempts = [self._examiner.prepared(each.best.specimen) for each in shrinkers]
        self._examiner.run(list(filter(None, attempts)), is_patient=True)
        for shrinker, attempt in zip(shrinkers, attempts, strict=True):
            assert attempt is not None
            faults = [each for each in self._examiner.sightings(attempt) if each.is_fault]
            self._casebook.close(shrinker.origin, self._defect_of(shrinker, faults))
            for other in faults:
                if other.is_clear and other.sort != shrinker.origin.sort:
                    self._casebook.note(other)

    def _defect_of(self, shrinker: Shrinker, faults: list[Sighting]) -> Defect | None:
        """The defect, given the `faults` of the confirming call.

        A fault that did not recur is still reported, unless it only overran a shortened time-out.
        """
        origin = shrinker.origin
        if again := next((each for each in faults if each.sort == origin.sort), None):
            return Defect.of(again, origin, faults)
        if not origin.outcome.waited:
            return replace(Defect.of(shrinker.best, origin), is_repeatable=False)
        if origin.outcome.waited < 0.99 * self._examiner.timeout:
            return None
        return Defect.of(origin, origin, is_shrunk=False)
