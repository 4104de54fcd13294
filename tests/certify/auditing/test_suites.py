import math
from fractions import Fraction

import numpy as np
import pytest

import certify
from certify.auditing.adapters import adapter
from tests.samples import require

NASTY = {case.name.removeprefix("nasty."): case for case in certify.cases("wilkinson")}
STEPS = {"X": 1, "ZERO": 0, "BIG": 1, "LITTLE": "1e-8", "HUGE": "1e12", "TINY": "1e-12", "ROUND": 1}


def test_the_answers_to_wilkinsons_quiz():
    truth = {name: case.certificate for name, case in NASTY.items()}
    for name, step in STEPS.items():
        assert truth[name]["mean"].fraction == NASTY[name].exact[name][4]
        assert truth[name]["variance"].fraction == Fraction(15, 2) * Fraction(step) ** 2
    assert [q.fraction for q in truth["varying"].matching("pearson_*")] == [1] * 15
    assert truth["X_with_ZERO"]["pearson_1_2"].status == "undefined"
    assert [q.fraction for q in truth["BIG_on_X"].matching("b?")] == [99999990, 1]
    assert [q.fraction for q in truth["X_on_X"].matching("b?")] == [0, 1]
    assert "singular" in truth["X_on_BIG_LITTLE"]["b1"].reason
    assert truth["ZERO_on_X"]["r_squared"].status == "undefined"
    first, *_, last = truth["X_on_powers"].matching("b?")
    assert (first.fraction, last.fraction) == (Fraction(2520, 7129), Fraction(-1, 1026576))


@pytest.mark.parametrize(("answer", "verdict"), [(0.5, "failed"), (math.nan, "stable")])
def test_a_number_is_a_failure_where_none_exists(answer, verdict):
    def fit(design, y):
        return {"coefficients": np.full(design.shape[1], answer), "r_squared": answer}

    scores = certify.audit(fit, "wilkinson", kind="linear")
    verdicts = {(s["dataset"], s["quantity"]): s["verdict"] for s in scores}
    assert verdicts["nasty.X_on_BIG_LITTLE", "b1"] == verdict
    assert verdicts["nasty.ZERO_on_X", "r_squared"] == verdict


@pytest.mark.slow
def test_the_suites_are_released_and_compared(cli, tmp_path):
    assert cli("release", "wilkinson", "tails", "mcmc", "--out", tmp_path / "r").code == 0
    # Each law's second opinion has tests of its own, and is slow in the far tails.
    assert cli("release", "wilkinson", "mcmc", "--out", tmp_path / "s").code == 0
    assert cli("verify", tmp_path / "s", "--cross-check", "--json").json["failures"] == []
    run = cli("compare", tmp_path / "r")
    assert run.code == 0
    assert "nasty.BIG" in run.out
    assert max(map(len, run.out.splitlines())) <= 80
    assert "no kernel takes" in cli("compare", "mcmc").err


def test_one_minus_the_cdf_loses_a_digit_in_each_decade(cli):
    scores = cli("profile", "tail-chi2", "--json").json["scores"]
    assert {s["verdict"] for s in scores if s["software"] == "upper_tail"} == {"stable"}
    for score in (s for s in scores if s["software"] == "one_minus_cdf"):
        assert score["lre"] <= max(19 - math.log10(score["parameter"]), 0)


def test_a_program_that_marks_a_singular_design_is_right(cli):
    require(adapter("r").is_installed(), "R is not installed")
    run = cli("audit", "r", "--suite", "wilkinson")
    assert ["nasty.X_on_BIG_LITTLE", "-", "ok"] in map(str.split, run.out.splitlines())


def test_a_singular_design_is_judged_at_its_true_rank():
    (score,) = certify.audit(lambda design, y: {"df_residual": 7}, [NASTY["X_on_BIG_LITTLE"]])
    assert score["verdict"] == "stable"
