"""The compiled sums against fractions.Fraction."""

from fractions import Fraction
from math import prod

import numpy as np
import pytest
from gmpy2 import mpq

from certify.exact import blockwise
from certify.exact.blockwise import chunk_group_sums, chunk_lagged_sum, chunk_sums
from certify.tables.bulk.blocks import Decimals, rationals, rounded
from certify.tables.bulk.columns import Recipe
from certify.values.binary import nearest_in
from certify.values.formats import Reading

LARGEST = np.finfo(float).max
RECIPES = [Recipe(0), Recipe(1)]
DOUBLES = {
    "normal": lambda r, n: r.normal(size=n),
    "a few tiny": lambda r, n: r.normal(size=n) * np.where(r.random(n) < 0.05, 1e-30, 1),
    "the window's edge": lambda r, n: r.uniform(-2, 2, n) * 2.0 ** r.choice([0, 0, -24, -25], n),
    "any bits": lambda r, n: r.integers(0x7FF << 52, size=n).view(float) * r.choice([-1, 1], n),
    "subnormal": lambda r, n: r.integers(2**53, size=n).view(float) * r.choice([-1, 0, 1], n),
    "all ones": lambda r, n: np.full(n, LARGEST * r.choice([-1, 1])),
    "zeros": lambda r, n: np.full(n, -0.0),
    "single": lambda r, n: r.normal(size=n).astype("f4"),
    "whole": lambda r, n: r.integers(-(2**53), 2**53, n),
}


def decimals(random, n):
    mantissas = random.choice(
        [2**63 - 1, 1 - 2**63, 0, 7, *random.integers(-(10**18), 10**18, 9)], n
    )
    spare = {int(row): mpq(10**30 + 1, 10**500) for row in random.integers(n, size=3)}
    mantissas[list(spare)] = 0
    return Decimals(mantissas, random.integers(-400, 401, n).astype("i2"), spare)


def fractions(block):
    if not isinstance(block, Decimals):
        return list(map(Fraction, block.tolist()))
    pairs = enumerate(zip(block.mantissas.tolist(), block.exponents.tolist(), strict=True))
    return [Fraction(str(block.spare.get(i, f"{m}e{e}"))) for i, (m, e) in pairs]


@pytest.mark.parametrize("kind", [*DOUBLES, "decimals"])
@pytest.mark.parametrize("n", [1, 1100])
def test_every_sum_is_exact(kind, n):
    random = np.random.default_rng(n)
    chunk = {j: DOUBLES.get(kind, decimals)(random, n) for j in (0, 1)}
    exact = [fractions(chunk[j]) for j in (0, 1)]
    for monomials in [(), (0,), (0, 0), (0, 1)], [(1,), (0, 1), (0, 0, 1), (1,) * 4]:
        sums = [sum(prod(exact[j][i] for j in m) for i in range(n)) for m in monomials]
        assert chunk_sums(RECIPES, monomials, chunk) == sums
    x = exact[0]
    for powers in (0, 1, 2), (3, 4), (5,):
        sums = [sum(each**k for each in x) for k in powers]
        assert chunk_sums(RECIPES[:1], [(0,) * k for k in powers], chunk) == sums
    lagged = sum(map(Fraction.__mul__, x, x[1:]))
    assert chunk_lagged_sum(RECIPES[0], chunk) == (x[0], lagged, x[-1])
    for labels in random.integers(-128, 128, n).astype("i1"), random.integers(900, size=n) / 2:
        sums = dict.fromkeys(labels.tolist(), 0)
        for label, value in zip(labels.tolist(), x, strict=True):
            sums[label] += value
        found = chunk_group_sums(RECIPES[0], 2, {**chunk, 2: labels})
        assert found == {label: total for label, total in sums.items() if total}


@pytest.mark.parametrize("kind", ["normal", "decimals"])
@pytest.mark.parametrize("highest", [3, 8])
def test_many_sums_are_exact_in_short_steps(kind, highest, monkeypatch):
    monkeypatch.setattr(blockwise, "_MOST_PRODUCTS", 40)
    monkeypatch.setattr(blockwise, "_RATIONAL_ROWS", 2)
    random, powers = np.random.default_rng(highest), range(highest + 1)
    chunk = {j: DOUBLES.get(kind, decimals)(random, 9) for j in (0, 1)}
    rows = list(zip(*map(fractions, chunk.values()), strict=True))
    for pairs in [(i, j) for i in powers for j in powers], [(i, i) for i in powers]:
        found = chunk_sums(RECIPES, [(0,) * i + (1,) * j for i, j in pairs], chunk)
        assert found == [sum(x**i * y**j for x, y in rows) for i, j in pairs]


def test_a_full_chunk_of_the_largest_mantissas_does_not_overflow():
    n, m = 2**20, 1 - 2**63
    block = Decimals(np.full(n, m), np.zeros(n, "i2"))
    assert chunk_sums(RECIPES[:1], [(0,) * k for k in (1, 2, 3, 4)], {0: block}) == [
        n * m**k for k in (1, 2, 3, 4)
    ]
    assert chunk_sums(RECIPES[:1], [(0, 0)], {0: np.full(n, -LARGEST)}) == [n * int(LARGEST) ** 2]


@pytest.mark.parametrize("reading", [Reading.BINARY64, Reading.BINARY32])
def test_decimals_are_rounded_once(reading):
    random = np.random.default_rng(3)
    near_ties = [(2**24 + 1) * 10**11 + d for d in (-1, 0, 1)] + [(2**53 + 1) * 100 + 1]
    mantissas = np.array([*near_ties, 0, *random.integers(10 ** random.integers(1, 19, 500))])
    exponents = np.array([-11, -11, -11, -2, 0, *random.integers(-60, 18, 500)], "i2")
    block = Decimals(mantissas, exponents, {4: mpq(1, 10)})
    assert rationals(rounded(block, reading)) == [
        nearest_in(reading.binary, x) for x in rationals(block)
    ]
