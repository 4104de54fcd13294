"""Rolling and exponentially weighted statistics."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import certify
import kernels
from certify.kinds.ewm import solve as ewm_solver
from certify.proofs import compiled_spans, spans
from certify.values.balls import endpoints
from certify.values.precision import ball_precision

IN_PANDAS = {
    "sum": "sum",
    "mean": "mean",
    "variance": "var",
    "sd": "std",
    "adjusted_skewness": "skew",
    "adjusted_excess_kurtosis": "kurt",
}


def with_gaps(seed, n=25):
    random = np.random.default_rng(seed)
    return pd.Series(np.where(random.random(n) < 0.25, np.nan, random.normal(size=n)))


def assert_close(ours, theirs):
    np.testing.assert_allclose(np.asarray(ours), theirs, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(("window", "center"), list(product([1, 2, 5, 6, 40], [False, True])))
def test_windows_follow_pandas(window, center):
    x, y = with_gaps(window), with_gaps(window + 100)
    for least in {None, 0, 1, min(window, 4)}:
        ours, theirs = (
            certify.rolling(x, window, y, least, center),
            x.rolling(window, least, center),
        )
        for name, method in IN_PANDAS.items():
            assert_close(ours[name], getattr(theirs, method)())
        assert_close(ours["covariance"], theirs.cov(y))
        assert_close(ours["pearson"], theirs.corr(y))


def test_an_expanding_window_gives_cumulative_sums():
    x = with_gaps(0)
    assert_close(certify.rolling(x, None)["sd"], x.expanding().std())
    sums = certify.rolling(["0.1"] * 4, None)["sum"]
    assert [entry.fraction for entry in sums] == [Fraction(k, 10) for k in (1, 2, 3, 4)]


def test_an_entry_is_the_univariate_statistic_of_its_window_alone():
    x = [1e30, *np.random.default_rng(0).normal(5, size=9)]
    windows, alone = certify.rolling(x, 6), certify.univariate(x[-6:])
    for name, truth in alone.items():
        entry = windows[name][-1]
        assert entry.digits(40) == truth.digits(40)
        ratio = certify.score(float(truth), entry).k / certify.score(float(truth), truth).k
        assert ratio == pytest.approx(1, abs=0.05), name


def test_entries_do_not_depend_on_the_order_in_which_they_are_asked_for():
    x = with_gaps(3, 300)
    for make in (
        lambda: certify.rolling(x, 50, min_periods=3)["skewness"],
        lambda: certify.ewm(x, 0.3)["sd"],
    ):
        in_order, jumping = make().digits(), make()
        for place in np.random.default_rng(0).permutation(300)[:40]:
            assert jumping[place].digits() == in_order[place]


@pytest.mark.parametrize(
    ("x", "name", "method", "truth"),
    [
        ([6.1e23, 1e22, 1.1, 1.6, 3.5, 0.1], "variance", "variance", "2.035833e+0"),
        (
            [3.4e23, 9e23, 9e22, 9.699999999999998e23, 1.8, 3.3, 8, 1.2],
            "mean",
            "mean",
            "3.575000e+0",
        ),
    ],
)
def test_a_value_that_has_left_is_no_excuse(x, name, method, truth):
    array = certify.rolling(x, 4)[name]
    assert array[-1].digits(7) == truth
    found = certify.score(getattr(kernels.add_subtract(x, 4), method), array)
    assert found.verdict in ("unstable", "failed")
    assert found.parts[-1].lre == 0
    assert certify.score(getattr(kernels.two_stacks(x, 4), method), array).verdict == "stable"


def hard_series(seed, n=150):
    random = np.random.default_rng(seed)
    x = [
        random.normal(size=n),
        1e15 + random.integers(4, size=n),
        random.normal(size=n) * 10.0 ** random.integers(-40, 40, n),
        random.normal(size=n) * 10.0 ** random.integers(-320, 300, n),
        np.repeat(random.normal(size=n), 9)[:n],
        random.integers(-2, 3, n) * 1.0,
        1 + random.integers(8, size=n) * 2.0**-52,
    ][seed % 7]
    return np.where(random.random(n) < 0.1 * (seed % 2), np.nan, x)


@pytest.fixture
def compiled(monkeypatch):
    def use():
        monkeypatch.setattr(spans, "LEAST_COMPILED", 1)
        monkeypatch.setattr(ewm_solver, "LEAST_COMPILED", 1)
        monkeypatch.setattr(compiled_spans, "BATCH", 32)
        monkeypatch.setattr("certify.exact.word_balls.BATCH", 32)

    return use


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(14))
def test_compiled_doubles_are_the_exact_ones_and_score_alike(seed, compiled, in_bulk):
    x, y, window = hard_series(seed), hard_series(seed + 15), [2, 5, 40, None][seed % 4]
    alpha = [0.1, 0.5, 0.999, 1e-3, 1][seed % 5]

    def arrays():
        both = certify.rolling(x, window, y, 1), certify.ewm(x, alpha, adjust=seed % 3 > 0)
        return [array for certificate in both for array in certificate.values()]

    slow = [
        (np.asarray(array), certify.score(np.asarray(array) * (1 + 1e-9), array))
        for array in arrays()
    ]
    compiled()
    with in_bulk(rows=64):
        for array, (doubles, score) in zip(arrays(), slow, strict=True):
            np.testing.assert_array_equal(np.asarray(array), doubles, array.name)
            again = certify.score(doubles * (1 + 1e-9), array)
            assert again.verdict == score.verdict, array.name
            assert again.p == pytest.approx(score.p, abs=0.19), array.name


def test_ordinary_data_leave_almost_nothing_to_the_slow_path(compiled):
    compiled()
    x = np.random.default_rng(0).normal(1e6, size=500).round(2)
    for certificate in certify.rolling(x, 4, x[::-1]), certify.ewm(x, 0.1):
        for name in certificate.keys() - {"autocorrelation"}:
            assert certificate[name]._array.quick_doubles()[1].mean() > 0.98, name


def test_a_million_entries_are_not_found_until_they_are_wanted():
    x = np.arange(1_000_000.0)
    array = certify.rolling(x, None)["variance"]
    x[:] = 0  # the certificate has its own copy
    assert array[-1].fraction == Fraction(10**6 * (10**6 + 1), 12)
    assert len(repr(array).splitlines()) == 8
    assert "_rounded" not in vars(array._array)
    doubles = np.asarray(array)
    doubles[777_777] *= 1 + 1e-12
    found = certify.score(doubles, array)
    assert (found.verdict, found.worst, found.worst_index) == (
        "unstable",
        "variance[777777]",
        777_777,
    )


@pytest.mark.parametrize(("adjust", "ignore_na"), list(product([True, False], repeat=2)))
@pytest.mark.parametrize("alpha", [0.05, 0.7, 1])
def test_weighted_series_follow_pandas(alpha, adjust, ignore_na):
    x = with_gaps(1, 120)
    x[0] = np.nan
    ours = certify.ewm(x, alpha, adjust, ignore_na=ignore_na, min_periods=3)
    theirs = x.ewm(alpha=alpha, adjust=adjust, ignore_na=ignore_na, min_periods=3)
    assert_close(ours["mean"], theirs.mean())
    assert_close(ours["sd"], theirs.std())
    assert_close(ours["population_variance"], theirs.var(bias=True))
    for name, answer in ("mean", theirs.mean()), ("population_sd", theirs.std(bias=True)):
        assert certify.score(answer, ours[name]).verdict == "stable"


@pytest.mark.parametrize("bits", [4, 12, 60])
def test_the_recurrence_in_balls_holds_the_exact_values_at_a_few_bits(bits):
    found = certify.ewm(with_gaps(2, 40), "0.3")
    held = 0
    for name in "mean", "population_variance":
        array = found[name]._array
        for place in range(3, 40):
            with ball_precision(bits):
                stretch, at = array._locate(
                    array._series.in_balls(bits), array._series.seen(place) - 1
                )
                ball = stretch.statistic(name)[at]
            if ball.is_finite():
                low, high = endpoints(ball)
                assert low <= array.value(place).rational <= high
                held += 1
    assert held > (60 if bits > 4 else 0)


def test_long_weighted_series_keep_their_digits_and_their_zeros():
    n, decay = 3000, Fraction(9, 10)
    found = certify.ewm([1] + [0] * (n - 1), "0.1", adjust=False)
    truth = certify.univariate([decay ** (n - 1)])["mean"]
    assert (found["mean"][-1].status, found["mean"][-1].digits(60)) == ("proved", truth.digits(60))
    assert certify.ewm(["0.1"] * n, 0.1)["sd"][-1].digits() == "0"


def test_a_faded_spike_is_no_excuse():
    x = [1e20, *[1.0] * 150]
    truth = certify.ewm(x, 0.5, adjust=False)["mean"][-1]
    assert certify.score(float(truth) + 1e-12, truth).verdict == "unstable"


def test_two_passes_over_each_window_are_stable_on_every_stream():
    def two_passes(x, window, min_periods=None, center=False):
        def each(function):
            rolled = pd.Series(x).rolling(window, min_periods, center)
            return rolled.apply(lambda own: function(own[~np.isnan(own)]), raw=True)

        def shape(function):
            return each(lambda own: function(own) if np.ptp(own) else math.nan)

        variance = each(lambda own: np.var(own, ddof=1))
        return {
            "mean": each(np.mean),
            "variance": variance,
            "excess_kurtosis": shape(stats.kurtosis),
        }

    cases = [
        case for case in certify.cases("streams") if case.kind == "rolling" and len(case.y) < 1000
    ]
    scores = certify.audit(two_passes, cases)
    assert len(scores) == 3 * 13
    assert {(score["verdict"], score["conclusive"]) for score in scores} == {("stable", True)}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: certify.rolling([1, 2], 0), "window must be a whole number from 1"),
        (lambda: certify.rolling([1, 2], "3D"), "window must be a whole number"),
        (lambda: certify.rolling([1, 2], 2, min_periods=3), "is more than the window"),
        (lambda: certify.rolling([1, 2], None, center=True), "cannot be centred"),
        (lambda: certify.rolling([1, 2], 2, [1]), "x has 2 values but y has 1"),
        (lambda: certify.rolling([1, math.inf], 2), "index 1, column x: inf is not a finite"),
        (lambda: certify.ewm([1, 2], 0), "alpha must be above 0"),
        (lambda: certify.ewm([1, 2], 1.5), "alpha must be above 0, and at most 1"),
        (lambda: certify.ewm([1, 2], None), "alpha must be a number"),
        (lambda: certify.ewm([1, 2], "1e-400", reading="binary64"), "once rounded"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(certify.InputError, match=message):
        call()


def test_an_sd_whose_square_underflows_is_still_held_to_its_own_k(compiled):
    compiled()
    x = np.r_[1e13 + np.random.default_rng(0).normal(size=100), np.zeros(1200)]
    truth = certify.ewm(x, 0.5, adjust=False)["sd"]
    answer = np.nextafter(np.asarray(truth), np.inf)
    answer[[50, 1265]] *= [1 + 1e-4, 1 + 1e-5]
    assert 1e-170 < answer[1265] < 1e-160
    assert certify.score(answer, truth).worst == "sd[1265]"


def test_a_mean_just_short_of_a_tie_is_rounded_correctly():
    mean = certify.ewm([0, *[0.1] * 4500, 0.2], 0.5, adjust=False)["mean"]
    assert np.asarray(mean)[-1] == float((Fraction(0.1) + Fraction(0.2)) / 2 - Fraction(1, 2**4000))


@pytest.mark.parametrize("alpha", [0.999, 0.999999])
def test_centring_on_a_rounded_mean_is_no_fault_when_the_past_hardly_counts(alpha):
    x = np.repeat([0.1, 0.7, 0.3], 30)
    answer = pd.Series(x).ewm(alpha=alpha).var(bias=True)
    assert certify.score(answer, certify.ewm(x, alpha)["population_variance"]).verdict == "stable"
