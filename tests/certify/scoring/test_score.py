import math

import pytest
from gmpy2 import mpq

import certify
from certify.scoring.blame import Share, data_at_fault, shares, standing
from certify.scoring.judge import Judge
from certify.scoring.measures import digits_lost, lre
from certify.scoring.record import Verdict
from certify.solving import solve
from certify.values.formats import Reading
from tests.samples import anova, linear, pca, univariate


def judge(dataset, reading=Reading.BINARY64):
    return Judge(solve(dataset), solve(dataset.read_as(reading)), reading.binary)


def score(judge, quantity, answer):
    return judge.score_all({quantity: answer})[0]


@pytest.mark.parametrize(
    ("q", "c", "expected"),
    [
        (mpq("1.001"), mpq(1), 3),
        (mpq("-1e-7"), mpq(0), 7),
        (mpq(1), mpq(1), 15),
        (mpq("1.11"), mpq(1), 0),
        (mpq("1.00001e-5000"), mpq("1e-5000"), 5),
        (math.nan, mpq(1), 0),
        (math.inf, mpq(1), 0),
        (math.inf, math.inf, 15),
        (mpq(10**30), math.inf, 0),
        (mpq(1), math.nan, None),
    ],
    ids=range(10),
)
def test_lre(q, c, expected):
    assert lre(q, c) == pytest.approx(expected)


def test_p():
    assert digits_lost(mpq(99), mpq(1)) == pytest.approx(2)
    assert digits_lost(mpq(10**900), mpq(1)) == pytest.approx(900)
    assert (digits_lost(mpq(0), mpq(0)), digits_lost(mpq(1), mpq(0))) == (0, math.inf)


def test_the_three_lres_tell_the_data_from_the_program():
    variance = judge(univariate(["30000000.02", "29999999.98"]))
    flawless = score(variance, "variance", (30000000.02 - 29999999.98) ** 2 / 2)
    assert flawless.lre == pytest.approx(flawless.lre_ceiling) == pytest.approx(7.35, abs=0.01)
    assert (flawless.lre_stored, flawless.verdict) == (15, Verdict.STABLE)
    sloppy = score(variance, "variance", 0.00081)
    assert sloppy.verdict is Verdict.UNSTABLE
    (alone,) = shares([standing([sloppy])], 15)
    assert alone.reach == pytest.approx(sloppy.lre + sloppy.p, abs=0.01)
    split = shares([standing([flawless]), standing([sloppy])], 15)
    assert split[1] == Share(sloppy.lre, flawless.lre_ceiling, flawless.lre_ceiling)
    assert data_at_fault([standing([flawless]), standing([sloppy])], 15)


def test_a_rival_exposes_a_loss_that_p_allows():
    sd = judge(univariate([10000001, 10000003, 10000002]), Reading.BINARY32)
    right, wrong = (standing([score(sd, "sd", answer)]) for answer in (1.0, 0.0))
    assert not wrong.at_fault
    assert shares([right, wrong], 7) == [Share(7, 7, 7), Share(0, 7, 7)]


def test_easy_data_take_no_blame():
    wrong = standing([score(judge(univariate([1, 2, 3])), "mean", 2.5)])
    assert wrong.at_fault
    assert not data_at_fault([wrong], 15)


def test_binary32_is_allowed_its_own_rounding():
    data = univariate([1, 2, 3])
    assert score(judge(data), "mean", 2 + 2**-22).verdict is Verdict.UNSTABLE
    assert score(judge(data, Reading.BINARY32), "mean", 2 + 2**-22).verdict is Verdict.STABLE


@pytest.mark.parametrize(
    ("quantity", "answer", "verdict"),
    [
        ("mean", math.nan, "failed"),
        ("mean", math.inf, "failed"),
        ("skewness", 0.0, "failed"),
        ("skewness", math.nan, "stable"),
        ("sd", 1e-16, "stable"),
        ("sd", 1e-8, "unstable"),
    ],
)
def test_verdicts_on_a_constant(quantity, answer, verdict):
    assert score(judge(univariate([3] * 4)), quantity, answer).verdict == verdict


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [(math.inf, "stable"), (1e31, "stable"), (1e16, "unstable"), (math.nan, "failed")],
)
def test_an_infinite_f_is_judged_by_its_reciprocal(answer, verdict):
    assert score(judge(anova([1, 1, 2, 2], "aabb")), "f", answer).verdict == verdict


def test_a_components_sign_is_free_but_not_a_single_loadings():
    loadings = judge(pca([[3, 4], [-3, -4], ["0.4", "-0.3"], ["-0.4", "0.3"]]))
    for first, second, verdicts in [(0.6, 0.8, 1), (-0.6, -0.8, 1), (-0.6, 0.8, 2)]:
        scores = loadings.score_all({"loading_1_1": first, "loading_1_2": second})
        assert len({score.verdict for score in scores} | {Verdict.STABLE}) == verdicts
        assert min(score.lre_ceiling for score in scores) == 15


def test_loadings_that_are_not_unique_are_not_scored():
    answers = {"singular_value_1": 1.0, "loading_1_1": 0.6}
    scores = judge(pca([[1, 0], [0, 1]], center=False)).score_all(answers)
    assert [score.quantity for score in scores] == ["singular_value_1"]


def test_a_vector_is_scored_by_root_mean_squares():
    line = judge(linear(y=[1, -2, 1], x=[-1, 0, 1]))
    (vector,) = line.score_all({"residuals": [1.0, -2.0, 1 + 6**0.5 * 1e-9]})
    assert (vector.lre, vector.verdict) == (pytest.approx(9), Verdict.UNSTABLE)
    assert line.score_all({"residuals": [1.0, math.nan, 1.0]})[0].verdict is Verdict.FAILED


def test_a_singular_design_must_be_reported():
    singular = judge(linear(y=[1, 0, 2, 5], a=[1, 2, 3, 4], b=[2, 4, 6, 8]))
    confident, *_ = singular.score_all({"b0": -1.5, "b1": 0.28, "b2": 0.56})
    assert "the design is singular" in confident.note
    aliased = singular.score_all({"b0": -1.5, "b1": 1.4, "b2": math.nan})
    assert {score.verdict for score in aliased} == {Verdict.STABLE}


def test_what_is_found_by_subtraction_may_fall_a_rounding_below_zero():
    y = [10000006.1, 10000005.4, 10000005.7, 10000005.7, 10000005.4, 10000006.1]
    truths = certify.linear([1.0, 2, 3, 4, 5, 6], y)
    assert certify.score(-(2.0**-51), truths["r_squared"]).verdict == "stable"
    assert certify.score(-(2.0**-49), truths["f"]).verdict == "stable"
