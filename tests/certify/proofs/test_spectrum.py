import random
from itertools import pairwise

import numpy as np
import pytest
from flint import fmpz, fmpz_mat, fmpz_poly
from gmpy2 import mpq

from certify.errors import Undecided
from certify.proofs.spectrum import eigenvalues, matrices
from certify.proofs.spectrum.eigenvalues import Spectrum
from certify.proofs.spectrum.matrices import exact_product, from_flint, to_flint
from certify.proofs.spectrum.modular import (
    PRIME,
    exact_characteristic,
    exact_factors,
    exact_null_space,
)
from certify.proofs.spectrum.residuals import enclose_direction, enclose_eigenvalues, touching
from certify.proofs.spectrum.search import Guess


def whole(rows):
    return from_flint(fmpz_mat(np.array(rows, object).tolist()))


def gram(rng, n, p, bits):
    x = fmpz_mat(n, p, [rng.randint(-(2**bits), 2**bits) for _ in range(n * p)])
    return x.transpose() * x


def summary(rows):
    return [(e.integer, e.multiplicity) for e in Spectrum(whole(rows)).eigenvalues]


def search_finds(monkeypatch, vectors):
    def found(*arguments):
        return Guess(whole(vectors) << arguments[-1], arguments[-1])

    monkeypatch.setattr(eigenvalues, "approx_start", found)
    monkeypatch.setattr(eigenvalues, "approx_refined", found)
    monkeypatch.setattr(eigenvalues, "doubling", lambda bits: [bits, 2 * bits])


def test_islands_and_sines_hold_for_any_vectors_at_a_few_bits():
    rng, separated = np.random.default_rng(0), 0
    for _ in range(400):
        x = rng.integers(-9, 10, (3, 3))
        values, vectors = np.linalg.eigh(x + x.T)
        poor = np.rint(vectors * 2 ** rng.integers(2, 9)).astype(int) + rng.integers(-1, 2, (3, 3))
        islands = enclose_eigenvalues(whole(x + x.T), whole(poor), int(rng.integers(0, 8)))
        for low, high in (island.interval for island in islands):
            assert any(low <= value <= high for value in values.tolist())
        assert all(a.interval[0] > b.interval[1] for a, b in pairwise(islands))
        if len(islands) == 3:
            separated += 1
            for island, truth in zip(islands, vectors.T[::-1], strict=True):
                guess = poor[:, island.columns[0]]
                assert np.linalg.norm(np.cross(guess, truth)) / np.linalg.norm(guess) <= island.sine
    assert separated > 100


def test_a_direction_holds_a_vector_at_the_full_angle():
    found = enclose_direction(whole([[1, -1]])[0], mpq(1), 20)  # at a right angle to ±(1, 1)
    assert found.radius >= 2**20.5
    found = enclose_direction(whole([[7, 24]])[0], mpq(3, 5), 20)  # its cosine with (4, 3) is 4/5
    assert abs(found.centres[0] - 0.8 * 2**20) <= found.radius < 2**20


def test_intervals_that_touch_are_one_group():
    assert touching([(0, 1), (2, 3)]) == [[1], [0]]
    assert touching([(0, 1), (1, 3)]) == [[1, 0]]
    assert touching([(0, 9), (7, 8), (1, 2), (-2, -1)]) == [[0, 1, 2], [3]]


@pytest.mark.parametrize("matrix", [np.diag([1, 2, 3]), np.diag([1, 1, 3]), np.diag([1, 3, 3])])
@pytest.mark.parametrize("columns", [[0, 0, 0], [0, 0, 2], [0, 2, 2], [1, 1, 1]])
def test_a_search_that_misses_an_eigenvector_proves_nothing_false(monkeypatch, matrix, columns):
    search_finds(monkeypatch, np.eye(3, dtype=int)[:, columns])
    claimed = sorted(matrix.diagonal()[columns], reverse=True)
    if claimed == sorted(matrix.diagonal(), reverse=True):
        assert [value for value, times in summary(matrix) for _ in range(times)] == claimed
    else:
        with pytest.raises(Undecided):
            summary(matrix)


def test_a_search_cannot_miscount_a_repeated_irrational_eigenvalue(monkeypatch):
    matrix = np.kron(np.eye(2, dtype=int), [[2, 1], [1, 1]])
    good = Spectrum(whole(matrix)).enclose()
    larger, smaller = (island.columns[0] for island in good.islands)
    search_finds(monkeypatch, good.guess.vectors[:, [larger, larger, larger, smaller]])
    with pytest.raises(Undecided, match="not accounted for"):
        summary(matrix)


def test_an_island_of_several_integers_is_not_called_irrational(monkeypatch):
    search_finds(monkeypatch, [[10, 1], [1, 10]])
    with pytest.raises(Undecided, match="nearest integer"):
        summary(np.diag([0, 100]))


def test_a_refinement_that_loses_an_eigenvector_is_refused(monkeypatch):
    spectrum = Spectrum(whole([[2, 1], [1, 1]]))
    search_finds(monkeypatch, [[1, 1], [0, 0]])
    with pytest.raises(Undecided, match="separated"):
        spectrum.enclose(1000)


def test_an_eigenvalue_beside_an_integer_is_not_taken_for_it():
    assert summary([[10**200, 1], [1, 0]]) == [(None, 1), (None, 1)]
    assert summary([[10**200, 1], [1, 10**200]]) == [(10**200 + 1, 1), (10**200 - 1, 1)]


def test_an_unlucky_prime_changes_nothing():
    assert summary(np.diag([0, PRIME, PRIME])) == [(PRIME, 2), (0, 1)]
    assert exact_null_space(fmpz_mat([[PRIME, 0], [0, 0]]), patient=True) == [[0, 1]]
    assert exact_null_space(fmpz_mat([[PRIME, 0], [0, 1]]), patient=True) == []
    short, long = (fmpz_poly([-PRIME, *[0] * zeros, 1]) for zeros in (1, 11))
    assert sorted(exact_factors(short * long), key=len) == [short, long]


def test_repeats_are_counted_where_the_eigenvectors_are_long_or_irrational():
    low_rank = gram(random.Random(1), 10, 14, 100)
    assert exact_null_space(low_rank, patient=False) is None
    assert summary(low_rank.table()) == [(None, 1)] * 10 + [(0, 4)]
    block = from_flint(gram(random.Random(2), 9, 5, 60))
    assert summary(np.kron(np.eye(3, dtype=object), block)) == [(None, 3)] * 5


@pytest.mark.parametrize("seed", range(12))
def test_the_modular_algebra_agrees_with_flint(seed):
    rng = random.Random(seed)
    matrix = gram(rng, rng.randint(11, 17), rng.randint(13, 16), rng.choice([1, 30, 100]))
    assert exact_characteristic(matrix) == matrix.charpoly()
    own = matrix.charpoly()
    for polynomial in (own, own * own, own * gram(rng, 9, 7, 5).charpoly()):
        expected = {str(factor) for factor, _ in polynomial.factor()[1]}
        assert set(map(str, exact_factors(polynomial))) == expected
    basis = exact_null_space(matrix, patient=True)
    assert len(basis) == matrix.nrows() - matrix.rank()
    if basis:
        assert (fmpz_mat(basis) * matrix).is_zero()
        assert fmpz_mat(basis).rank() == len(basis)


def test_a_product_in_tiles_is_the_whole_product(monkeypatch):
    monkeypatch.setattr(matrices, "_MOST_WORK", 1e5)
    rng = np.random.default_rng(0)
    left, right = (whole(rng.integers(-99, 99, shape)) * fmpz(3) for shape in [(13, 7), (7, 17)])
    assert to_flint(exact_product(left, right)) == to_flint(left) * to_flint(right)
