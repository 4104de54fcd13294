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


def test_each_answer_gets_a_row_and_the_certificate_is_cut_to_them(cli):
    run = cli(*SAMPLE, "--answers", "sd=3.095696, mean=3.8", "--answers", "variance=NA")
    words = " ".join(run.out.split())
    assert run.code == 0
    assert "sd 3.095696 7.7 15.0 0.0 stable" in words
    assert "mean 3.8 1.9 15.0 4.7 unstable" in words
    assert "variance NA 0.0 15.0 - failed" in words
    assert "sd: right as printed; only 7 digits could be tested." in words
    assert "mean: the program lost digits" in words
    assert "skewness" not in words
    assert max(map(len, run.out.splitlines())) <= 80
    assert "skewness" in cli(*SAMPLE, "--answers", "sd=3", "--quantities", "skewness").out


def test_a_pass_with_a_wrong_last_digit_is_not_called_right(cli):
    assert "sd: slightly off" in cli(*SAMPLE, "--answers", "sd=3.099").out


def test_a_short_answer_to_a_fit_is_not_simply_called_unsolved(cli):
    Path("line.csv").write_text("x,y\n1,1.234\n2,2.468\n5,6.17\n")
    fit = "solve", "nonlinear", "line.csv", "--model", "y = a*x", "--start", "a=1"
    assert "a: right as printed; only 3 digits" in cli(*fit, "--answers", "a=1.23").out
    assert "as printed" not in cli(*fit, "--answers", "a=1.32").out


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
        ("sd=3,1", "takes NAME=VALUE, not '1'"),
        ("sd=three", "--answers, sd: 'three' is not a number"),
        ("sd=1,sd=2", "gives sd twice"),
        ("sd[0]=1", "sd is a single number"),
        ("sd=1e-400", "beyond the range of doubles"),
    ],
)
def test_bad_answers_are_refused(cli, listing, message):
    run = cli(*SAMPLE, "--answers", listing)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_the_guess_certify_score_points_to_the_flag(cli):
    run = cli("score", "t.csv")
    assert run.code == 2
    assert "--answers" in run.err
