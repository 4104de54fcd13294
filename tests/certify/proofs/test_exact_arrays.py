"""Packed numbers, their order and their sums by group, beside the same in rationals."""

import random
from collections import defaultdict

import numpy as np
import pytest
from gmpy2 import mpq

from certify.exact import ordering
from certify.exact.banded_sums import BandedSums, GroupedRows
from certify.exact.decimal_arrays import DecimalArray, joined, size_bound
from certify.exact.ordering import doubled_ranks, in_order
from certify.exact.word_balls import WordBalls
from certify.tables.bulk.blocks import Decimals, rationals

LARGEST = 2**63 - 1


def decimals(seed, n=120):
    """Numbers that are equal but spelt differently, or that differ far beyond a double's digits."""
    draw = random.Random(seed)
    pool = [(0, 5), (0, -7), (15, -1), (150, -2), (15 * 10**17, -18), (15 * 10**17 + 1, -18)]
    pool += [(LARGEST, 0), (LARGEST - 1, 0), (1, 18), (10**18, 0), (1, 19), (1, -900), (7, 900)]
    pool = pool[: 6 if seed % 3 == 0 else None] + [(draw.getrandbits(50), -3) for _ in range(9)]
    pairs = [(draw.choice([-1, 1]) * m, e) for m, e in draw.choices(pool, k=n)]
    spare = {}
    for row in draw.sample(range(n), n // 4 * (seed % 2)):
        (m, e), pairs[row] = pairs[row], (0, 0)
        spare[row] = m * mpq(10) ** e * (1 + draw.choice([-1, 0, 1, 2]) * mpq(1, 10**30))
    mantissas, exponents = zip(*pairs, strict=True)
    block = Decimals(np.array(mantissas, np.int64), np.array(exponents, np.int16), spare)
    return DecimalArray.of(block), rationals(block)


def doubles(seed, n=120):
    draw = np.random.default_rng(seed)
    x = [
        draw.normal(size=n),
        draw.choice([0.0, -0.0, 1, -1, 5e-324, np.finfo(float).max], n),
        draw.normal(size=n) * 10.0 ** draw.integers(-320, 300, n),
        1e15 + draw.integers(4, size=n),
    ][seed % 4]
    return x, list(map(mpq, x.tolist()))


def holds(balls, numbers):
    """How many of the balls are finite. Each of those must hold its number."""
    pairs = zip(balls.rows.T.tolist(), numbers, strict=True)
    finite = [(ball, x) for ball, x in pairs if np.isfinite(ball).all()]
    assert all(abs(x - mpq(high) - mpq(low)) <= mpq(radius) for (high, low, radius), x in finite)
    return len(finite)


@pytest.mark.parametrize("seed", range(6))
def test_decimals_survive_cutting_and_joining(seed):
    (a, first), (b, second) = decimals(seed), decimals(seed + 2)
    assert joined([a[7:], b]).tolist() == first[7:] + second
    assert joined([a, b], interleaved=True)[1::2].tolist() == second
    assert rationals(a[::-1].block()) == first[::-1]
    assert size_bound(a) >= max(map(abs, first))
    with np.errstate(all="ignore"):
        assert holds(WordBalls.of(a), first) > 80


@pytest.mark.parametrize("make", [decimals, doubles])
@pytest.mark.parametrize("seed", range(12))
def test_ranks_are_those_of_the_rationals(make, seed, monkeypatch):
    if seed >= 6:
        monkeypatch.setattr(ordering, "MOST_AT_ONCE", 50)
        monkeypatch.setattr(ordering, "_BATCH", 7)
    array, numbers = make(seed)
    expected = [sum(2 * (y < x) + (y == x) for y in numbers) + 1 for x in numbers]
    for each in array, np.array(numbers, object):
        assert doubled_ranks(each).tolist() == expected
        assert in_order(each).tolist() == sorted(numbers)


@pytest.mark.parametrize("make", [decimals, doubles])
@pytest.mark.parametrize("seed", range(8))
def test_sums_by_group_are_those_of_the_rationals_and_lie_in_their_balls(make, seed):
    (array, numbers), count = make(seed), [1, 3, 200][seed % 3]
    groups = np.random.default_rng(seed).integers(count, size=len(numbers), dtype=np.int32)
    members = defaultdict(list)
    for group, x in zip(groups.tolist(), numbers, strict=True):
        members[group].append(x)
    whole = GroupedRows(array, groups, count)
    parts = [GroupedRows(array[rows], groups[rows], count) for rows in np.s_[:0, :50, 50:]]
    for power in 1, 2, 3, 6:
        sums = BandedSums.total([part.power_sums(power) for part in parts])
        expected = [sum(x**power for x in members[group]) for group in range(count)]
        assert list(map(sums.exact, range(count))) == expected
        with np.errstate(all="ignore"):
            finite = holds(sums.enclose(0, count), expected)
        assert finite == count or seed != 0
    for lag in 1, 2:
        sums = whole.lagged_sums(lag)
        for group, own in members.items():
            assert sums.exact(group) == sum(x * y for x, y in zip(own, own[lag:], strict=False))


def test_the_largest_products_do_not_overflow_a_cell():
    n, exponents = 5000, np.full(5000, 18, np.int16)
    rows = GroupedRows(DecimalArray(np.full(n, -LARGEST), exponents), np.zeros(n, np.int32), 1)
    for power in 1, 2, 3, 6:
        sums = BandedSums.total([rows.power_sums(power)] * 9)
        assert sums.exact(0) == 9 * n * (-LARGEST * 10**18) ** power
