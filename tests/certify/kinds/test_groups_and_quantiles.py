"""Sums, statistics by group and along an axis, and quantiles."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import certify
from certify.kinds.quantiles.spec import METHODS


def test_a_sum_is_exact_and_a_long_plain_one_is_caught():
    assert certify.univariate([1e16, 1, -1e16])["sum"].fraction == 1
    assert certify.univariate([1, 2], weights=[3, 4])["sum"].fraction == 11
    x = np.full(20_000, 0.1)
    truth = certify.univariate(x)["sum"]
    assert [certify.score(own, truth).verdict for own in (x.sum(), x.cumsum()[-1])] == [
        "stable",
        "unstable",
    ]


@pytest.mark.parametrize("shape", [(4, 3), (2, 1200), (2, 3, 4), (3, 1, 2, 5)])
def test_every_axis_of_any_array_is_numpys(shape):
    x = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    for axis in range(-1, len(shape)):
        found = certify.univariate(x, axis=axis)
        assert (found.reading, found["mean"].shape) == ("binary32", x.mean(axis).shape)
        assert certify.score(x.sum(axis), found["sum"]).verdict == "stable"
        np.testing.assert_allclose(found["population_sd"], x.std(axis, np.float64), rtol=1e-12)


def test_an_axis_takes_frames_and_lists_and_skips_gaps_only_if_asked():
    frame = pd.DataFrame({"a": [1, 2, None], "b": ["0.1", "0.2", "0.4"]})
    with pytest.raises(certify.InputError, match=r"index 2, column a.*leaves such values out"):
        certify.univariate(frame, axis=0)
    means = certify.univariate(frame, axis=0, drop_missing=True)["mean"]
    assert [each.fraction for each in means] == [Fraction(3, 2), Fraction(7, 30)]
    assert np.asarray(certify.univariate([[[1, 2**60 + 1]]], axis=2)["sum"]).shape == (1, 1)
    assert certify.univariate([[[1, 2**60 + 1]]], axis=2)["sum"][0, 0].fraction == 2**60 + 2
    assert certify.univariate([1, 2], axis=0) == certify.univariate([1, 2])
    with pytest.raises(certify.InputError, match="axis must be a whole number from -2 to 1"):
        certify.univariate([[1, 2]], axis=2)


@pytest.mark.parametrize("labels", [[10, 9, 2, -1], ["b", "a", "C", "10"], [0.1, 2.5, 1.0, 7.0]])
def test_groups_follow_pandas_in_order_labels_and_missing_values(labels):
    groups = pd.Series([*labels * 4, None], dtype=object)
    x = pd.Series(np.random.default_rng(0).normal(size=17))
    x[[0, 4, 8, 12, 1]] = np.nan
    ours, theirs = certify.grouped(x, groups), x.groupby(groups)
    assert ours.dropped == 1
    assert ours["sd"].labels == list(theirs.std().index)
    assert certify.Certificate.from_json(ours.to_json())["sd"].labels == ours["sd"].labels
    for name, answer in ("sum", theirs.sum()), ("mean", theirs.mean()), ("sd", theirs.std()):
        assert certify.score(answer, ours[name]).verdict == "stable"
        assert certify.score(answer[::-1], ours[name]).verdict == "stable"
        assert certify.score(answer.to_dict(), ours[name]).verdict == "stable"
        assert certify.score(answer.to_numpy()[::-1], ours[name]).verdict != "stable"


def test_one_groups_size_is_no_excuse_for_another():
    sd = certify.grouped([1e20, 1, 2e20, 2], list("abab"))["sd"]
    found = certify.score([float(sd["a"]), 0.7071], sd)
    assert (found.verdict, found.worst) == ("unstable", "sd[b]")


@pytest.mark.parametrize("method", METHODS)
def test_each_method_is_numpys_and_numpy_is_stable_even_at_jumps(method):
    random = np.random.default_rng(1)
    for n in 1, 2, 3, 8, 10, 21:
        x, eighths = random.normal(size=n), np.arange(17) / 16
        truth = certify.quantiles(x, eighths, method)["quantile"]
        np.testing.assert_allclose(truth, np.quantile(x, eighths, method=method), atol=1e-14)
        q = np.arange(21) / 20
        found = certify.score(
            np.quantile(x, q, method=method), certify.quantiles(x, q, method)["quantile"]
        )
        assert found.verdict == "stable"


def test_a_wrong_method_is_caught_where_no_rounding_excuses_it():
    truth = certify.quantiles([1, 2, 3, 4], 0.5, "inverted_cdf")["quantile"]
    assert [certify.score(x, truth).verdict for x in (2, 2.5, 3)] == [
        "stable",
        "unstable",
        "unstable",
    ]
    median = certify.quantiles([1, 2, 1e300], 0.5)["quantile"]
    assert certify.score(2 + 1e-12, median).verdict == "unstable"


def test_a_double_just_off_a_jump_is_pointed_out():
    as_double, as_text = (certify.quantiles(range(10), q, "inverted_cdf") for q in (0.1, "0.1"))
    assert (float(as_double["quantile"]), float(as_text["quantile"])) == (1, 0)
    assert "just off a jump" in repr(as_double)
    assert "jump" not in repr(as_text)
    verdicts = [certify.score(x, as_double["quantile"]).verdict for x in (0, 1, 0.5, 2)]
    assert verdicts == ["stable", "stable", "unstable", "unstable"]


@pytest.mark.parametrize(
    ("q", "method", "message"),
    [
        (50, "linear", "q must be from 0 to 1"),
        ([], "linear", "q must be from 0 to 1"),
        ("half", "linear", "q: 'half' is not a number"),
        (0.5, "type7", "method must be one of inverted_cdf"),
    ],
)
def test_bad_quantile_arguments_are_named(q, method, message):
    with pytest.raises(certify.InputError, match=message):
        certify.quantiles([1, 2], q, method)


def test_an_answer_with_keys_is_never_taken_by_position_against_them():
    frame = pd.DataFrame({"b": [1.0, 2, 4], "a": [10.0, 20, 50]})
    means = certify.univariate(frame, axis=0)["mean"]
    assert (means.labels, means["a"].fraction) == (["b", "a"], Fraction(80, 3))
    for answer in frame.mean().sort_index(), frame.mean().reset_index(drop=True):
        assert certify.score(answer, means).verdict == "stable"
    with pytest.raises(certify.InputError, match="differ in A, a"):
        certify.score(frame.mean().rename({"a": "A"}), means)
    days = pd.to_datetime(["2020-01-02", "2020-01-01", "2020-01-02"])
    assert certify.grouped(frame["b"], days)["sum"][days[0]].fraction == 5
