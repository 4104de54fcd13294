"""`--answers`, of `solve` and `dist`."""

from pathlib import Path

import pytest

import certify

YEARS = range(1990, 2025)
PRICES = [f"{100 + (year * 37) % 23 + (year - 1990) ** 2 / 7:.2f}" for year in YEARS]
CUBIC = ["solve", "linear", "prices.csv", "--response", "price", "--degree", "3"]
SAMPLE = ["solve", "univariate", "t.csv", "--column", "y"]


@pytest.fixture(autouse=True)
def _tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text('y,site\n1,"a,b=c"\n2,"a,b=c"\n4,north\n8,north\n')
    rows = (f"{year},{price}\n" for year, price in zip(YEARS, PRICES, strict=True))
    Path("prices.csv").write_text("year,price\n" + "".join(rows))


def verdicts(run):
    assert run.code == 0, run.err
    return [score["verdict"] for score in run.json["scores"]]


def words_of(run):
    assert run.code == 0, run.err
    return " ".join(run.out.split())


def test_each_answer_gets_a_row_and_the_certificate_is_cut_to_them(cli):
    run = cli(*SAMPLE, "--answers", "sd=3.095696, mean=3.9", "--answers", "variance=NA")
    words = " ".join(run.out.split())
    assert run.code == 0
    assert "sd 3.095696 7.7 15.0 0.0 stable" in words
    assert "mean 3.9 1.4 15.0 5.2 unstable" in words
    assert "variance NA 0.0 15.0 - failed" in words
    assert "sd: right as printed; only 7 digits could be tested." in words
    assert "mean: the program lost digits" in words
    assert "skewness" not in words
    assert max(map(len, run.out.splitlines())) <= 80
    assert "skewness" in cli(*SAMPLE, "--answers", "sd=3", "--quantities", "skewness").out


def test_a_pass_with_a_wrong_last_digit_is_not_called_right(cli):
    for wrong in "3.099", "3.095", "3.09":
        assert "sd: slightly off" in cli(*SAMPLE, "--answers", f"sd={wrong}").out


@pytest.mark.parametrize("other", ["variance=9.583333", "variance=9.5833333333333339"])
def test_a_right_rounding_passes_beside_a_longer_answer(cli, other):
    words = words_of(cli(*SAMPLE, "--answers", f"sd=3.10,{other}"))
    assert "sd: right as printed; only 3 digits could be tested." in words
    for wrong in "3.09", "3.100", "0", "0.0", "-3.10":
        assert verdicts(cli(*SAMPLE, "--answers", f"sd={wrong},{other}", "--json"))[0] != "stable"


def test_a_sheet_of_results_is_still_held_to_its_longest_answer(cli):
    Path("answers.csv").write_text("dataset,quantity,answer\nt,sd,3.10\nt,variance,9.583333\n")
    run = cli("audit", "--results", "answers.csv", "--suite", *SAMPLE[2:], "--json")
    assert {s["quantity"]: s["verdict"] for s in run.json["scores"]}["sd"] == "unstable"


def test_a_pass_that_is_short_of_reach_is_told_so(cli):
    Path("hard.csv").write_text("y\n10000001\n10000002\n10000003\n")
    run = cli("solve", "univariate", "hard.csv", "--answers", "sd=1.0000000100000000")
    assert "sd: short of what is within reach by less than a digit" in words_of(run)


@pytest.mark.parametrize("error", ["#DIV/0!", "#NUM!", "#N/A", "#NAME?", "#ZAHL!", "Err:502"])
def test_a_spreadsheets_error_is_no_number(cli, error):
    assert verdicts(cli(*SAMPLE, "--answers", f"sd={error}", "--json")) == ["failed"]


def test_a_short_answer_to_a_fit_is_not_simply_called_unsolved(cli):
    Path("line.csv").write_text("x,y\n1,1.234\n2,2.468\n5,6.17\n")
    fit = "solve", "nonlinear", "line.csv", "--model", "y = a*x", "--start", "a=1"
    short = words_of(cli(*fit, "--answers", "a=1.23"))
    assert "correct digits verdict a 1.23 2.5 inconclusive" in short
    assert "a: right as printed, but too short to judge" in short
    assert '"Solved" means 4 correct digits' in short
    assert "unstable" not in short
    wrong = words_of(cli(*fit, "--answers", "a=1.24"))
    assert "a 1.24 2.3 not solved" in wrong
    assert "as printed" not in wrong


def test_a_solved_fit_may_round_the_other_way(cli):
    Path("line.csv").write_text("x,y\n1,1.23499\n2,2.46998\n")
    run = cli("solve", "nonlinear", "line.csv", "--model", "y = a*x", "--answers", "a=1.24")
    assert "a: close, but too short to judge" in words_of(run)


@pytest.mark.parametrize(
    ("flags", "is_start"),
    [
        (["--answers", "a=-2.00001,b=1"], True),
        (["--answers", "a=-2.00001"], False),
        (["--answers", "a=-2.00001,b=NA"], False),
        (["--answers", "a=-2.00001,b=1", "--start", "a=1"], False),
        (["--answers", "a=-2.00001,b=1", "--bounds", "a=0:"], False),
    ],
)
def test_answers_for_every_parameter_choose_among_equal_fits(cli, flags, is_start):
    Path("line.csv").write_text("x,y\n1,5.5\n2,8\n3,13.5\n")
    words = words_of(cli("solve", "nonlinear", "line.csv", "--model", "y = a^2*x + b", *flags))
    assert ("The answers were taken as the start." in words) == is_start
    assert ("a -2.00001 5.3 solved" if is_start else "a -2.00001 0.0 not solved") in words


@pytest.mark.parametrize("model", ["y ~ a*x", "c = 2; y ~ a*x/c"])
def test_a_model_may_have_the_tilde_of_r_and_is_stored_without_it(cli, model):
    Path("line.csv").write_text("x,y\n1,1.2\n2,2.5\n")
    fit = "solve", "nonlinear", "line.csv", "--json", "--model"
    run, usual = cli(*fit, model), cli(*fit, model.replace("~", "="))
    assert run.code == 0, run.err
    assert run.json["datasets"] == usual.json["datasets"]


def test_a_model_with_one_side_is_told_that_first(cli):
    assert "needs two sides" in cli("solve", "nonlinear", "prices.csv", "--model", "a*year+b").err


def test_a_polynomial_is_judged_as_a_results_sheet_is(cli):
    truths = certify.linear(list(YEARS), PRICES, degree=3).matching("b*")
    texts = {q.name: repr(float(q) * (1 + 1e-10)) for q in truths}
    flag = ["--answers", ",".join(map("=".join, texts.items()))]
    rows = "".join(f"prices,{name},{text}\n" for name, text in texts.items())
    Path("answers.csv").write_text(f"dataset,quantity,answer\n{rows}")
    audited = cli("audit", "--results", "answers.csv", "--suite", *CUBIC[2:], "--json")
    run = cli(*CUBIC, *flag, "--json")
    assert verdicts(run) == ["stable"] * 4
    assert run.json["scores"] == audited.json["scores"]
    assert "handed the powers as columns" in " ".join(cli(*CUBIC, *flag).out.split())


def test_a_shorter_format_is_held_to_its_own_precision(cli):
    flags = "--answers", "sd=3.0956959724426270", "--json"
    assert verdicts(cli(*SAMPLE, *flags)) == ["unstable"]
    assert verdicts(cli(*SAMPLE, *flags, "--reading", "binary32")) == ["stable"]


def test_entries_go_by_the_names_that_are_printed(cli):
    grouped = "solve", "grouped", "t.csv", "--group", "site", "--json"
    run = cli(*grouped, "--answers", "mean[north]=7,mean[a,b=c]=1.5")
    assert verdicts(run) == ["unstable", "stable"]
    assert [score["entry"] for score in run.json["scores"]] == [1, 0]
    assert "did you mean mean[north]?" in cli(*grouped, "--answers", "mean[nort]=7").err
    tails = "dist", "norm", "logsf", "0,inf", "--json"
    assert verdicts(cli(*tails, "--answers", "logsf[0]=-0.6931472,logsf[1]=-Inf")) == ["stable"] * 2
    assert "logsf[0] to logsf[1]" in cli(*tails, "--answers", "logsf[2]=0").err


@pytest.mark.parametrize(
    ("listing", "message"),
    [
        ("varience=1", "did you mean variance?"),
        ("sd", "takes NAME=VALUE, not 'sd'"),
        ("", "takes NAME=VALUE"),
        ("sd=3,1,mean=2", "sd: the comma in '3,1' separates answers; write a decimal point"),
        ("sd=3,mean", "takes NAME=VALUE, not 'mean'"),
        ("sd=####", "'####' is not a number"),
        ("sd=three", "--answers, sd: 'three' is not a number"),
        ("sd=1,sd=2", "gives sd twice; one run judges one program"),
        ("sd[0]=1", "sd is a single number"),
        ("sd=1e-400", "beyond the range of doubles"),
    ],
)
def test_bad_answers_are_refused(cli, listing, message):
    run = cli(*SAMPLE, "--answers", listing)
    assert (run.code, run.out) == (2, "")
    assert message in " ".join(run.err.split())


def test_the_guess_certify_score_points_to_the_flag(cli):
    run = cli("score", "t.csv")
    assert run.code == 2
    assert "--answers" in run.err
