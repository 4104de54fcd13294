"""Small changes to a problem that may make a program's error on it grow."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from certify.hunting.columns import largest_of, twisted
from certify.hunting.dice import Dice
from certify.hunting.specimen import Specimen
from certify.proofs.arrays import Doubles


def mutated(dice: Dice, specimen: Specimen) -> Specimen:
    if dice.chance(0.2):
        return specimen.at(_rearranged(dice, specimen.n))
    if specimen.width > 1 and dice.chance(0.15):
        return specimen.with_rows(_further_from_one(dice, specimen.rows))
    place = dice.whole(0, specimen.width - 1)
    return specimen.with_column(place, dice.weighted(_CHANGES)(dice, specimen.rows[:, place]))


def jittered(dice: Dice, x: Doubles) -> Doubles:
    """Change the values' digits, but keep their sizes, offset and ties."""
    levels, places = np.unique(x, return_inverse=True)
    gaps = np.diff(levels, prepend=-np.inf, append=np.inf)
    reach = np.fmin(np.fmin(gaps[1:], gaps[:-1]), abs(levels))
    moved: Doubles = levels + reach * dice.noise.uniform(-0.5, 0.5, len(levels))
    return moved[places]


def with_groups_apart(dice: Dice, specimen: Specimen) -> Specimen:
    """Give each group its own offset, or its own scale."""
    assert specimen.groups is not None
    x, decades = specimen.rows[:, 0], dice.between(0, dice.digits)
    sizes = 10 ** dice.noise.uniform(0, decades, specimen.groups.max() + 1)[specimen.groups]
    return specimen.with_column(0, x * sizes if dice.chance(0.4) else x + largest_of(x) * sizes)


def _rearranged(dice: Dice, n: int) -> NDArray[np.int64]:
    """Row indices that lengthen, shorten or reorder the data."""
    every = np.arange(n)
    longer = np.resize(every, n * dice.whole(2, 8)), np.repeat(every, 2)
    shorter = every[: (n + 1) // 2], every[n // 2 :], np.delete(every, dice.whole(0, n - 1))
    return dice.pick((*longer, *shorter, every[::-1], dice.noise.permutation(every)))


def _closer_together(dice: Dice, x: Doubles) -> Doubles:
    centre = x[dice.whole(0, len(x) - 1)]
    if dice.chance(0.5):
        return x + float(centre) * dice.size(0, 3)
    closer: Doubles = centre + (x - centre) / dice.size(0.3, 3)
    return closer


def _further_from_one(dice: Dice, x: Doubles) -> Doubles:
    factor = dice.size(0.3, dice.pick((2, 8)))
    return x * factor if (largest_of(x) > 1) != dice.chance(0.2) else x / factor


def _one_value_moved(dice: Dice, x: Doubles) -> Doubles:
    """Scale, negate or zero one value, often the largest, or tie it with the one before."""
    place = dice.pick((int(np.argmax(np.nan_to_num(abs(x)))), dice.whole(0, len(x) - 1)))
    old, factor, x = x[place], dice.size(0.3, 4), x.copy()
    x[place] = dice.pick((old * factor, old * factor, old / factor, -old, x[place - 1], 0))
    return x


_CHANGES: dict[Callable[[Dice, Doubles], Doubles], int] = {
    _closer_together: 4,
    _further_from_one: 3,
    _one_value_moved: 4,
    jittered: 2,
    twisted: 2,
}
