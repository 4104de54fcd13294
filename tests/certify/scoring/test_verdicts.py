"""No false accusation and no false acquittal."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import certify
import kernels
from benchmarks.judge import measure
from certify import correlation, dist, score, univariate
from certify.auditing.conventions import outcome_of
from certify.scoring.judge import Judge
from certify.solving import solve
from certify.testing import InconclusiveWarning, assert_accurate
from certify.values.formats import Reading
from tests import samples
from tests.samples import linear

FIT = certify.nonlinear("y = a*x^b", {"y": [1.1, 3.9, 9.2], "x": [1, 2, 3]}, {"a": 1, "b": 2})
VAST = solve(samples.univariate(["3e200", "-1e200"]))
TOO_HARD = univariate([2.0**54, 2.0**54 + 4])["population_variance"]


@pytest.mark.parametrize("offset", [0, 1, 1e3, 1e7])
@pytest.mark.parametrize("pattern", [[1, 2, 1, 2], [1, 1, 1, 2], [1, 2, 3], [1, 2, 2, 2, 2, 3]])
def test_moments_are_stable_where_their_gradients_vanish(pattern, offset):
    x = offset + np.array(pattern) / 10
    truths, d = univariate(x), x - x.mean()
    assert score(stats.skew(x), truths["skewness"]).verdict == "stable"
    assert score(stats.kurtosis(x), truths["excess_kurtosis"]).verdict == "stable"
    assert score(d[1:] @ d[:-1] / (d @ d), truths["autocorrelation"]).verdict == "stable"
    assert score(stats.skew(x) + 1e-4, truths["skewness"]).verdict == "unstable"


def test_a_zero_is_judged_on_the_scale_of_what_cancelled():
    x, y = [1.0, 2.0, 3.0, 4.0], [2.0, 4.0, 1.0, 3.0]
    for truth in correlation(x, y)["spearman_1_2"], certify.linear(x, y)["r_squared"]:
        assert (truth.fraction, score(2e-16, truth).verdict) == (0, "stable")
        assert score(1e-12, truth).verdict == "unstable"


def test_lapack_is_stable_on_mixed_units_and_squaring_is_not():
    x = np.random.default_rng(0).normal(size=(100, 3)) * [0.1, 15, 2e4]
    assert_accurate(np.linalg.svd(x - x.mean(0), False)[2], certify.pca(x).matching("loading_*"))
    x = x @ stats.ortho_group.rvs(3, random_state=0)
    squared = np.linalg.eigvalsh(x.T @ x)[::-1] ** 0.5
    truths = certify.pca(x, center=False).matching("singular_value_*")
    assert score(squared, truths).verdict == "unstable"


@pytest.mark.parametrize(
    ("answer", "truth", "verdict"),
    [
        (math.inf, lambda: univariate([3e200, -1e200, 2e200])["variance"], "stable"),
        (math.inf, lambda: univariate([3e200, -1e200, 2e200])["sd"], "failed"),
        (-math.inf, lambda: univariate([1])["variance"], "failed"),
        (1e-310, lambda: univariate([0, 0])["mean"], "unstable"),
        (0, lambda: dist("norm", "sf", 38)["sf"], "stable"),
        (0, lambda: dist("norm", "sf", 37)["sf"], "unstable"),
        (1e-300, lambda: dist("norm", "sf", 38)["sf"], "unstable"),
        (0, lambda: dist("binom", "ppf", 0.9, n=1, p=0.1)["ppf"], "stable"),
        (1, lambda: dist("binom", "ppf", 0.9, n=1, p=0.1)["ppf"], "stable"),
        (0.5, lambda: dist("binom", "ppf", 0.9, n=1, p=0.1)["ppf"], "unstable"),
        (0, lambda: dist("binom", "ppf", 0.9001, n=1, p=0.1)["ppf"], "unstable"),
        (1, lambda: dist("poisson", "ppf", math.exp(-2), mu=2)["ppf"], "stable"),
        (0, lambda: dist("poisson", "ppf", math.exp(-2), mu=2)["ppf"], "stable"),
        (
            5,
            lambda: correlation([0, 1, 2], 2.7 + 2**-51 * np.array([0, 3, 4]))["pearson_1_2"],
            "failed",
        ),
        (5, lambda: correlation([0, 1, 2], [0, 3, 4])["pearson_1_2"], "failed"),
        (1 + 2**-52, lambda: correlation([0, 1, 2], [0, 2, 4])["pearson_1_2"], "stable"),
        (123, lambda: dist("uniform", "pdf", 1, scale=1)["pdf"], "unstable"),
        (123, lambda: dist("expon", "pdf", 1, loc=1)["pdf"], "unstable"),
        (123, lambda: dist("gamma", "pdf", 0, a=1)["pdf"], "unstable"),
        (1, lambda: dist("uniform", "pdf", 1, scale=1)["pdf"], "stable"),
        (0, lambda: dist("uniform", "pdf", 0.3, loc=0.1, scale=0.2)["pdf"], "stable"),
        (5, lambda: dist("uniform", "pdf", 0.1 + 0.2, loc=0.1, scale=0.2)["pdf"], "stable"),
        (1e-16, lambda: dist("uniform", "sf", 0.1 + 0.2, loc=0.1, scale=0.2)["sf"], "stable"),
        (1e-9, lambda: dist("uniform", "sf", 0.1 + 0.2, loc=0.1, scale=0.2)["sf"], "unstable"),
    ],
)
def test_the_verdict_at_an_edge(answer, truth, verdict):
    assert score(answer, truth()).verdict == verdict


def test_an_answer_with_no_correct_digit_is_inconclusive():
    assert [(s.verdict, s.conclusive) for s in score([8, 4], [TOO_HARD] * 2).parts] == [
        ("stable", False),
        ("stable", True),
    ]
    assert not score([8, 4], [TOO_HARD] * 2).conclusive
    with pytest.warns(InconclusiveWarning, match="population_variance: inconclusive") as caught:
        assert_accurate(8, TOO_HARD)
    assert caught[0].filename == __file__
    assert_accurate(math.inf, univariate([3e200, -1e200])["variance"])  # correctly rounded
    assert_accurate(0.0, univariate([1e-200, 2e-200])["variance"], min_lre=4)
    assert [score(sd, univariate([1e17] * 3)["sd"]).conclusive for sd in (0, 0.09)] == [True, False]


def test_a_search_is_solved_with_four_digits():
    a = float(FIT["a"])
    assert [score(a * (1 + e), FIT["a"]).solved for e in (1e-5, 1e-3, math.nan)] == [
        True,
        False,
        False,
    ]
    assert score(2.0, univariate([1, 3])["mean"]).solved is None
    stored = certify.Certificate.from_json(FIT.to_json())
    assert score(a * (1 + 1e-5), stored["a"]).solved
    assert_accurate(a * (1 + 1e-5), FIT["a"], min_lre=4)
    with pytest.raises(AssertionError, match=r"3\.0 digits are right, of 4 needed"):
        assert_accurate(a * (1 + 1e-3), FIT["a"], min_lre=4)
    with pytest.raises(AssertionError, match="try min_lre=4"):
        assert_accurate(a * (1 + 1e-5), FIT["a"])


def test_what_was_assumed_of_the_precision_is_noted():
    x = np.array([0.1, 0.2, 0.7])
    assert "reading='binary64'" in score(np.float32(x.mean()), univariate(x)["mean"]).note
    assert score(np.float32(x.mean()), univariate(x.astype("f4"))["mean"]).note is None
    truth = dist("beta", "cdf", Fraction(10**20, 10**20 + 1), a=0.3, b=0.2)["cdf"]
    assert "rounding the data changed the problem" in score(float(truth), truth).note
    assert score(float(truth), truth, reading="decimal").verdict == "stable"


def test_a_double_that_is_held_to_a_shorter_format_is_noted():
    truth = univariate(np.array([1, 2, 4], "f4"))["mean"]
    single = float(np.float32(7 / 3))
    for answer in (np.float64(single), np.array([single]), 2.3333333):
        found = score(answer, truth)
        assert (found.verdict, "reading='binary64'" in found.note) == ("stable", True)
        assert score(answer, truth, reading="binary64").verdict == "unstable"
        assert score(answer, truth, reading="binary32").note is None
    assert score(single, truth).note is None


def test_a_case_is_not_advised_a_reading_that_would_change_its_data():
    case = certify.cases("NumAcc2", reading="binary32")[0]
    assert "the case's own arrays" in score(np.float64(1.2), case.certificate["mean"]).note


def test_the_error_of_a_plain_sum_is_named():
    x = np.full(5000, 0.1)
    truth = univariate(x)["mean"]
    with pytest.raises(AssertionError, match=r"could come from a plain .* sum of 5,000 terms"):
        assert_accurate(kernels.naive_sum(x) / len(x), truth)
    assert score(0.1000001, truth).note is None


def test_a_mass_goes_by_either_name():
    found = dist("binom", "pmf", 1, n=2, p=0.5)
    assert found["pmf"].fraction == found["pdf"].fraction == Fraction(1, 2)


@pytest.mark.slow
def test_the_judge_as_a_classifier():
    trials, wrong = measure(192, seed=1)  # once round every kind, format and shape
    assert (trials["accused", "all"] > 150, wrong["accused", "all"]) == (True, 0)
    assert (trials["passed", "zero"] > 150, wrong["passed", "zero"]) == (True, 0)
    assert wrong["passed", "all"] < 0.12 * trials["passed", "all"]


def test_a_variance_is_stable_wherever_its_root_is():
    truths, eta = certify.univariate([3.0, 3.0, 3.0]), 2.0**-52
    sd = 8 * certify.score(0.0, truths["sd"]).k * eta
    assert certify.score(sd, truths["sd"]).verdict == "stable"
    assert certify.score(sd**2, truths["variance"]).verdict == "stable"
    assert certify.score(2 * sd**2, truths["variance"]).verdict == "unstable"


def test_the_p_value_of_a_perfect_fit_may_be_that_of_rounded_data():
    truths = certify.anova([3.0000001, 3.0, 3.0000001], [1, 2, 1])
    assert [certify.score(p, truths["p_value"]).verdict for p in (7e-9, 1e-5)] == [
        "stable",
        "unstable",
    ]
    line = certify.linear([1.0, 2.0, 4.0], [2 + 1e-9, 4 + 1e-9, 8 + 1e-9])
    assert [certify.score(p, line["p_b0"]).verdict for p in (1e-6, 0.5)] == ["stable", "unstable"]


def test_residuals_may_be_rounded_where_the_fit_must_be_perfect():
    line = solve(linear(y=[1, 3], x=[2, 4]))
    judge = Judge(line, line, Reading.BINARY64.binary)
    verdicts = [judge.score_all({"residuals": [error, 0.0]})[0].verdict for error in (1e-15, 1e-12)]
    assert verdicts == ["stable", "unstable"]


@pytest.mark.parametrize(
    ("size", "body", "verdict"),
    [
        ("e200", "raise OverflowError", "stable"),
        ("e100", "raise OverflowError", "failed"),
        ("e200", "__import__('os')._exit(9)", "failed"),
    ],
)
def test_an_error_is_right_only_where_the_stated_quantity_overflows_and_a_crash_never(
    cli, tmp_path, monkeypatch, size, body, verdict
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.csv").write_text(f"x\n3{size}\n-1{size}\n")
    (tmp_path / "mine.py").write_text(f"def f(x):\n    {body}")
    found = cli("audit", "mine:f", "--quantity", "variance", "--suite", "x.csv", "--json").json
    assert [(s["quantity"], s["verdict"]) for s in found["scores"]] == [("variance", verdict)]


@pytest.mark.parametrize(
    ("breakdown", "verdict"),
    [
        ("FloatingPointError: invalid value encountered in subtract", "stable"),
        ("ValueError: array must not contain infs or NaNs", "stable"),
        ("OutOfRangeException: Out of Range Error: VARSAMP is out of range!", "stable"),
        ("the cell shows #NUM!", "stable"),
        ("IndexError: list index out of range", "failed"),
        ("NameError: name 'info' is not defined", "failed"),
        ("ValueError: the variance cannot be represented", "stable"),
        (outcome_of(VAST.dataset, {"variance": [1.0, 2.0]}, None, []).breakdown, "failed"),
    ],
)
def test_an_error_unrelated_to_an_overflow_is_not_excused_by_it(breakdown, verdict):
    judge = Judge(VAST, VAST, Reading.BINARY64.binary)
    assert judge.score_all({"variance": math.nan}, breakdown=breakdown)[0].verdict == verdict


@pytest.mark.parametrize(("x", "attainable"), [(1425, 12.0), (1480, 0.0), (2000, 0.0)])
def test_a_zero_for_a_tail_that_underflows_passes_and_says_why(x, attainable):
    found = score(0.0, certify.dist("chi2", "sf", x, df=1)["sf"])
    assert (found.verdict, round(found.attainable)) == ("stable", attainable)
    assert "score its logarithm" in found.note


def test_a_zero_for_a_tail_that_a_double_holds_is_unstable():
    found = score(0.0, certify.dist("chi2", "sf", 1400, df=1)["sf"])
    assert (found.verdict, found.note) == ("unstable", None)


def test_a_program_may_decline_the_whole_of_a_singular_fit_and_of_no_other():
    singular, regular = (certify.linear([3.0, 3.0, x], [1.0, 2.0, 4.0]) for x in (3.0, 4.0))
    assert score(math.nan, singular["r_squared"]).verdict == "stable"
    assert score(0.5, singular["r_squared"]).verdict == "unstable"
    assert score(math.nan, regular["r_squared"]).verdict == "failed"


def test_any_p_value_may_be_right_for_a_coefficient_that_is_one_rounding():
    x = np.array([1.0, 2.0, 3.0])
    fit = certify.linear(x, x + 2.0**-51)
    found = score(1.0, fit["p_b0"])
    assert (found.verdict, found.conclusive) == ("stable", False)
    assert score(0.01, fit["p_b1"]).verdict == "unstable"


def test_f_may_be_anything_large_where_the_residual_is_within_rounding():
    close, clear = (
        certify.anova([1.0, 1.0 + gap, 2.0], [1, 1, 2])["f"] for gap in (2.0**-52, 1e-9)
    )
    for answer in 1e60, math.inf:
        assert (score(answer, close).verdict, score(answer, close).conclusive) == ("stable", False)
        assert score(answer, clear).verdict != "stable"
    assert score(math.nan, close).verdict == "failed"


def test_f_near_zero_may_be_what_a_subtraction_leaves():
    truths = certify.anova([0.1, 0.2, 0.3], [2, 1, 2])
    assert [score(f, truths["f"]).verdict for f in (-7e-16, 1e-13)] == ["stable", "unstable"]
    assert [score(s, truths["ss_between"]).verdict for s in (1e-17, 1e-15)] == [
        "stable",
        "unstable",
    ]
