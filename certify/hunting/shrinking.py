"""Make a fault small: the fewest rows, then the mildest sizes, then the shortest numbers."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from certify.hunting.columns import largest_of
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.mutations import jittered
from certify.hunting.plainer_columns import (
    FEW_LEVELS,
    FREE_DECADES,
    plainer_columns,
    plainer_values,
)
from certify.hunting.short_numbers import (
    decade_of,
    digit_count,
    steps_down,
)
from certify.hunting.sightings import CONCLUSIVE, Sighting
from certify.hunting.specimen import Specimen
from certify.proofs.arrays import Doubles

_EFFORT = 1_500
"""The budget for shrinking one fault, in units of `Drawer.effort`: one small problem."""
_LEAST_TRIES = 60
_EFFORT_OF_A_LOSS = 125  # what a crash or a hang costs
_FEW_ROWS = 24
_LUCKY_TRIES = 40
_PLAIN = 2.0  # a fault that starts well above this P is not shrunk to below it


class Shrinker:
    """Shrinks one fault. `offers` gives simpler problems, and `takes` is told how each went."""

    def __init__(self, origin: Sighting, dice: Dice, rounds: float = math.inf) -> None:
        """`rounds` limits how often it may make offers, for a program that is slow to start."""
        self._rounds_left = rounds
        self.origin = self.best = origin
        self._drawer, self._dice = origin.drawer, dice
        self._seen: set[Hashable] = set()
        self._spent, self._tries = 0.0, 0
        self._stage = 0
        self._candidates = self._plainer()

    def offers(self, count: int) -> list[Specimen]:
        """Up to `count` more candidates, simplest first. There are none once shrinking is done."""
        is_spent = self._spent > _EFFORT and (
            self._tries > _LEAST_TRIES or self.origin.outcome.is_lost
        )
        if is_spent or not self._rounds_left:
            return []
        self._rounds_left -= 1
        offers = list(islice(self._candidates, count))
        return sorted(offers, key=partial(complexity, self._drawer)) if count > 1 else offers

    def takes(self, specimen: Specimen, sightings: list[Sighting]) -> bool:
        """Adopt a candidate if it shows the same fault clearly enough, and say whether it did."""
        self._seen.add(specimen.key)
        self._spent += self._drawer.effort(specimen)
        self._tries += 1
        for sighting in sightings:
            self._spent += _EFFORT_OF_A_LOSS * sighting.outcome.is_lost
            is_same = (
                sighting.sort == self.origin.sort and sighting.is_extreme <= self.best.is_extreme
            )
            if is_same and sighting.strength >= self._needed:
                self.best = sighting
                self._candidates = self._plainer()
                return True
        return False

    @property
    def is_polishing(self) -> bool:
        """Whether it has moved on from removing rows to simplifying values."""
        return self._stage > 0

    @property
    def _needed(self) -> float:
        """The least strength that a candidate must show to be adopted."""
        best = self.best
        if best.is_clear:
            return best.clear
        strength = self.origin.strength
        return max(CONCLUSIVE, min(strength - 0.2, _PLAIN), strength - 1)

    def _plainer(self) -> Iterator[Specimen]:
        """Candidates from each stage in turn, starting at the last one used; then random ones."""
        drawer, best, first = self._drawer, self.best.specimen, self._stage
        stages = [self._smaller, self._plainer_throughout, self._plainer_by_value]
        bar, offered = complexity(drawer, best), set()
        for stage in (*stages[first:], *stages[:first], self._lucky):
            for candidate in stage(best):
                stored = drawer.stored(candidate)
                if stored and stored.key not in self._seen and stored.key not in offered:
                    offered.add(stored.key)
                    if complexity(drawer, stored) < bar:
                        self._stage = stages.index(stage) if stage in stages else 0
                        yield stored

    def _smaller(self, specimen: Specimen) -> Iterator[Specimen]:
        yield from _fewer_rows(specimen)
        if specimen.width > _FEW_ROWS:
            turned = _fewer_rows(Specimen(specimen.rows.T))
            yield from (specimen.with_rows(each.rows.T) for each in turned)
        else:
            yield from map(specimen.without_column, reversed(range(specimen.width)))
        yield from self._drawer.with_plainer_options(specimen)
        if specimen.has_gaps:
            yield specimen.with_rows(np.nan_to_num(specimen.rows, nan=1))
            if (whole := specimen.at(~np.isnan(specimen.rows).any(axis=1))).n:
                yield from (whole, *self._drawer.with_plainer_options(whole))
        if specimen.groups is not None:
            yield from _fewer_groups(specimen)

    def _plainer_throughout(self, specimen: Specimen) -> Iterator[Specimen]:
        binary, rows = self._drawer.binary, specimen.rows
        if specimen.width > 1:
            for x in plainer_columns(rows.ravel(), binary):
                yield specimen.with_rows(x.reshape(rows.shape))
        for place, column in enumerate(rows.T[:_FEW_ROWS] if specimen.n > 1 else ()):
            yield from (specimen.with_column(place, x) for x in plainer_columns(column, binary))

    def _plainer_by_value(self, specimen: Specimen) -> Iterator[Specimen]:
        for place, column in enumerate(specimen.rows.T[:_FEW_ROWS]):
            for x in plainer_values(column, self._drawer.binary):
                yield specimen.with_column(place, x)

    def _lucky(self, specimen: Specimen) -> Iterator[Specimen]:
        """Random subsets with jittered values, as fewer rows may need other digits to fail."""
        if not 2 < specimen.n <= 8 * _FEW_ROWS:
            return
        dice = self._dice
        starts = [specimen, *islice(self._drawer.with_plainer_options(specimen), 6)]
        for _ in range(_LUCKY_TRIES * min(len(starts), 2)):
            kept = dice.noise.permutation(specimen.n)[dice.count(1, specimen.n * 2 // 3) :]
            shorter = dice.pick(starts).at(np.sort(kept))
            x = np.column_stack([jittered(dice, column) for column in shorter.rows.T])
            yield shorter.with_rows(x if dice.chance(0.5) else _further_apart(dice, x))


def complexity(drawer: Drawer, specimen: Specimen) -> tuple[float, ...]:
    """A sort key, simplest first. Zeros, ties and signs count, so any that remain are needed."""
    binary, rows = drawer.binary, specimen.rows
    numbers = rows[~np.isnan(rows)]
    levels = np.unique(numbers)
    sample = levels[:: len(levels) // FEW_LEVELS + 1].tolist()
    decades = [abs(decade_of(x, binary)) for x in sample]
    digits = [digit_count(x, binary) for x in sample]
    options = list(_numbers_in(specimen.options))
    return (
        rows.size,
        len(drawer.variety(specimen)),
        0 if specimen.groups is None else len(np.unique(specimen.groups)),
        rows.size - numbers.size,
        sum(x for x in options if isinstance(x, int)),
        len(options),
        max([*decades, FREE_DECADES]),
        max(digits, default=0),
        float(np.mean(digits or [0]))
        + sum(digit_count(x) for x in options if isinstance(x, float)),
        int((numbers < 0).sum()),
        numbers.size - len(levels) + int((numbers == 0).sum()),
        sum(decades) + sum(abs(decade_of(x)) for x in options if isinstance(x, float)),
        math.fsum(abs(math.log(abs(x))) for x in sample if x),
    )


def _numbers_in(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _numbers_in(each)
    elif type(value) in (int, float):
        yield value


def _fewer_rows(specimen: Specimen) -> Iterator[Specimen]:
    """Drop rows from either end, which finds a block size by bisection, and then from within."""
    n, every = specimen.n, np.arange(specimen.n)
    for count in steps_down(n)[1:]:
        yield specimen.at(every[:-count])
        yield specimen.at(every[count:])
    for count in steps_down(n)[1:]:
        if n // count <= (2 * _FEW_ROWS if n <= 4 * _FEW_ROWS else 8):
            yield from (specimen.at(every // count != part) for part in range(1, n // count))
    yield specimen.at(every[::2])


def _fewer_groups(specimen: Specimen) -> Iterator[Specimen]:
    assert specimen.groups is not None
    labels = np.unique(specimen.groups)
    for label in labels[:_FEW_ROWS]:
        yield specimen.at(specimen.groups != label)
        yield specimen.at(specimen.groups == label)
    for count in range(1, min(len(labels), 4)):
        yield replace(specimen, groups=np.minimum(specimen.groups, labels[count - 1]))


def _further_apart(dice: Dice, rows: Doubles) -> Doubles:
    """Scale up the values that are above the geometric middle of their range."""
    middle = np.sqrt(largest_of(rows)) * np.sqrt(np.fmin.reduce(abs(rows), axis=None))
    return np.where(abs(rows) > middle, rows * dice.size(0, 2), rows)
