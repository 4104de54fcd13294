"""What audits, hunts and assertions tell the author of a rolling statistic."""

import math
import statistics
from random import Random

import numpy as np
import pandas as pd
import pytest

import certify
from certify.hunting.dice import Dice
from certify.hunting.search import usual_length
from certify.hunting.terms import Terms
from certify.testing import assert_accurate

pytestmark = pytest.mark.slow

LEFT = "wrong digits on a large value that has left the window"


def exact_sd(x, window=20, min_periods=None):
    found = np.full(len(x), math.nan)
    for row in range(len(x)):
        own = x[max(row + 1 - window, 0) : row + 1]
        if len(own := own[~np.isnan(own)]) >= max(min_periods or window, 2):
            found[row] = statistics.stdev(own.tolist())
    return found


def running_sd(x, window, min_periods=None):
    def totals(values):
        return pd.Series(np.nancumsum(values)).diff(window).fillna(pd.Series(np.nancumsum(values)))

    n, total, squares = totals(~np.isnan(x)), totals(x), totals(x * x)
    variance = ((squares - total**2 / n) / (n - 1)).clip(lower=0)
    return np.sqrt(variance).where(n >= max(min_periods or window, 2))


def rolling_sd(x, window):
    return exact_sd(x, window)


def ewm_mean(x, alpha):
    return pd.Series(x).ewm(alpha=alpha).mean()


def group_sds(x, groups):
    return [np.nanstd(x[groups == group], ddof=1) for group in np.unique(groups)]


@pytest.fixture(scope="module")
def streams():
    return {case.name: case for case in certify.cases("streams")}


@pytest.mark.parametrize(
    ("name", "sound", "quantity"),
    [
        ("rolling.trailing-gaps", rolling_sd, "sd"),
        ("rolling.gaps-outlier", exact_sd, "sd"),
        ("ewm.gaps", ewm_mean, "mean"),
        ("grouped.gaps", group_sds, "sd"),
    ],
)
def test_the_streams_catch_a_gap_that_is_taken_for_zero(streams, name, sound, quantity):
    def careless(x, *arguments, **keywords):
        return sound(np.nan_to_num(x), *arguments, **keywords)

    right, wrong = (certify.audit(f, [streams[name]], quantity=quantity) for f in (sound, careless))
    assert [score["verdict"] for score in right] == ["stable"]
    assert wrong[0]["verdict"] in ("unstable", "failed")


def test_an_audit_explains_what_it_skipped_and_a_huge_p(cli):
    flags = "--suite", "streams", "--kind", "rolling", "--quantity", "sd", "--max-p", "1"
    run = cli("audit", f"{__name__}:leaky_sd", "--name", "leaky", *flags)
    shown = " ".join(run.out.split())
    assert "Rolling variances and standard deviations" in shown
    assert "no answer on rolling.gaps (the function has no argument center)" in shown
    assert "rolling.pair-outlier (the function has no argument y)" in shown
    assert "worst on rolling.then-zero, where only an exact 0 is right" in shown
    assert "is over 1 (only an exact 0 is right here" in run.err


def leaky_sd(x, window, min_periods=None):
    return running_sd(x, window, min_periods) + 1e-9


@pytest.mark.parametrize("fixed", [{}, {"min_periods": 15}])
def test_the_rows_that_a_window_needs_are_not_long_data(fixed):
    def lingering_sd(x, window, min_periods=None):
        earlier = pd.Series(abs(x)).cummax().shift(window)
        current = pd.Series(abs(x)).rolling(window, 1).max()
        return exact_sd(x, window, min_periods) + earlier.where(earlier > 1000 * current, 0)

    terms = {"window": 20, "trials": 60, "max_rows": 30, "extremes": False, **fixed}
    (found,) = certify.hunt(lingering_sd, "rolling", "sd", **terms)
    assert found.cause.startswith(LEFT)
    assert len(found.case.y) == 21


def test_rows_beyond_the_window_can_still_be_long_data():
    def tiring_mean(x, window):
        return pd.Series(x).rolling(window).apply(statistics.mean, raw=True) + (len(x) > 40)

    found = certify.hunt(tiring_mean, "rolling", "mean", window=20, trials=40, max_rows=60)
    assert found[0].cause == "wrong digits on long data"


def test_a_spike_often_leaves_a_fixed_window():
    (drawer,) = Terms(fixed={"window": 20}).drawers(["rolling"])
    dice = Dice(Random(0), drawer.binary)
    with np.errstate(all="ignore"):
        drawn = [drawer.draw(dice, usual_length(dice)) for _ in range(500)]
        sizes = [np.nan_to_num(abs(each.rows[:, 0])) for each in drawn]
        assert sum(x[:-20].max() / 1e4 > x[-20:].max() for x in sizes) > 40


@pytest.mark.parametrize("terms", [{}, {"max_p": 3}, {"min_lre": 9}])
def test_an_assertion_counts_the_faults_and_names_the_first(terms):
    x = 100 + np.random.default_rng(1).normal(size=200)
    x[50] = 1e9
    answer, truth = running_sd(x, 20).to_numpy(), certify.rolling(x, 20)["sd"]
    faults = []
    for row in range(19, 200):
        try:
            assert_accurate(answer[row], truth[row], **terms)
        except AssertionError:
            faults.append(row)
    tally = rf"^{len(faults)} of 200 answers are not accurate; the first is sd\[{faults[0]}\]\n"
    with pytest.raises(AssertionError, match=tally):
        assert_accurate(answer, truth, **terms)


def test_an_assertion_counts_slightly_negative_variances():
    answer = np.zeros(100)
    answer[[0, 40, 60, 80]] = math.nan, -1e-40, -2e-40, -3e-40
    with pytest.raises(AssertionError, match=r"^3 of 100 .* the first is variance\[40\]"):
        assert_accurate(answer, certify.rolling(np.ones(100), 2)["variance"])


def test_an_assertion_says_when_its_count_is_an_estimate():
    truth = certify.rolling(np.arange(5000.0), 2)["mean"]
    answer = np.array(truth) + (np.arange(5000) >= 2000)
    with pytest.raises(AssertionError, match=r"^about 3,000 of 5,000 .* first is mean\[2000\]"):
        assert_accurate(answer, truth)


def whole_windows(x, window=3):
    return exact_sd(x, window)[window - 1 :]


@pytest.mark.parametrize("function", [exact_sd, whole_windows])
def test_a_function_that_always_gives_arrays_is_of_another_kind(function):
    message = "returns an array where the kind univariate has one number.* rolling, ewm"
    with pytest.raises(certify.InputError, match=message):
        certify.hunt(function, quantity="sd", trials=50, max_rows=30)
    with pytest.raises(certify.InputError, match=message):
        certify.audit(function, "Michelso")


def test_a_function_that_always_gives_one_number_is_of_another_kind(streams):
    def last_sd(x, window):
        return np.std(x[-window:], ddof=1)

    message = "returns one number where the kind rolling has an array.* are univariate"
    with pytest.raises(certify.InputError, match=message):
        certify.hunt(last_sd, "rolling", "sd", trials=30, max_rows=30)
    with pytest.raises(certify.InputError, match=message):
        certify.audit(last_sd, [streams["rolling.ordinary"]], quantity="sd")


def test_a_wrong_shape_now_and_then_is_still_a_fault():
    def fickle_mean(x):
        return x if len(x) > 5 else statistics.mean(x)

    found = certify.hunt(fickle_mean, quantity="mean", trials=50, max_rows=9, extremes=False)
    assert len(found[0].case.y) == 6


def test_no_row_is_to_be_dropped_for_a_code_in_a_series(cli, tmp_path):
    with pytest.warns(certify.DataWarning, match="make it NaN$"):
        certify.rolling([1, 2, 3, 999999.99, 2], 2)
    for code in "999999.99", "absent":
        (tmp_path / "x.csv").write_text(f"x\n1\n2\n3\n{code}\n2\n4\n")
        run = cli("solve", "rolling", tmp_path / "x.csv", "--column", "x", "--window", "2")
        said = " ".join((run.out + run.err).split())
        assert (f"add --missing {code}" in said, "--drop-missing" in said) == (True, False)
