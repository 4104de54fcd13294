"""Commands, functions and sheets of results, well and badly behaved."""

import json
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import certify
from certify.auditing.adapters.spreadsheets import formulas
from certify.kinds.quantiles.dataset import Ranked
from tests.samples import column, columns, require

pytestmark = pytest.mark.slow

AWK = Path(__file__).parents[3] / "docs/examples/variance.awk"
THREE = ["--suite", "NumAcc1", "--suite", "Michelso", "--suite", "NumAcc4"]

PROGRAM = """
import os, statistics, struct, subprocess, sys, time
mode = sys.argv[1]
show = {"short": "%.7g".__mod__, "noise": lambda x: repr(x * 1.5)}.get(mode, repr)
for case in sys.stdin.read().split("case ")[1:]:
    head, _, rest = case.partition("\\n")
    x = [float(line.split()[0]) for line in rest.partition("data ")[2].splitlines()[1:-1]]
    if mode == "single":
        x = [struct.unpack("f", struct.pack("f", v))[0] for v in x]
    print("case", head.split()[0])
    if len(x) == 100 and mode == "hang":
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        open("pids", "a").write(f"{os.getpid()} {child.pid} ")
        time.sleep(600)
    if len(x) == 100 and mode == "crash":
        os.abort()
    if len(x) == 100 and mode == "quit":
        break
    if head.endswith("echo"):
        print("echo", *map(show, x))
    elif len(x) == 100 and mode == "refuse":
        print("error too bright")
    else:
        print("stdev" if mode == "misnamed" else "sd", show(statistics.stdev(x)))
    print("end")
"""


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    Path("program.py").write_text(PROGRAM)


def command(cli, mode, *flags):
    return cli(
        "audit", "--command", f"{sys.executable} program.py {mode}", *THREE, "--json", *flags
    )


def verdicts(run):
    return [score["verdict"] for score in run.json["scores"]]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_a_textbook_variance_is_caught_by_its_profile(cli):
    require(shutil.which("awk"), "awk is not installed")
    found = cli("profile", "sd-cox-harris", "--command", f"awk -f {AWK}", "--json").json
    assert found["software"][0]["echo"].startswith("exact")
    assert "per decade" in found["summaries"]["variance.awk"]
    assert max(score["p"] or 0 for score in found["scores"]) > 7


@pytest.mark.parametrize(
    ("mode", "note"),
    [
        ("crash", "signal 6"),
        ("hang", "no answer within 1.5 s"),
        ("quit", "without answering"),
        ("refuse", "too bright"),
    ],
)
def test_a_bad_case_is_scored_and_the_audit_goes_on(cli, mode, note):
    run = command(cli, mode, *["--timeout", 1.5] * (mode == "hang"))
    assert (run.code, verdicts(run)) == (0, ["stable", "failed", "stable"])
    assert note in run.json["scores"][1]["note"]
    assert list(Path("temp").iterdir()) == []
    if mode == "hang":
        assert not any(map(is_running, Path("pids").read_text().split()))


@pytest.mark.parametrize(
    ("mode", "said"), [("short", "only 7 digits"), ("single", "stores binary32")]
)
def test_few_digits_are_reported_and_not_blamed(cli, mode, said):
    run = command(cli, mode)
    assert said in run.json["software"][0]["echo"]
    assert verdicts(run) == ["stable"] * 3
    assert run.json["scores"][1]["lre"] < 8


def test_a_program_that_cannot_be_trusted_or_run_is_an_error(cli):
    assert "fails the echo test" in command(cli, "noise").err
    assert "answered to stdev" in command(cli, "misnamed").err
    for line, message in [
        ("./nothing", "cannot run ./nothing"),
        ("false", "even on the echo test"),
        ("'", "quotation"),
    ]:
        run = cli("audit", "--command", line, *THREE)
        assert run.code == 2
        assert message in run.err


def test_a_command_never_reaches_a_shell(cli):
    cli("audit", "--command", "true; touch made $(touch made)", *THREE)
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("rows", "function", "verdicts"),
    [
        ("1e9,1e9 1000000001,1000000001.000001 1000000003,1000000003", "gram", {"unstable"}),
        ("1e9,1e9 1000000001,1000000001.000001 1000000003,1000000003", "svd", set()),
        ("5e-324,2e-323 1e-323,5e-324 4e-323,3e-323", "svd", set()),
    ],
)
def test_a_pca_is_judged_on_the_centred_matrix_that_a_function_gets(cli, rows, function, verdicts):
    Path("t.csv").write_text("\n".join(["a,b", *rows.split()]))
    Path("own.py").write_text(
        "from numpy.linalg import eigvalsh, svd as lapack\n"
        "gram = lambda x: abs(eigvalsh(x.T @ x))[::-1] ** 0.5\n"
        "svd = lambda x: dict(zip(['singular_values', 'loadings'], lapack(x)[1:]))\n"
    )
    found = cli("audit", f"own:{function}", "--suite", "t.csv", "--kind", "pca", "--json").json
    assert {score["verdict"] for score in found["scores"]} == {"stable", *verdicts}


def test_a_spreadsheet_is_not_given_more_rows_than_it_holds(monkeypatch):
    dataset = Ranked(name="sample", columns=columns({"x": [1, 2]}), q=column(["1/2"])[0])
    [method] = (each for each in formulas.METHODS if each.task.kind == "quantiles")
    assert method.takes(dataset)
    monkeypatch.setattr(formulas, "_MOST_ROWS", 1)
    assert not method.takes(dataset)


def test_a_function_by_name_is_isolated(cli):
    Path("mine.py").write_text(
        "import os, numpy\n"
        "def sd(x):\n"
        "    print('case 1\\nend')\n"
        "    return os._exit(9) if len(x) == 100 else numpy.std(x, ddof=1)\n"
    )
    run = cli("audit", "mine:sd", *THREE, "--json")
    assert verdicts(run) == ["stable", "failed", "stable"]
    assert cli("audit", "numpy:std", "--quantity", "population_sd", *THREE, "--max-p", 1).code == 0
    assert cli("audit", "numpy:std", *THREE, "--max-p", 1).code == 1
    assert "cannot load mine:nope" in cli("audit", "mine:nope", *THREE).err


def test_a_function_from_python():
    scores = certify.audit(lambda x: {"mean": x.mean(), "sd": statistics.stdev(x)}, "univariate")
    assert (len(scores), {s["verdict"] for s in scores}) == (12, {"stable"})
    cases = certify.cases("linear-condition", levels=[1e6], replicates=1)
    normal = certify.audit(lambda x, y: np.linalg.solve(x.T @ x, x.T @ y), cases)
    assert (normal[0]["verdict"], normal[0]["parameter"]) == ("unstable", 1e6)
    (broken,) = certify.audit(lambda x: 1 / 0, "NumAcc1")
    assert broken["note"] == "ZeroDivisionError: division by zero"


@pytest.mark.parametrize("timeout", [0, -1, float("nan"), None, "60"])
def test_an_impossible_timeout_is_refused_and_not_held_against_the_program(timeout):
    with pytest.raises(certify.InputError, match="timeout must be a number of seconds above 0"):
        certify.audit("statistics:stdev", "NumAcc1", timeout=timeout)


def test_a_sheet_filled_in_by_hand(cli):
    assert cli("audit", "--export", "out", *THREE).code == 0
    assert cli("audit", "--export", "out", *THREE).code == 2
    x = np.loadtxt("out/data/002-Michelso.csv", skiprows=1)
    assert x.tolist() == certify.cases("Michelso")[0].x.tolist()
    text = Path("out/results.csv").read_text().replace(",", ";")
    for name, answer in [
        ("Michelso", "0,07901055"),
        ("NumAcc4", "0,1072381"),
        ("NumAcc1", "#NUM!"),
    ]:
        text = text.replace(f"{name};sd;", f"{name};sd;{answer}")
    Path("sas.csv").write_text(text, encoding="utf-16")
    run = cli("audit", "--results", "sas.csv", *THREE, "--json")
    assert (verdicts(run), run.json["software"][0]["digits"]) == (
        ["failed", "stable", "unstable"],
        7,
    )
    assert "no set 'NumAcc1'" in cli("audit", "--results", "sas.csv", "--suite", "Michelso").err
    Path("sas.csv").write_text(text.replace("results 1", "results 2"))
    assert "this release reads" in cli("audit", "--results", "sas.csv", *THREE).err


def test_a_users_names_stay_text_in_exported_sheets(cli):
    Path("=1+1.csv").write_text("@x\n1.5\n2.5\n")
    cli("audit", "--export", "out", "--suite", "=1+1.csv")
    cell = openpyxl.load_workbook("out/workbook.xlsx")["results"]["A3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert Path("out/data/001-_1_1.csv").read_text().startswith("'@x")
    Path("back.csv").write_text(
        Path("out/results.csv").read_text().replace("'=1+1,mean,", "'=1+1,mean,2")
    )
    assert verdicts(cli("audit", "--results", "back.csv", "--suite", "=1+1.csv", "--json")) == [
        "stable"
    ]


@pytest.mark.parametrize(
    ("software", "flags", "code"),
    [
        ("two_pass", ["--max-p", 1], 0),
        ("textbook", ["--max-p", 99], 1),
        ("two_pass", ["--min-lre", 8], 0),
        ("two_pass", ["--min-lre", 9], 1),
        ("svd", ["--max-p", 1], 2),
    ],
)
def test_gates(cli, software, flags, code):
    assert cli("audit", software, *THREE, *flags).code == code


def test_a_baseline_catches_a_regression(cli):
    def against(edit):
        document = cli("audit", "welford", *THREE, "--json").json
        edit(document["scores"])
        Path("base.json").write_text(json.dumps(document))
        return cli("audit", "welford", *THREE, "--baseline", "base.json")

    assert against(lambda scores: None).code == 0
    assert (
        "welford, NumAcc4, sd: lre fell from 9 to 8.3" in against(lambda s: s[-1].update(lre=9)).err
    )
    assert against(lambda s: s[-1].update(quantity="mean")).code == 1
    assert against(lambda s: [score.update(software="other") for score in s]).code == 2
    assert against(lambda s: s[0].pop("verdict")).code == 2


def test_with_no_name_it_lists_what_is_installed(cli, monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    lines = [line.split() for line in cli("audit").out.splitlines()]
    assert ["r", "no", "apt-get", "install", "r-base-core"] in lines
    assert lines[1][:2] == ["numpy", "yes"]
    assert "apt-get install octave" in cli("audit", "octave").err


def test_a_wide_audit_fits_80_columns(cli):
    run = cli(
        "audit",
        "numpy",
        "scipy",
        "normal_equations",
        "classical_gram_schmidt",
        "modified_gram_schmidt",
        "householder_qr",
        "--suite",
        "linear",
    )
    assert max(map(len, run.out.splitlines())) <= 80
    assert sum(line.strip().startswith("Wampler5") for line in run.out.splitlines()) == 3


def test_the_summary_hides_neither_silence_nor_another_quantitys_fault(cli):
    Path("mine.py").write_text(
        "import numpy\n"
        "def f(x):\n"
        "    return {} if len(x) > 100 else {'mean': -1, 'sd': numpy.std(x, ddof=1)}\n"
    )
    shown = " ".join(cli("audit", "mine:f", *THREE).out.split())
    assert (
        "faults in mean on NumAcc1, Michelso, not shown in the tables; no answer on NumAcc4"
        in shown
    )
    only_mean = cli("audit", "numpy:mean", "--quantity", "mean", *THREE).out
    assert "Standard deviation" not in only_mean
    assert cli("audit", "numpy:mean", "--quantity", "average", *THREE).code == 2


def test_a_sheet_remembers_that_its_data_were_binary32(cli):
    cli("audit", "--export", "out", "--suite", "NumAcc4", "--reading", "binary32")
    text = Path("out/results.csv").read_text().replace("NumAcc4,sd,", "NumAcc4,sd,0")
    Path("back.csv").write_text(text)
    assert verdicts(cli("audit", "--results", "back.csv", "--suite", "NumAcc4", "--json")) == [
        "stable"
    ]
