"""A regression in balls gives what exact algebra gives, and its K is that found row by row."""

import random
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from flint import arb_mat, fmpz, fmpz_mat
from gmpy2 import mpq

import certify
from certify.errors import Undecided
from certify.exact import lifting
from certify.kinds.linear import normal_equations, powers, solve
from certify.kinds.linear.normal_equations import NormalEquations
from certify.kinds.linear.residuals import local_fit
from certify.proofs import matrices
from certify.proofs.p_values import FTest
from certify.scoring import measures
from certify.scoring.measures import measured_sensitivity
from certify.values.balls import endpoints, from_fmpq, to_ball
from certify.values.precision import ball_precision
from certify.values.value import CostlyRational, Enclosed, Exact, Shortcut
from tests import samples


@pytest.fixture
def as_if_wide(monkeypatch):
    def start():
        monkeypatch.setattr(normal_equations, "_MOST_EXACT_WORK", -1)
        monkeypatch.setattr(matrices, "_LARGEST_WHOLE", 2)
        monkeypatch.setattr(matrices, "_LARGEST_DIRECT", 3)

    return start


def problem(seed):
    """Small integers make zeros, ties, perfect fits and singular designs common."""
    draw = np.random.default_rng(seed)
    n, width = int(draw.integers(7, 14)), int(draw.integers(1, 4))
    x = [
        draw.integers(-1, 2, (n, width)).astype(float),
        draw.normal(size=(n, width)),
        draw.normal(size=(n, width)) + 1e7,
        draw.normal(size=(n, width)) * 10.0 ** draw.integers(-100, 100, width),
    ][seed % 4]
    y = [draw.integers(-1, 2, n) / 4, draw.normal(size=n), x.sum(axis=1)][seed // 4 % 3]
    options = {"degree": int(draw.integers(1, 3)), "intercept": bool(draw.integers(2))}
    if draw.integers(3) == 0:
        options |= {"weights": draw.integers(1, 5, n), "weight_kind": "frequency"}
    return x, y, options


def facts(fit):
    found = {}
    for name, q in fit.items():
        found[name] = [q.digits(2), q.digits(50), repr(float(q))]
        if not name.startswith("se_"):  # a wide fit's errors are not shown to be rational
            found[name] += [q.status, str(q), q.fraction]
    return found


@pytest.mark.parametrize("seed", range(48))
def test_balls_give_the_digits_status_and_fraction_of_exact_algebra(seed, as_if_wide):
    x, y, options = problem(seed)
    expected = facts(certify.linear(x, y, **options))
    as_if_wide()
    assert facts(certify.linear(x, y, **options)) == expected


def test_a_tie_and_a_rational_root_are_settled_exactly(as_if_wide):
    as_if_wide()
    fit = certify.linear([1, 1], ["0", "0.3"], intercept=False)
    assert [fit[name].digits(1) for name in ("b1", "se_b1")] == ["2e-1", "2e-1"]  # both are 0.15
    thirds = certify.linear([1, 0, 0], [1, Fraction(1, 3), Fraction(1, 3)], intercept=False)
    assert thirds["residual_sd"].fraction == Fraction(1, 3)


def test_digits_and_scores_of_a_wide_fit_need_no_fraction(monkeypatch):
    draw = np.random.default_rng(0)
    x, y = draw.normal(size=(100, 70)), draw.normal(size=100)
    fit = certify.linear(x, y, intercept=False)
    with monkeypatch.context() as patch:
        patch.delattr(normal_equations, "exact_solution")
        assert {q.status for q in fit.matching("b*")} == {"exact"}
        assert {q.status for q in fit.values()} == {"exact", "proved"}
        assert certify.score(np.linalg.lstsq(x, y)[0], fit.matching("b*")).verdict == "stable"
        assert certify.score(float(fit["f"]) * 1.001, fit["f"]).verdict == "unstable"
        double = float(fit["b7"])
    assert float(fit["b7"].fraction) == double


def test_enclosures_that_cannot_tell_leave_it_to_the_fraction():
    def rounded(low, high, truth):
        found = CostlyRational(lambda _: (mpq(low), mpq(high)), lambda: Exact(mpq(truth))).rounded(
            1
        )
        return str(found.number), found.complete

    assert rounded("0.24", "0.26", "0.251") == ("0.3", False)
    assert rounded("0.19", "0.21", "0.2") == ("0.2", True)
    assert rounded("-0.1", "0.1", "0") == ("0", True)


def test_a_p_value_is_not_taken_from_one_end_of_its_f():
    def p_value(f):
        return FTest(f, mpq(1), mpq(9)).p_value.rounded(5)

    rough = Enclosed(lambda _: (mpq(2), mpq(4)))
    assert p_value(Shortcut(rough, lambda: Exact(mpq(3)))) == p_value(Exact(mpq(3)))


def test_what_follows_from_rss_holds_the_truth_at_either_end_of_it(as_if_wide, monkeypatch):
    def digits():
        return [q.digits(40) for q in certify.linear(*problem(5)[:2]).values()]

    expected = digits()
    as_if_wide()
    for below, above in (1, 0), (0, 1):

        def lopsided(equations, _bits, below=below, above=above):
            rss = equations.exact_rss
            return rss - below * rss / 10**25, rss + above * rss / 10**25

        monkeypatch.setattr(NormalEquations, "enclose_rss", lopsided)
        assert digits() == expected


def gram_of(seed, size):
    draw = random.Random(seed)
    most = draw.choice([3, 10**6, 10**30])
    x = fmpz_mat([[draw.randint(-most, most) for _ in range(size)] for _ in range(size + 6)])
    return x.transpose() * x


@pytest.mark.parametrize("seed", range(30))
def test_the_inverse_holds_the_truth_at_any_precision(seed, as_if_wide):
    as_if_wide()
    gram, narrow = gram_of(seed, 1 + seed % 7), 0
    for bits in 2, 5, 11, 30, 200:
        with ball_precision(bits), suppress(Undecided):
            inverse = matrices.enclose_definite_inverse(matrices.as_array(arb_mat(gram)))
            for ball, truth in zip(inverse.flat, gram.inv().entries(), strict=True):
                low, high = endpoints(ball)
                assert low <= from_fmpq(truth) <= high
                narrow += high - low < 1e-45
    assert narrow >= len(inverse) ** 2


@pytest.mark.parametrize("seed", range(30))
def test_refinement_holds_the_truth_at_any_precision(seed, as_if_wide, monkeypatch):
    as_if_wide()
    monkeypatch.setattr(normal_equations, "_SPARE_BITS", 2)
    monkeypatch.setattr(normal_equations, "_REFINEMENTS", 1 + seed % 3)
    equations = NormalEquations(np.array(gram_of(seed, 2 + seed % 5).table()), fmpz(3))
    for bits in 3, 6, 12, 40:
        ends = [*map(endpoints, equations.enclose_coefficients(bits)), equations.enclose_rss(bits)]
        truths = [*equations.exact_coefficients, equations.exact_rss]
        assert all(low <= truth <= high for (low, high), truth in zip(ends, truths, strict=True))
    assert equations.has_irrational_root(2 * equations.exact_rss)
    assert not equations.has_irrational_root(equations.exact_rss * mpq(4, 9))


@pytest.mark.parametrize("share", [1.01, 0.6, 0.4, 0, -1])
def test_a_poor_guess_at_the_inverse_gives_wide_balls_or_none(share):
    matrix = matrices.as_array(arb_mat([[4]]))
    if share <= 0:
        with pytest.raises(Undecided):
            matrices.enclose_inverse_near(matrix, arb_mat([[share / 4]]))
    else:
        low, high = endpoints(matrices.enclose_inverse_near(matrix, arb_mat([[share / 4]]))[0, 0])
        assert low <= 0.25 <= high < low + abs(1 - share)


@pytest.mark.parametrize("place", range(5))
def test_a_fault_in_any_row_of_the_guess_widens_the_balls(place, as_if_wide):
    as_if_wide()
    matrix, guess = (arb_mat((np.eye(5) * scale).tolist()) for scale in (64, 1 / 64))
    matrix[place, place], guess[place, place] = 1, 0.75
    assert matrices.enclose_inverse_near(matrices.as_array(matrix), guess)[place, place].contains(1)


def test_a_singular_matrix_has_no_enclosed_inverse(as_if_wide):
    as_if_wide()
    x = fmpz_mat([[1, 2, 3, 1], [4, 5, 9, 1], [7, 1, 8, 2], [2, 2, 4, 5]])
    with pytest.raises(Undecided):
        NormalEquations(np.array((x.transpose() * x).table()), fmpz(1)).enclose_coefficients(64)


@pytest.mark.parametrize("seed", range(20))
def test_lifting_agrees_with_flint_even_with_tiny_primes(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(lifting, "primes", lambda: iter([2, 3, 5, 7, 11, 13, 17, 19, 23, 29]))
    gram = gram_of(seed, 1 + seed % 6)
    right = fmpz_mat([[(seed % 5) * (-7) ** (i * seed)] for i in range(gram.nrows())])
    assert lifting.exact_solution(gram, right) == list(map(from_fmpq, gram.solve(right).entries()))


def test_lifting_goes_on_until_every_equation_holds():
    gram, right = fmpz_mat([[1, 0], [0, 3**200]]), fmpz_mat([[0], [2**200]])
    assert lifting.exact_solution(gram, right) == [0, mpq(2, 3) ** 200]


def sensitivities(x, y, options):
    truths = certify.linear(x, y, **options)._source.truths
    found = {name: measured_sensitivity(truths, name) for name in truths.names}
    return {(name, i): k for name, ks in found.items() for i, k in enumerate(ks or ())}


def assert_close(found, expected):
    assert found.keys() == expected.keys()
    for key, k in expected.items():
        assert abs(found[key] - k) <= k / 300 + mpq(1, 10**1000), key


@pytest.mark.parametrize("seed", range(48))
def test_k_is_the_same_in_doubles_and_for_a_wide_fit(seed, as_if_wide, monkeypatch):
    expected = sensitivities(*problem(seed))
    monkeypatch.setattr(powers, "_MOST_IN_BALLS", 0)
    monkeypatch.setattr(powers, "_BATCH_CELLS", 20)
    as_if_wide()
    assert_close(sensitivities(*problem(seed)), expected)


@pytest.mark.parametrize("weight", [1e-200, 1e90, 1e200])
@pytest.mark.parametrize("constant", [None, 1e200])
def test_no_part_of_k_is_lost_to_underflow(weight, constant, monkeypatch):
    x, y, w = np.random.default_rng(2).uniform(1, 2, (3, 12))
    x = np.column_stack([x, np.full(12, constant)]) if constant else x
    options = {"degree": 2, "weights": w * weight, "intercept": False}
    expected = sensitivities(x, y, options)
    monkeypatch.setattr(powers, "_MOST_IN_BALLS", 0)
    assert_close(sensitivities(x, y, options), expected)


def test_doubles_give_way_to_balls_if_an_outlier_crowds_the_other_rows(monkeypatch):
    x, y = np.random.default_rng(0).normal(size=(2, 12))
    problem = np.append(x[1:], 1e9), y, {"degree": 3}
    expected = sensitivities(*problem)
    monkeypatch.setattr(powers, "_MOST_IN_BALLS", 0)
    assert_close(sensitivities(*problem), expected)


def test_k_of_a_worthless_fit_needs_no_long_inverse(as_if_wide, monkeypatch):
    as_if_wide()
    asked, invert = [], NormalEquations._invert
    monkeypatch.setattr(NormalEquations, "_invert", lambda *a: asked.append(a[1]) or invert(*a))
    x, y = np.random.default_rng(0).normal(size=(2, 6))
    truths = certify.linear([*x, *x], np.append(y, -y).round() + 3)._source.truths
    measured_sensitivity(truths, "ss_regression")
    assert max(asked) < 1000


def test_k_does_not_depend_on_the_precision_at_which_it_is_first_tried(monkeypatch):
    """The largest slope cancels to nothing at first, and its upper bound must not be taken."""
    problem = 2.0**40 + np.arange(12) % 7, np.sin(np.arange(12)), {"degree": 5}
    found = sensitivities(*problem)
    monkeypatch.setattr(measures, "_CONDITION_BITS", (16384,))
    assert_close(found, sensitivities(*problem))


@pytest.mark.parametrize("noise", [1, 0])
def test_k_of_a_long_polynomial_needs_no_balls_though_the_fit_be_close(noise, monkeypatch):
    draw = np.random.default_rng(1)
    x = 1000 + draw.normal(size=60)
    y = 1 + x / 3 - x**3 / 7 + noise * draw.normal(size=60)
    expected = sensitivities(x, y, {"degree": 6})
    monkeypatch.setattr(powers, "_MOST_IN_BALLS", 0)
    monkeypatch.delattr(powers._Rows, "in_balls")
    assert_close(sensitivities(x, y, {"degree": 6}), expected)


@pytest.mark.parametrize("degree", [1, 3])
def test_k_is_that_of_the_general_formulas_row_by_row(degree, monkeypatch):
    draw, made = np.random.default_rng(degree), []
    monkeypatch.setattr(solve, "residuals_sensitivity", lambda *fit: made.append(fit))
    plain = samples.linear(
        degree=degree, **dict(zip("yab", draw.normal(2, 1, (3, 12)), strict=True))
    )
    truths = solve.solve(samples.weighted(plain, draw.uniform(1, 3, 12), "precision"))
    truths.sensitivity("residuals")
    with ball_precision(256):
        names, freedom = plain.coefficients, to_ball(truths["df_residual"].rational)
        general = local_fit(*made[0]).of_parameters(names, freedom)
        for name in *names, *(f"se_{name}" for name in names):
            ratio = truths.sensitivity(name).first / general[name].first
            assert float(ratio) == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("degree", [1, 2])
def test_the_second_order_k_of_the_explained_squares_counts_the_design_turning(degree):
    x, y = np.random.default_rng(degree).normal(0, 3, (2, 12))
    design = np.vander(x, degree + 1, increasing=True)
    slopes = np.column_stack([0 * x, design[:, :-1] * np.arange(1, degree + 1)])
    tilt = (slopes @ np.linalg.inv(design.T @ design) * slopes).sum(axis=1).max()
    [rss] = np.linalg.lstsq(design, y)[1]
    turn = np.linalg.norm(y) + np.linalg.norm(x) * np.sqrt(tilt * rss)
    found = sensitivities(x, y, {"degree": degree})["ss_regression", 1]
    assert float(found) == pytest.approx(turn**2)
