"""The problems that a hunt tries: fresh draws, and changes to those that lost the most digits."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import count
from random import Random

from certify.hunting.coverage import Coverage
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.sightings import Sighting
from certify.hunting.specimen import Specimen

_LONG_EVERY, _LONGEST_EVERY = 40, 36
"""One trial in 40 is on long data, and one in 36 of those has the most rows allowed."""
_LONG_ROWS = (1025, 513, 1000, 4097, 1024, 300, 10_001, 1100, 2049, 600, 4096, 1001, 5000)
"""Lengths at, just past and between the block sizes that libraries use."""
_MOST_GROWN = 1_100  # the most rows to which mutation may grow a problem
_CLIMBING = 0.35  # the chance of mutating a promising problem instead of drawing a new one
_PROMISING = 0.35  # the P of an error a little over K η


class Search:
    def __init__(self, drawer: Drawer, coverage: Coverage, seed: int, most_rows: int) -> None:
        self._drawer, self._coverage = drawer, coverage
        self._source = Random(f"{seed} {drawer.spec.name}")
        self._dice = Dice(self._source, drawer.binary)
        self.most_rows = most_rows
        self._best: dict[Hashable, Sighting] = {}
        """The strongest sighting for each subject and each leading trait of the data."""
        self._lengths = self._schedule()

    def proposal(self) -> Specimen | None:
        """A stored specimen; or None, if this draw is not worth a trial."""
        dice, drawer = self._dice, self._drawer
        n = next(self._lengths)
        if n is None and dice.chance(_CLIMBING) and (parent := self._parent()):
            specimen = drawer.mutated(dice, parent)
            if specimen.n > max(parent.n, _MOST_GROWN):
                return None
        else:
            specimen = drawer.draw(dice, min(n or usual_length(dice), self.most_rows))
            if not self._coverage.is_worth_trying(specimen):
                return None
            specimen = drawer.finished(dice, specimen)
        stored = drawer.stored(specimen)
        if stored is None or stored.n > self.most_rows or self._coverage.is_deadly(stored):
            return None
        return stored

    def record(self, sightings: Sequence[Sighting]) -> None:
        for sighting in sightings:
            if sighting.strength > _PROMISING:
                cell = sighting.subject, sighting.traits[:1]
                if cell not in self._best or sighting.strength > self._best[cell].strength:
                    self._best[cell] = sighting

    def _parent(self) -> Specimen | None:
        """Choose a problem to mutate, or None. Quick ones that lost many digits are likeliest."""
        climbing = [each for each in self._best.values() if not each.is_clear]
        weights = [each.strength**2 / self._drawer.effort(each.specimen) for each in climbing]
        parents = [None, *(each.specimen for each in climbing)]
        return self._source.choices(parents, [_PROMISING, *weights])[0]

    def _schedule(self) -> Iterator[int | None]:
        """Each trial's length, or None for a usual one. Even a short hunt gets long problems."""
        for turn in count():
            yield from [None] * (_LONG_EVERY - 1)
            if turn % _LONGEST_EVERY == len(_LONG_ROWS):
                yield self.most_rows
            else:
                yield _LONG_ROWS[turn % len(_LONG_ROWS)]


def usual_length(dice: Dice) -> int:
    if dice.chance(0.04):
        return (1 << dice.whole(4, 8)) + dice.pick((0, 0, 1, -1))
    least, most = dice.weighted({(1, 3): 23, (4, 8): 46, (9, 32): 26, (33, 200): 5})
    return dice.whole(least, most)
