"""binary16 and bfloat16, wherever a reading goes. The truths come from Python's own fractions."""

import statistics
import sys
from fractions import Fraction

import ml_dtypes
import numpy as np
import pytest

import certify

TYPES = {"binary16": np.float16, "bfloat16": ml_dtypes.bfloat16}
halves = pytest.mark.parametrize(("reading", "dtype"), TYPES.items())


def exact(array):
    return [Fraction(x) for x in np.asarray(array).astype(float).tolist()]


@halves
@pytest.mark.parametrize("n", [50, 200_000])
def test_an_array_is_read_as_stored(reading, dtype, n):
    x = np.random.default_rng(1).normal(3, 1, n).astype(dtype)
    found = certify.univariate(x, quantities=["mean"])
    assert (found.reading, found["mean"].fraction) == (reading, statistics.mean(exact(x)))


@pytest.mark.parametrize("n", [50, 200_000])
@pytest.mark.parametrize(
    ("stored", "reading", "tenth"),
    [
        (np.float32, "binary16", Fraction(819, 8192)),
        (np.float64, "bfloat16", Fraction(205, 2048)),
        (np.float16, "bfloat16", Fraction(205, 2048)),
        (np.float16, "binary32", Fraction(819, 8192)),
    ],
)
def test_a_tenth_is_rounded_to_the_reading_at_any_size(stored, reading, tenth, n):
    found = certify.univariate(np.full(n, 0.1, stored), reading=reading, quantities=["mean"])
    assert (found.reading, found["mean"].fraction) == (reading, tenth)


@pytest.mark.parametrize("n", [50, 200_000])
def test_bfloat16_is_rounded_and_range_checked_for_binary16(n):
    x = np.full(n, 129 * 2.0**-30, ml_dtypes.bfloat16)
    assert certify.univariate(x, reading="binary16")["mean"].fraction == Fraction(1, 2**23)
    x[-3] = 70_000
    with pytest.raises(certify.InputError, match=f"index {n - 3}.*too large for binary16"):
        certify.univariate(x, reading="binary16")


@pytest.mark.parametrize("n", [50, 200_000])
def test_whole_numbers_are_rounded_too(n):
    found = [certify.univariate(np.full(n, 2049), reading=r)["mean"].fraction for r in TYPES]
    assert found == [2048, 2048]


def test_columns_of_two_formats_are_read_in_one_that_holds_both():
    x, y = np.array([1, 2, 4], np.float16), np.array([0.1, 0.2, 0.5])
    assert certify.correlation(x, y.astype(ml_dtypes.bfloat16)).reading == "binary32"
    assert certify.correlation(x, [1, 2, 2049]).reading == "binary32"
    assert certify.correlation(x, [1, 2, 3]).reading == "binary16"


@halves
@pytest.mark.parametrize("rows", [10, 60_000])
def test_text_is_rounded_once(cli, tmp_path, reading, dtype, rows):
    eta = Fraction(float(ml_dtypes.finfo(dtype).eps))
    just_past_a_tie = f"{float(1 + eta / 2):.16f}1"
    (tmp_path / "x.csv").write_text("x\n" + f"{just_past_a_tie}\n" * rows)
    run = cli("solve", "univariate", tmp_path / "x.csv", "--reading", reading, "--json")
    assert Fraction(run.json["datasets"][0]["quantities"]["mean"]["value"]) == 1 + eta


def test_a_streamed_number_out_of_range_is_refused_by_its_line(cli, tmp_path):
    (tmp_path / "x.csv").write_text("x\n" + "65519.0001\n" * 60_000 + "65520.0\n1.5\n")
    run = cli("solve", "univariate", tmp_path / "x.csv", "--reading", "binary16")
    assert run.code == 2
    assert "line 60002, column x: the value is too large for binary16" in run.err


@halves
def test_an_answer_is_scored_at_its_own_precision(reading, dtype):
    x = np.random.default_rng(2).normal(3, 1, 40).astype(dtype)
    truth = certify.univariate(x)["sd"]
    nearest = dtype(float(truth))
    assert certify.score(nearest, truth).verdict == "stable"
    assert certify.score(float(nearest), truth).verdict == "stable"
    assert certify.score(np.float32(nearest), truth).verdict == "unstable"
    assert certify.score(dtype(2 * float(truth)), truth).verdict == "unstable"
    assert certify.score(np.array([nearest]), [truth], reading="binary64").verdict == "unstable"
    stored = certify.Certificate.from_json(certify.univariate(x).to_json())
    assert (stored.reading, certify.score(nearest, stored["sd"]).verdict) == (reading, "stable")


def test_a_stored_certificate_of_one_half_format_cannot_score_the_other():
    stored = certify.Certificate.from_json(certify.univariate(np.float16([0.1, 0.7])).to_json())
    with pytest.raises(certify.InputError, match="store one with reading='bfloat16'"):
        certify.score(ml_dtypes.bfloat16(0.4), stored["mean"])


@halves
def test_cases_and_audited_functions_get_arrays_of_the_type(reading, dtype):
    (case,) = certify.cases(
        "anova-offset", reading=reading, levels=1, groups=300, size=6, replicates=1
    )
    seen = []
    certify.audit(lambda y, groups: seen.append((y, groups)) or 1.0, [case], reading=reading)
    ((y, groups),) = seen
    assert (case.y.dtype, y.dtype, len(set(groups))) == (dtype, dtype, 300)
    assert exact(y) == exact(case.y)


def test_bfloat16_needs_its_library_only_for_arrays(monkeypatch):
    monkeypatch.setitem(sys.modules, "ml_dtypes", None)
    (case,) = certify.cases("Norris", reading="bfloat16")
    assert certify.dist("norm", "cdf", "0.1", reading="bfloat16").reading == "bfloat16"
    with pytest.raises(certify.InputError, match="pip install ml_dtypes"):
        _ = case.x


@pytest.mark.parametrize("command", [["strd"], ["compare"], ["audit", "numpy", "--suite"]])
def test_sets_that_binary16_cannot_hold_are_named_and_the_rest_are_run(cli, command):
    run = cli(*command, "univariate", "--reading", "binary16")
    assert run.code == 0
    assert "Michelso" in run.out
    said = " ".join((run.out + run.err).split())
    assert "too large for binary16" in said
    assert "NumAcc4" in said
    alone = cli(*command, "NumAcc4", "--reading", "binary16")
    assert (alone.code, "too large for binary16" in alone.err) == (2, True)


@halves
def test_the_kernels_answer_in_the_format(cli, reading, dtype):
    scores = cli("compare", "PiDigits", "--reading", reading, "--json").json["scores"]
    answers = [float(score["answer"]) for score in scores]
    assert answers == [float(dtype(answer)) for answer in answers]
    assert {(s["reading"], s["verdict"]) for s in scores} == {(reading, "stable")}


@halves
def test_a_case_summed_in_a_wider_format_is_judged_on_the_data_that_it_had(reading, dtype):
    (case,) = certify.cases("Michelso", reading=reading)
    mean = np.float32(case.y.astype(float).mean())
    assert certify.score(mean, case.certificate["mean"]).verdict == "stable"
    assert certify.score(mean + np.float32(0.01), case.certificate["mean"]).verdict == "unstable"


def test_an_overflow_is_right_only_where_the_truth_rounds_to_it():
    truths = certify.univariate(np.float16([100, 500, 900]))
    answers = np.float16([np.inf, -np.inf, np.inf])
    found = certify.score(answers, [truths["variance"], truths["variance"], truths["sd"]])
    assert [part.verdict for part in found.parts] == ["stable", "failed", "failed"]


def test_a_large_masked_array_of_bfloat16():
    x = np.ma.array(np.ones(100_003, ml_dtypes.bfloat16), mask=np.arange(100_003) == 3)
    assert "--" in repr(x[:5]) + repr(x)  # showing it gives it a fill value of the wrong type
    assert certify.univariate(x, drop_missing=True).n == 100_002


def test_profiles_and_exports_name_the_sets_that_are_too_large(cli, tmp_path):
    graded = ["sd-mean", "--set", "levels=1,1e6", "--replicates", 1, "--reading", "binary16"]
    for run in (
        cli("profile", *graded),
        cli("audit", "--export", tmp_path / "e", "--suite", *graded),
    ):
        assert run.code == 0
        assert "left out, as too large for binary16: sd-mean-02-r1" in run.err


def test_a_sheet_of_results_is_shown_in_its_own_reading(cli, tmp_path):
    sheet = "certify-results 1,binary16,\ndataset,quantity,answer\nPiDigits,sd,2.8671875\n"
    (tmp_path / "r.csv").write_text(sheet)
    run = cli("audit", "--results", tmp_path / "r.csv", "--suite", "PiDigits", "--json")
    assert [(s["reading"], s["verdict"]) for s in run.json["scores"]] == [("binary16", "stable")]
