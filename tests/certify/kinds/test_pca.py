import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from flint import arb, fmpq_mat
from gmpy2 import mpq

from certify.errors import Undecided
from certify.proofs.spectrum import Spectrum, _descending
from certify.solving import solve
from certify.values.balls import endpoints
from certify.values.value import NotUnique, Status
from tests.samples import pca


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
    rng = random.Random(11)
    for _ in range(40):
        x = fmpq_mat(4, 3, [rng.randint(-9, 9) for _ in range(12)])
        gram = x.transpose() * x
        spectrum = Spectrum(gram)
        with mpmath.workdps(60):
            truths = mpmath.eigsy(mpmath.matrix([[int(g) for g in row] for row in gram.table()]))[0]
            truths = [mpq(mpmath.nstr(t, 50)) for t in reversed(list(truths))]
        for eigenvalue, truth in zip(spectrum.eigenvalues, truths, strict=True):
            low, high = endpoints(eigenvalue.enclose(rng.randint(2, 10)))
            assert low - mpq("1e-45") <= truth <= high + mpq("1e-45")
    found = solve(pca([[1, 2, 4], [3, 1, 1], [0, 5, 2], [7, 1, 1]]))
    for name in ("singular_value_3", "variance_1", "loading_2_2"):
        value = found[name].resolved()
        for bits in range(6, 30):
            low, high = value.enclose(bits)
            assert low <= mpq(value.rounded(60).number) <= high


def test_an_order_is_refused_while_balls_touch():
    assert _descending([arb(1, 0.4), arb(2, 0.4)]) == [1, 0]
    with pytest.raises(Undecided):
        _descending([arb(1, 0.5), arb(2, 0.5)])
