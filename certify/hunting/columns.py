"""Draw columns of awkward data: a plain pattern, and then up to three twists such as an offset."""

import math
import sys
from collections.abc import Callable

import numpy as np

from certify.hunting.dice import Dice
from certify.proofs.arrays import Doubles

Pattern = Callable[[Dice, int], Doubles]
Twist = Callable[[Dice, Doubles], Doubles]

_MODERATE = 24  # the decades that units of measurement span
_INTEGER_BITS = (7, 8, 15, 16, 24, 31, 32, 53, 63, 64)


def draw_column(dice: Dice, n: int) -> Doubles:
    x = plain_column(dice, n)
    for _ in range(dice.weighted({0: 2, 1: 5, 2: 3, 3: 1})):
        x = twisted(dice, x)
    return x


def plain_column(dice: Dice, n: int) -> Doubles:
    """Values of moderate size, either in full precision or rounded to a few decimals."""
    x = dice.weighted(_PATTERNS)(dice, n)
    return x if dice.chance(0.5) else np.round(x, dice.whole(1, 3))


def draw_columns(dice: Dice, n: int, width: int) -> Doubles:
    """A matrix in which some columns depend on the first, exactly or nearly.

    Each twist is applied to one column, or to the whole matrix.
    """
    if width == 1:
        return draw_column(dice, n)[:, None]
    columns = [plain_column(dice, n)]
    for j in range(1, width):
        columns.append(_follower(dice, columns, j) if dice.chance(0.25) else plain_column(dice, n))
    rows = np.column_stack(columns)
    for _ in range(dice.weighted({0: 2, 1: 5, 2: 3, 3: 1})):
        if dice.chance(0.3):
            rows = dice.pick((scaled, far_scaled, offset))(dice, rows)
        else:
            j = dice.whole(0, width - 1)
            rows[:, j] = twisted(dice, rows[:, j])
    return rows


def twisted(dice: Dice, x: Doubles) -> Doubles:
    return dice.weighted(_TWISTS)(dice, x.copy())


def largest_of(x: Doubles) -> float:
    """The largest magnitude, ignoring NaN, and capped at the largest double. It is 1 for zeros."""
    return min(float(np.fmax.reduce(abs(x), axis=None, initial=0.0)), sys.float_info.max) or 1.0


def greatest_sum(rows: Doubles) -> float:
    """The largest magnitude that a column's partial sum can reach, in any order of adding."""
    return float(max(np.fmax(rows, 0).sum(axis=0).max(), -np.fmin(rows, 0).sum(axis=0).min()))


def _follower(dice: Dice, columns: list[Doubles], place: int) -> Doubles:
    """A column that is a function of the earlier ones, usually with a little noise."""
    first = columns[0]
    exact = dice.pick((first, -first, 3 * first + 1, first ** (place + 1), sum(columns, 0 * first)))
    closeness = 0 if dice.chance(0.25) else dice.size(0, -dice.digits)
    return exact + closeness * dice.noise.normal(size=len(first))


def _few_levels(dice: Dice, n: int) -> Doubles:
    levels = dice.noise.normal(size=dice.whole(2, 3))
    return dice.noise.choice(levels, n)


def _mostly_one_value(dice: Dice, n: int) -> Doubles:
    usual = 0.0 if dice.chance(0.5) else dice.noise.normal()
    return np.where(dice.noise.random(n) < 0.25, dice.noise.normal(size=n), usual)


def _cancelling(dice: Dice, n: int) -> Doubles:
    half = dice.noise.normal(size=(n + 1) // 2)
    return dice.noise.permutation(np.append(half, -half)[:n])


def _step(dice: Dice, n: int) -> Doubles:
    return dice.noise.normal(size=n) + 5.0 * (np.arange(n) >= dice.whole(0, n))


_PATTERNS: dict[Pattern, int] = {
    lambda dice, n: dice.noise.integers(0, 10, n).astype(float): 3,
    lambda dice, n: dice.noise.normal(size=n): 7,
    lambda dice, n: 10 * dice.noise.random(n): 4,
    lambda dice, n: dice.noise.lognormal(0, 2, n): 2,
    lambda dice, n: np.arange(1.0, n + 1) * dice.pick((1, 0.1, -1)): 2,
    lambda dice, n: np.cumsum(dice.noise.normal(size=n)): 1,
    lambda dice, n: dice.noise.random(n) * (-1.0) ** np.arange(n): 1,
    lambda dice, n: np.full(n, dice.noise.lognormal()): 2,
    lambda dice, n: dice.noise.random(n): 1,
    lambda dice, n: dice.noise.integers(dice.pick((0, -1)), 2, n).astype(float): 1,
    lambda dice, n: dice.pick((2.0, 0.5, 10.0, 1.01)) ** (np.arange(n) % 20): 1,
    lambda dice, n: np.resize(dice.noise.normal(size=dice.whole(2, max(n - 1, 2))), n): 1,
    _few_levels: 2,
    _mostly_one_value: 2,
    _cancelling: 1,
    _step: 1,
}


def offset(dice: Dice, x: Doubles) -> Doubles:
    """Move the values far from 0 for their spread, at most until only the last bit differs."""
    ratio = dice.size(1, dice.digits + 0.3) * dice.pick((1, 1, 1, -1))
    if dice.chance(0.3) or largest_of(x) * abs(ratio) > dice.binary.largest / x.size:
        return x / ratio + largest_of(x)
    return x + ratio * 10.0 ** math.floor(math.log10(largest_of(x)))


def scaled(dice: Dice, x: Doubles) -> Doubles:
    """Rescale the values, as a change of units would."""
    return x * dice.size(0, min(_MODERATE, _room(dice, x)) if dice.chance(0.5) else -_reach(dice))


def far_scaled(dice: Dice, x: Doubles) -> Doubles:
    """Scale towards an end of the format's range, or to where a power overflows or underflows."""
    if dice.chance(0.3):
        edge = dice.pick((dice.top, math.log10(dice.binary.least_normal), dice.bottom))
        decades = edge / dice.pick((2, 2, 3, 4, 1)) + dice.between(-0.5, 1.5)
        return x / largest_of(x) * math.pow(10, min(decades, dice.top - 1))
    if dice.chance(0.5):
        return x * dice.size(_room(dice, x) / 8, _room(dice, x))
    return x / largest_of(x) * dice.size(dice.bottom / 8, dice.bottom + 1)


def _at_the_top(dice: Dice, x: Doubles) -> Doubles:
    """Scale up until a sum or a difference is about to overflow, or does."""
    unit = x / largest_of(x)
    if dice.chance(0.5):
        unit = np.sign(unit) * (3 + abs(unit)) / 4
    room = 1 if dice.chance(0.4) else greatest_sum(unit) or 1
    return unit / room * dice.between(0.5, 0.98) * dice.binary.largest


def _spiked(dice: Dice, x: Doubles) -> Doubles:
    """Make a few values far larger or smaller than the rest: the first, the last, or any."""
    room = _room(dice, x) - 1
    decades = dice.pick((min(_MODERATE, room),) * 4 + (-_reach(dice), room))
    size, count = largest_of(x) * dice.size(0, decades), min(dice.whole(1, 4), len(x))
    places = dice.pick((range(count), range(-count, 0), dice.noise.integers(0, len(x), count)))
    heights = dice.pick((10 * dice.noise.random(count), (-1.0) ** np.arange(count)))
    x[list(places)] = size * heights * dice.pick((1, 1, -1))
    return x


def _of_all_sizes(dice: Dice, x: Doubles) -> Doubles:
    decades = dice.between(1, min(_reach(dice), _room(dice, x)))
    return x * 10.0 ** dice.noise.uniform(-decades, decades, len(x))


def _blurred(dice: Dice, x: Doubles) -> Doubles:
    """Add slight noise, so that ties, zeros and even steps are no longer exact."""
    return x + largest_of(x) * dice.size(-2, -dice.digits) * dice.noise.normal(size=len(x))


def _equal_but_for_rounding(dice: Dice, x: Doubles) -> Doubles:
    """Make the values differ by only a few roundings, as 0.1 + 0.2 does from 0.3."""
    steps = np.round(dice.whole(1, 4) * x / largest_of(x))
    return largest_of(x) * (1 + steps * float(dice.binary.eta))


def _whole_numbers(dice: Dice, x: Doubles) -> Doubles:
    """Make integers near the limit of an integer type, or of those that a float holds exactly."""
    limit = 2.0 ** min(dice.pick(_INTEGER_BITS), int(dice.top * 3) - 4)
    unit = x / largest_of(x)
    if dice.chance(0.4):  # counts, of which the largest is at the limit or beside it
        return np.round((limit + dice.pick((0, -1, 1))) * abs(unit))
    return np.round(limit + 9 * unit if dice.chance(0.3) else limit * dice.size(-5, 0.3) * unit)


def _run_of(dice: Dice, x: Doubles) -> Doubles:
    """Overwrite a stretch with zeros, or with one repeated value."""
    first = dice.pick((0, dice.whole(0, len(x) - 1), len(x) - 1))
    x[first : first + dice.count(1, len(x))] = 0 if dice.chance(0.5) else x[first - 1]
    return x


_TWISTS: dict[Twist, int] = {
    offset: 9,
    scaled: 7,
    _spiked: 7,
    far_scaled: 5,
    _run_of: 3,
    _blurred: 3,
    _equal_but_for_rounding: 2,
    _whole_numbers: 4,
    _of_all_sizes: 2,
    _at_the_top: 2,
    lambda dice, x: dice.sign() * abs(x): 3,
    lambda dice, x: np.sort(x)[:: dice.sign()]: 3,
}


def _reach(dice: Dice) -> float:
    """The decades by which values can shrink and stay well clear of underflow."""
    return min(_MODERATE, -dice.bottom / 2)


def _room(dice: Dice, x: Doubles) -> float:
    """The decades by which the values can grow before their sum is out of range."""
    room = dice.top - math.log10(2 * x.size) - math.log10(largest_of(x))
    return max(min(room, dice.top), 0)
