"""What the first read of an array finds, and the Gram matrix of many columns, against fractions."""

from fractions import Fraction
from itertools import count

import dask.array
import numpy as np
import pytest
from gmpy2 import mpq

import certify
from certify.exact import long_integers, sums
from certify.exact.lone_column import chunk_power_sums
from certify.exact.slices import sliced_sums
from certify.tables.bulk.columns import Recipe
from certify.tables.bulk.digest import digest_of
from tests.certify.tables.bulk.test_accumulators import DOUBLES

pytestmark = pytest.mark.slow

MORE = {
    "the sum's window": lambda r, n: r.uniform(-2, 2, n) * 2.0 ** r.choice([0, -47, -48, -49], n),
    "a window's foot": lambda r, n: np.where(np.arange(n) % 1024, -(2 - 2.0**-52) * 2.0**-43, 1),
    "rising to the top": lambda r, n: (2.0**-52 - 2) * 16.0 ** (np.arange(n) // 1024),
    "the squares' window": lambda r, n: (
        r.uniform(1, 2, n) * 2.0 ** -r.choice([0, 24, 25], n) * r.choice([-1, 1], n)
    ),
    "just beyond it": lambda r, n: r.uniform(1, 2, n) * 2.0 ** -r.choice([0, 26], n),
    "its foot": lambda r, n: np.where(np.arange(n) % 1024, (2 - 2.0**-52) * 2.0**-24, 1),
    "doubling": lambda r, n: (2 - 2.0**-52) * 2.0 ** (np.arange(n) // 1024),
    "near underflow": lambda r, n: r.normal(size=n) * 2.0 ** r.integers(-1030, -1000),
    "sparse": lambda r, n: r.normal(size=n) * r.choice([0, 0, 1], n),
}


@pytest.mark.parametrize("kind", DOUBLES | MORE)
@pytest.mark.parametrize("n", [1, 4200])
def test_the_sums_and_the_ends_are_exact(kind, n):
    x = (DOUBLES | MORE)[kind](np.random.default_rng(n), n).astype(float)
    found = digest_of(x.view("i8"), with_total=True)
    assert found.total == sum(map(Fraction, x.tolist()))
    powers = [sum(mpq(each) ** k for each in x.tolist()) for k in (2, 3, 4)]
    assert chunk_power_sums(Recipe(0), [2, 3, 4], {0: x}) == powers
    assert chunk_power_sums(Recipe(0), [2], {0: x}) == powers[:1]
    assert x.min() >= 0 or found.ends[0] == x.min()
    assert x.max() <= 0 or found.ends[1] == x.max()
    assert found.fingerprint == digest_of(x.view("i8"), with_total=False).fingerprint


def test_the_sum_is_exact_at_each_distance_from_the_tile_before():
    for power in range(-60, 10):
        x = np.append(np.ones(1024), [(2 - 2.0**-52) * 2.0**power, 1])
        assert digest_of(x.view("i8"), with_total=True).total == 1025 + Fraction(x[-2]), power


@pytest.mark.parametrize("before", [2.0**-975, 2.0**-925, -1, 2.0**1016])
def test_the_sum_of_a_full_tile_is_exact_at_each_distance(before):
    for power in range(-60, 7):
        x = np.repeat([before, before * (2 - 2.0**-52) * 2.0**power], 1024)
        total = 1024 * (Fraction(before) + Fraction(x[-1]))
        assert digest_of(x.view("i8"), with_total=True).total == total, power


@pytest.mark.parametrize("width", [1, 2])
def test_slices_are_exact_at_each_distance_from_the_largest_number(width):
    for power in range(-30, 0):
        x = np.array([1, (2.0**-52 - 2) * 2.0**power])
        singles, products, left = sliced_sums(np.tile(x, (width, 1)), np.array([[0, width - 1]]))
        kept = list(map(Fraction, np.delete(x, left)))
        assert (singles[0], products[0]) == (sum(kept), sum(each**2 for each in kept)), power


@pytest.mark.parametrize("x", [np.arange(5000.0), np.random.default_rng(0).normal(size=5000)])
def test_an_edit_changes_the_fingerprint(x):
    def swapped(*pairs):
        order = np.arange(len(x))
        for i, j in pairs:
            order[[i, j]] = j, i
        return x[order]

    edits = [
        x,
        -x,
        x[::-1],
        2 * x,
        x[:-1],
        np.roll(x, 1024),
        np.append(x[:-1], x[-1] * (1 + 2e-16)),
    ]
    edits += [swapped((1, 2)), swapped((1, 1025)), swapped((8, 9), (12, 11))]
    marks = {digest_of(each.copy().view("i8"), with_total=False).fingerprint for each in edits}
    assert len(marks) == len(edits)


@pytest.mark.parametrize(
    "options",
    [{}, {"reading": "binary32"}, {"drop_missing": True}, {"weights": np.arange(300) % 3}],
)
def test_the_first_sum_is_used_only_for_the_numbers_that_were_read(options, in_bulk):
    x = np.random.default_rng(1).normal(size=300)
    x[250] = np.nan if options.get("drop_missing") else 1
    with in_bulk():
        found = certify.univariate(x, quantities=["sum"], **options)["sum"]
    assert found.fraction == certify.univariate(x, **options)["sum"].fraction


def test_a_sum_alone_puts_off_k_and_then_notices_a_change(in_bulk):
    x = np.random.default_rng(1).normal(size=300)
    with in_bulk():
        total, mean = (certify.univariate(x, quantities=[q])[q] for q in ("sum", "mean"))
        x[200] += 1
        assert certify.score(float(mean), mean).verdict == "stable"
        with pytest.raises(certify.InputError, match="have changed"):
            certify.score(float(total), total)


@pytest.mark.parametrize("kind", DOUBLES)
@pytest.mark.parametrize("rows", [60, 600])
def test_the_gram_matrix_is_exact(kind, rows, in_bulk, monkeypatch):
    draw = np.random.default_rng(rows)
    x = [DOUBLES[kind](draw, 600), draw.normal(size=600) * 1e30, DOUBLES[kind](draw, 600)]
    exact = np.array([[Fraction(1)] * 600, *([*map(Fraction, c.tolist())] for c in x)])
    exact = exact[[2, 0, 1, 3]]
    monkeypatch.setattr(long_integers, "_MOST_WORK", 1000)
    monkeypatch.setattr(long_integers, "_MOST_ROWS", 250)

    def gram():
        made = certify.correlation(dict(enumerate(x)), quantities=[])._source.truths.dataset
        a, b, c = made.columns.values()
        integers, denominator = sums.exact_integer_gram([b, sums.raised(a, 0), a, c])
        return [[Fraction(int(entry), int(denominator)) for entry in row] for row in integers]

    with in_bulk(rows):
        found = gram()
    assert found == gram() == (exact @ exact.T).tolist()


def test_two_sets_of_long_integers_are_multiplied_block_by_block(monkeypatch):
    monkeypatch.setattr(long_integers, "_MOST_WORK", 50)
    monkeypatch.setattr(long_integers, "_MOST_ROWS", 3)
    draw = np.random.default_rng(0)
    lefts, rights = (
        draw.integers(-9, 10, (k, 7)).astype(object) << draw.integers(0, 200, (k, 1)).astype(object)
        for k in (5, 3)
    )
    found = long_integers.dot_products(lefts.tolist(), rights.tolist())
    assert found.tolist() == (lefts @ rights.T).tolist()


def test_a_dask_array_that_is_not_repeatable_is_refused(in_bulk):
    passes = count()
    x = dask.array.ones(300, chunks=300).map_blocks(lambda b: b * next(passes), meta=np.ones(0))
    with in_bulk(), pytest.raises(certify.InputError, match="persist a Dask array"):
        certify.univariate(x)
