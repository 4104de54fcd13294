import hashlib
import io
import json
import sys
from pathlib import Path

import pytest

import certify
from tests.samples import LINEAR_DAT, NONLINEAR_DAT

TABLE = "Dose (mg),Y,site,w\n1,2.1,=a,1\n2,3.9,=a,2\n4,8.2,b,1\n5,9.7,b,3\n7,14.5,b,1\n"
DOSE, Y, SITE, W = zip(*(line.split(",") for line in TABLE.splitlines()[1:]), strict=True)
MODEL = ["--model", "log[y] = a + b*log(`dose (mg)`)", "--start", "a=1, b=1"]


@pytest.fixture(autouse=True)
def _table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(TABLE)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (
            ["univariate", "--column", "y", "--weights", "w"],
            lambda: certify.univariate(Y, weights=W),
        ),
        (["correlation"], lambda: certify.correlation({"a": DOSE, "b": Y, "c": W})),
        (["anova", "--response", "2", "--group", "site"], lambda: certify.anova(Y, SITE)),
        (
            ["linear", "--response", "y", "--weights", "w", "--degree", "2", "--no-intercept"],
            lambda: certify.linear(DOSE, Y, weights=W, degree=2, intercept=False),
        ),
        (
            ["nonlinear", *MODEL, "--reading", "binary32"],
            lambda: certify.nonlinear(
                "log(y) = a + b*log(x)", {"x": DOSE, "y": Y}, {"a": 1, "b": 1}, reading="binary32"
            ),
        ),
        (
            ["pca", "--columns", "y,w", "--no-center"],
            lambda: certify.pca({"y": Y, "w": W}, center=False),
        ),
    ],
    ids=["univariate", "correlation", "anova", "linear", "nonlinear", "pca"],
)
def test_the_command_and_the_api_agree(cli, arguments, expected):
    assert (
        certify.Certificate.from_json(cli("solve", *arguments, "t.csv", "--json").out) == expected()
    )
    shown = cli("solve", *arguments, "t.csv").out
    assert hashlib.sha256(TABLE.encode()).hexdigest() in shown
    assert "5 used" in shown
    assert max(map(len, shown.splitlines())) <= 80


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("1\n\n2\nNA\n".encode("utf-16"))))
    (found,) = cli("solve", "univariate", "-", "--drop-missing", "--json", "--digits", 2).json[
        "datasets"
    ]
    assert (found["input"]["dropped"], found["quantities"]["mean"]["value"]) == (1, "1.5e+0")


@pytest.mark.parametrize(
    ("kind", "text", "b1"),
    [("linear", LINEAR_DAT, "2.0e+0"), ("nonlinear", NONLINEAR_DAT, "5.0e-1")],
    ids=range(2),
)
def test_a_nist_file_brings_its_own_model(cli, kind, text, b1):
    Path("n.txt").write_text(text, encoding="utf-16")
    (found,) = cli("solve", kind, "n.txt", "--json", "--digits", 2).json["datasets"]
    assert found["quantities"]["b1"]["value"] == b1
    assert "se_b1" in {s["quantity"] for s in cli("compare", "n.txt", "--json").json["scores"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "kernel"),
    [
        (["--column", "y"], "welford"),
        (["--kind", "correlation"], "raw_correlation"),
        (["--response", "y", "--group", "site"], "centred_anova"),
        (["--response", "y"], "givens_qr"),
        (MODEL, "gauss_newton"),
        (["--kind", "pca", "--reading", "binary32"], "svd"),
    ],
)
def test_compare_takes_a_file(cli, arguments, kernel):
    found = cli("compare", "t.csv", *arguments, "--json").json
    assert {s["verdict"] for s in found["scores"] if s["software"] == kernel} == {"stable"}
    assert found["inputs"][0]["sha256"] in cli("compare", "t.csv", *arguments).out


def test_a_mimics_labels_cannot_run_in_a_spreadsheet(cli):
    assert (
        cli(
            "generate",
            "anova",
            "--like",
            "t.csv",
            "--response",
            "y",
            "--group",
            "site",
            "--out",
            "m",
        ).code
        == 0
    )
    assert Path("m/sets/mimic.csv").read_text().splitlines()[1].startswith("'=a,")
    assert json.loads(Path("m/sets/mimic.json").read_text())["intended"]["met_exactly"]


def test_a_fit_with_no_proof_exits_3(cli):
    run = cli("solve", "nonlinear", "t.csv", "--model", "y = a*b*w", "--start", "a=1,b=2")
    assert (run.code, run.out) == (3, "")
    assert "Tried start 1" in run.err


def test_a_columns_name_stays_text(cli):
    Path("t.csv").write_text("[/red]\x1b[2J,b\n1,2\n1,3\n")
    shown = cli("solve", "correlation", "t.csv").out + cli("solve", "univariate", "t.csv").err
    assert "\x1b" not in shown
    assert shown.count("[/red]\\x1b[2J") >= 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve univariate gone.csv", "gone.csv: No such file"),
        ("solve univariate t.csv", "3 numeric columns (Dose (mg), Y, w); name one with --column"),
        ("solve univariate t.csv --column sites", "did you mean 'site'?"),
        ("solve univariate t.csv --column site", "line 2, column site: '=a' is not a number"),
        ("solve univariate t.csv --column y --weight-kind precision", "needs --weights"),
        ("solve linear t.csv --response y --degree 3", "too few rows"),
        ("solve linear t.csv --response y --degree 51", "from 1 to 50"),
        ("solve pca t.csv --columns y,Y", "asked for twice"),
        ("solve anova t.csv --response y", "--group"),
        ("solve nonlinear t.csv --start a=1", "needs --model"),
        ("solve nonlinear t.csv --model y=a*w --start a=x", "--start, a: 'x' is not a number"),
        ("solve nonlinear t.csv --model y=a*w*9**9**9**9 --start a=1", "beyond the limit"),
        ("solve nonlinear t.csv --model y=a*open(w) --start a=1", "unknown function 'open'"),
        ("solve", "KIND"),
        ("compare t.csv --columns y,w", "--kind"),
        ("compare t.csv --column y --degree 2", "--degree does not apply to univariate"),
        ("compare Filip --degree 2", "applies only to a file"),
    ],
)
def test_a_bad_request_gets_one_line_and_exit_2(cli, arguments, message):
    run = cli(*arguments.split())
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err
