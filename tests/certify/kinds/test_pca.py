import random
from decimal import Decimal
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
from gmpy2 import mpq, mpz

from certify.kinds.pca.directions import Snapshot
from certify.kinds.pca.loadings import FixedBall
from certify.kinds.pca.products import CrossProducts
from certify.kinds.pca.ties import Ties
from certify.proofs.spectrum.algebra import DiagonalBlock
from certify.proofs.spectrum.eigenvalues import Enclosures, Spectrum
from certify.proofs.spectrum.residuals import UnitVector, enclose_eigenvalues
from certify.proofs.spectrum.search import Guess
from certify.scoring.measures import measured_sensitivity
from certify.solving import solve
from certify.values.rounding import round_rational
from certify.values.value import NotUnique, Status
from tests.samples import fraction, pca


def numbers(solution, prefix, digits=30):
    return [v.rounded(digits).number for q, v in solution.values.items() if q.startswith(prefix)]


@pytest.mark.parametrize("seed", range(40))
def test_mpmath_agrees_on_tall_wide_and_rank_deficient_data(seed):
    rng = random.Random(seed)
    n, p, center = rng.randint(2, 6), rng.randint(1, 6), seed % 2 == 0
    rows = [[rng.randint(-999, 999) * 10 ** rng.randint(0, 5) for _ in range(p)] for _ in range(n)]
    if seed % 3 == 0:
        rows = [[*row, 2 * row[0] + 5 * row[-1]] for row in rows]
    found = solve(pca(rows, center=center))
    with mpmath.workdps(120):
        x = mpmath.matrix(rows)
        _, values, vectors = mpmath.svd_r(x - center * mpmath.ones(n) * x / n)

        def agrees(name, expected):
            rounded = Decimal(mpmath.nstr(mpmath.chop(expected, 1e-90), 40))
            return found[name].rounded(40).number == rounded

        for i, names in enumerate(found.dataset.loadings):
            assert agrees(f"singular_value_{i + 1}", values[i])
            assert agrees(f"variance_{i + 1}", values[i] ** 2 / (n - 1))
            zeros = x.cols - sum(value > 1e-90 for value in values)
            if values[i] < 1e-90 and zeros > 1:
                assert all(isinstance(found[name], NotUnique) for name in names)
            else:
                sign = mpmath.sign(max(vectors[i, :], key=abs))
                assert all(agrees(name, sign * vectors[i, j]) for j, name in enumerate(names))


def test_a_large_offset_leaves_exact_variances():
    found = solve(pca([[10**8 + 1, 10**8], [10**8, 10**8 + 1]]))
    assert numbers(found, "variance") == [1, 0]
    assert found["variance_2"].rounded(5).status is Status.EXACT
    half = Decimal("0.70711")
    assert numbers(found, "loading", 5) == [half, -half, half, half]


def test_close_values_are_separated_and_equal_ones_are_recognised():
    def with_corner(corner):
        # Two copies of a block with irrational singular values.
        return solve(
            pca([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1], [0, 0, 0, corner]], center=False)
        )

    assert numbers(with_corner(1), "loading") == [None] * 16
    close = with_corner(1 + Fraction(1, 10**300))
    first, second, *_ = numbers(close, "singular_value", 320)
    assert 0 < first - second < Decimal("1e-299")
    assert numbers(close, "loading_1", 3) == [0, 0, Decimal("0.526"), Decimal("0.851")]
    assert close["loading_1_1"].rounded(3).status is Status.EXACT


def test_a_tie_for_the_largest_loading_goes_to_the_first_column():
    # Swapping the first two columns and changing their signs leaves XᵀX as it is.
    found = solve(pca([[5, -3, 1], [3, -5, 1], [0, 0, 2]], center=False))
    first, second, _ = numbers(found, "loading_1", 50)
    assert found["singular_value_1"].rounded(5).status is Status.PROVED
    assert first == second.copy_negate() > 0


def test_degenerate_data():
    assert numbers(solve(pca([[0, 0], [0, 0]])), "singular") == [0, 0]
    assert numbers(solve(pca([[7], [7]])), "") == [0, 0, 1]
    assert numbers(solve(pca([[3, -4]], center=False)), "") == [
        5,
        None,
        Decimal("-0.6"),
        Decimal("0.8"),
    ]


def test_enclosures_hold_at_a_few_bits():
    dataset = pca([[1, 2, 4], [3, 1, 1], [0, 5, 2], [7, 1, 1]])
    for name in ("singular_value_3", "variance_1", "loading_2_2"):
        value = solve(dataset)[name].resolved()
        enclosures = [value.enclose(bits) for bits in range(6, 30)]
        assert all(low <= mpq(value.rounded(200).number) <= high for low, high in enclosures)


@pytest.mark.parametrize("shape", [(5, 3), (3, 6)])
def test_loadings_are_enclosed_from_poor_vectors(shape):
    rng, telling = np.random.default_rng(3), 0
    for _ in range(150):
        x = rng.integers(-9, 10, shape) * rng.choice([1, 4], (shape[0], 1))
        products, bits = CrossProducts(pca(x.tolist(), center=False)), int(rng.integers(4, 14))
        good = Spectrum(products.matrix).enclose().guess
        poor = (good.vectors >> (good.bits - bits)) + rng.integers(-2, 3, (3, 3)).astype(object)
        islands = enclose_eigenvalues(products.matrix, poor, 3)
        if len(islands) < 3:
            continue
        found = Snapshot(products, Enclosures(Guess(poor, bits), islands))
        for k, truth in enumerate(np.linalg.svd(x, full_matrices=False)[2] * 2**bits):
            vector = found.enclose(k)
            centres = np.array(vector.centres, float)
            error = min(abs(centres - truth).max(), abs(centres + truth).max())
            assert error <= vector.radius
            telling += error > vector.radius / 3
    assert telling


def test_a_fixed_ball_rounds_as_all_that_is_inside_it_does():
    decided = 0
    for centre, radius, digits in product(range(-1024, 1025), (1, 3), (1, 2)):
        if (number := FixedBall(mpz(centre), mpz(radius), 10).rounded(digits)) is not None:
            decided += 1
            for offset in (mpq(1, 10**6) - radius, radius - mpq(1, 10**6)):
                truth = round_rational((centre + offset) / 1024, digits)
                assert number.as_tuple() == truth.as_tuple()
    assert decided > 5000


def structured(rng):
    """Small data with the symmetries that make zeros, ties, repeats and rational loadings."""
    entry = rng.choice(
        [
            lambda: rng.randint(-2, 2),
            lambda: rng.randint(-9, 9) * (rng.random() < 0.5),
            lambda: Fraction(rng.gauss(0, 1)),
            lambda: 10**15 + Fraction(rng.randint(0, 20), 10),
            lambda: rng.randint(0, 1) + Fraction(rng.randint(0, 1), 10**90),
            lambda: Fraction(rng.choice([5e-324, 1e-300, 1.0, -3.0, 0.0, 1e300])),
        ]
    )
    n, p = rng.randint(1, 3), rng.randint(1, 3)
    x = np.array([[entry() for _ in range(p)] for _ in range(n)], object)
    return rng.choice(
        [
            np.block([[x, 0 * x], [0 * x, x]]),
            np.block([[x, 0 * x], [0 * x, 2 * x + 1]]),
            np.vstack([x, x[:, ::-1]]),
            np.hstack([x, -x[:, :1]]),
            np.hstack([3 * x, -4 * x]),
            np.kron(x, np.array([[1, 2], [0, 1]], object)),
        ]
    ).tolist()


@pytest.mark.parametrize("seed", range(60))
def test_the_shortcuts_agree_with_exact_algebra_on_every_loading(seed, monkeypatch):
    dataset = pca(structured(random.Random(seed)), center=seed % 3 == 0)

    def everything():
        return [(type(v.resolved()), v.rounded(40)) for v in solve(dataset).values.values()]

    quick = everything()
    every_cell = {(k, j) for k in range(6) for j in range(6)}
    monkeypatch.setattr(Ties, "_may_be_rational", every_cell)
    monkeypatch.setattr(Ties, "_find_conjugates", lambda *_: [UnitVector([0] * 6, 1, 0)])
    monkeypatch.setattr(Ties, "_find_reach", lambda *_: range(6))
    monkeypatch.setattr(DiagonalBlock, "is_eigenvector_or_zero", lambda *_: False)
    assert everything() == quick


def test_a_loading_can_be_rational_or_zero_where_its_singular_value_is_not():
    # The loadings of these differences are sin(ijπ/8) / 2, up to their signs.
    found = solve(pca(np.diff(np.eye(9, dtype=int), axis=0)[:, 1:-1].tolist(), center=False))
    assert found["variance_1"].rounded(9).status is Status.PROVED
    assert found["loading_1_4"].resolved().rational == mpq(1, 2)
    assert found["loading_2_4"].resolved().rational == 0
    assert found["loading_2_2"].resolved().rational == mpq(1, 2)  # the first of a tie
    assert found["loading_2_6"].resolved().rational == mpq(-1, 2)
    assert found["loading_1_1"].rounded(9).status is Status.PROVED


def test_a_loading_of_wide_data_can_be_rational_where_its_singular_value_is_not():
    x = np.diff(np.eye(9, dtype=int), axis=0)[:, 1:-1]
    found = solve(pca(np.hstack([3 * x, -4 * x]).tolist(), center=False))
    assert found["loading_1_4"].resolved().rational == mpq(-3, 10)
    assert found["loading_1_11"].resolved().rational == mpq(2, 5)
    assert found["loading_2_4"].resolved().rational == 0


def test_a_tie_does_not_hide_a_loading_that_is_a_little_larger():
    # Only a chain joins the last row to the first, so it adds just 1 / b⁹ to the third loading.
    b = 2**100
    rows = [
        [b, b, -b, b // 2, 1, 0, 0, 0],
        [0, 0, 0, 0, 1, 1, 0, 0],
        [0, 0, 0, 0, 0, 1, 1, 0],
        [0, 0, 0, 0, 0, 0, 1, 1],
        [0, 0, -1, -2, 0, 0, 0, 1],
    ]
    first, second, third, *_ = numbers(solve(pca(rows, center=False)), "loading_1", 50)
    assert first == second == third.copy_negate() < 0


def test_a_tie_that_is_broken_far_down_is_no_tie():
    nudge = Fraction(1, 10**400)
    found = solve(pca([[5, -3, 1], [3, -5 - nudge, 1], [0, 0, 2]], center=False))
    first, second, _ = numbers(found, "loading_1", 50)
    assert second == first.copy_negate() > 0


def test_a_minute_loading_has_all_its_digits():
    found = solve(pca([[2, Fraction(1, 10**2000)], [0, 1]], center=False))
    assert found["loading_1_2"].rounded(5).number == Decimal("6.6667e-2001")


@pytest.mark.parametrize("design", ["plain", "square", "wide", "graded", "close", "deficient"])
def test_lapack_agrees_on_larger_data_and_the_components_are_orthonormal(design):
    rng = np.random.default_rng(5)
    x = rng.normal(size={"square": (28, 28), "wide": (28, 40)}.get(design, (40, 28)))
    if design == "graded":
        x *= rng.permutation(np.logspace(0, -40, 28))
    elif design == "close":
        x = np.linalg.qr(x - x.mean(axis=0))[0]
    elif design == "deficient":
        x[:, 0], x[:, 1], x[:, 2] = 7, x[:, 3], -x[:, 4]
    found = solve(pca([list(map(Fraction, row)) for row in x]))
    values = np.linalg.svd(x - x.mean(axis=0), compute_uv=False)
    assert list(map(float, numbers(found, "singular"))) == pytest.approx(values, abs=1e-13)
    unique = [n for n in found.dataset.loadings if not isinstance(found[n[0]], NotUnique)]
    assert len(unique) == {"wide": 27, "deficient": 25}.get(design, 28)
    v = np.array([[mpq(found[name].rounded(100).number) for name in names] for names in unique])
    assert abs(v @ v.T - np.eye(len(v), dtype=int)).max() < 1e-98
    assert all(max(row, key=abs) > 0 for row in v)


@pytest.mark.parametrize("rows", [[[1, 0, 0], [0, 1, 0], [0, 0, 3]], [[1, 0, 0, 0], [0, 0, 3, 0]]])
def test_k_counts_every_direction_of_a_repeated_or_missing_singular_value(rows):
    found, norm = solve(pca(rows, center=False)), np.linalg.norm(rows)
    for j in (0, 1, 3)[: len(rows[0]) - 1]:
        other = sum(row[j] ** 2 for row in rows)
        slope, name = np.sqrt(9 + other) / (9 - other), f"loading_1_{j + 1}"
        assert fraction(found[name]) == 0
        k, _ = measured_sensitivity(found, name)
        assert float(k) == pytest.approx(3 * (norm * slope + 1))


def test_k_of_a_minute_component_of_wide_data_does_not_depend_on_what_was_asked_before():
    # The least eigenvalue, about 1 / b⁴, is hardly larger than its first enclosure is wide.
    b = 3109888511976
    rows = [[1, b, 0, 0, 0], [0, 1, b, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 3 * b, 4 * b]]
    found = solve(pca(rows, center=False))
    measured_sensitivity(found, "loading_1_1")
    k, _ = measured_sensitivity(found, "loading_4_4")
    assert float(k) == pytest.approx(3.751e38, rel=1e-3)
