"""`certify hunt`: its output, its release, its scripts, and programs that crash or hang."""

import functools
import json
import math
import signal
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import certify
from certify.auditing.adapters import adapter
from tests.samples import require

pytestmark = pytest.mark.slow

PROGRAMS = """
import math, os, signal, statistics, time
import numpy as np

def textbook(x):
    return np.sqrt((x @ x - x.sum() ** 2 / len(x)) / (len(x) - 1))

def sound(x):
    return statistics.stdev(x) if len(x) > 1 else math.nan

def barely_negative(x):
    return statistics.variance(x) or -x[0] ** 2 * 2.0**-104

def crashing(x):
    if len(x) == 1:
        os.kill(os.getpid(), signal.SIGSEGV)
    return textbook(x)

def hanging(x):
    while len(x) > 1 and x.min() == x.max():
        time.sleep(1)
    return textbook(x)

def slow_when_long(x):
    time.sleep(30 * (len(x) > 6000))
    return sound(x)

def shouting(x):
    raise ValueError("[bold]``` \\x1b[31m")

def two(x, y):
    return 0
"""
QUICK = "--trials", 120, "--max-rows", 12
RUNNERS = {".py": [sys.executable, "-P"], ".R": ["Rscript"], ".m": ["octave-cli", "--quiet"]}
SCALE = 1.5


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(PROGRAMS)


def run(script):
    return subprocess.run([*RUNNERS[script.suffix], script], capture_output=True, text=True)


def run_text(text):
    Path("script.py").write_text(text)
    return run(Path("script.py"))


def test_it_exits_1_and_groups_its_findings_by_cause(cli):
    found = cli("hunt", "mine:textbook", *QUICK)
    assert found.code == 1
    assert "findings in 120 trials of univariate, in binary64" in found.out
    assert found.out.index("on a large offset\n") < found.out.index("on huge values\n")
    clean = cli("hunt", "mine:sound", *QUICK, "--out", "none")
    assert (clean.code, "nothing found" in clean.out, Path("none").exists()) == (0, True, False)


def test_the_release_verifies_and_is_a_regression_suite(cli):
    found = cli("hunt", "mine:textbook", *QUICK, "--out", "found", "--json").json["findings"]
    assert cli("verify", "found", "--cross-check").code == 0
    index = json.loads(Path("found/release.json").read_text())
    jsonschema.validate(index, json.loads(Path("found/release.schema.json").read_text()))
    cases = certify.cases("found")
    assert [case.name for case in cases] == [each["dataset"] for each in found]
    assert [list(map(repr, case.y.tolist())) for case in cases] == [f["data"]["x"] for f in found]
    scores = cli("audit", "mine:textbook", "--suite", "found", "--json").json["scores"]
    assert [s["verdict"] for s in scores] == [each["verdict"] for each in found]
    assert cli("audit", "mine:sound", "--suite", "found", "--max-p", 1).code == 0

    scripts = [Path(f"found/sets/{case.name}.py") for case in cases[:2]]
    assert [run(script).returncode for script in scripts] == [1, 1]
    Path("mine.py").write_text(PROGRAMS + "textbook = sound\n")
    assert [run(script).returncode for script in scripts] == [0, 0]
    assert scripts[0].with_suffix(".md").read_text() == found[0]["report"]
    scripts[0].write_text("print('changed')")
    assert "does not match its checksum" in cli("verify", "found").out + cli("verify", "found").err


def test_the_folder_is_checked_before_the_work(cli):
    Path("taken").mkdir()
    Path("taken/notes.txt").write_text("mine")
    refused = cli("hunt", "mine:hanging", "--out", "taken", "--force")
    assert (refused.code, "certify did not write" in refused.err) == (2, True)


def test_a_report_has_a_call_that_runs(cli):
    first = cli("hunt", "mine:textbook", *QUICK, "--json").json["findings"][0]
    assert first["truth"] in first["report"]
    code = first["report"].split("```python\n")[1].split("```")[0]
    assert first["answer"] in run_text(code).stdout


def test_a_script_fails_on_an_answer_out_of_range_that_is_within_the_tolerance(cli):
    arguments = "mine:barely_negative", "--quantity", "variance", "--no-extremes", "--json"
    (found,) = cli("hunt", *arguments, *QUICK).json["findings"]
    assert found["cause"] == "out of range on constant data"
    assert run_text(found["script"]).returncode == 1
    Path("mine.py").write_text("def barely_negative(x):\n    return 0.0")
    assert run_text(found["script"]).returncode == 0


@pytest.mark.parametrize(("software", "suffix"), [("r", ".R"), ("octave", ".m")])
def test_another_language_is_hunted_and_gets_its_own_scripts(cli, software, suffix):
    require(adapter(software).is_installed(), f"{software} is not installed")
    arguments = "--kind", "univariate", "--quantity", "sd", "--out", "found"
    assert cli("hunt", software, *arguments, *QUICK).code == 1
    (script,) = Path("found/sets").glob(f"*huge*{suffix}")
    assert (run(script).returncode, "WRONG" in run(script).stdout) == (1, True)


def test_a_command_and_a_kernel_can_be_hunted(cli):
    awk = Path(__file__).parents[3] / "docs/examples/variance.awk"
    arguments = "--kind", "univariate", "--quantity", "sd", "--no-extremes", "--json"
    found = cli("hunt", "textbook", "--command", f"awk -f {awk}", *arguments, *QUICK).json
    assert [each["trials"] for each in found["software"]] == [{"univariate": 120}] * 2
    assert found["findings"][0]["software"] == "textbook"
    assert found["findings"][0]["script"] is None


def test_a_program_that_cannot_be_tested_does_not_lose_anothers_findings(cli):
    found = cli("hunt", "mine:textbook", "mine:two", "mine:absent", "--trials", 30)
    assert (found.code, "findings in 30 trials" in found.out) == (2, True)
    assert ("mine:two: not tested" in found.out, "cannot load" in found.err) == (True, True)


def test_a_crash_is_a_finding_even_where_there_is_no_value_and_the_hunt_goes_on(cli):
    found = cli("hunt", "mine:crashing", *QUICK, "--no-extremes", "--json").json
    (crash,) = (each for each in found["findings"] if each["cause"].startswith("a crash"))
    assert (crash["data"], crash["note"]) == ({"x": ["1.0"]}, "it was ended by signal 11")
    assert run_text(crash["script"]).returncode == -signal.SIGSEGV
    assert found["software"][0]["trials"] == {"univariate": 120}
    assert any("offset" in each["cause"] for each in found["findings"])


def test_a_hang_is_a_finding_and_its_script_ends(cli):
    found = cli("hunt", "mine:hanging", *QUICK, "--timeout", 0.3, "--json").json["findings"]
    (hang,) = (each for each in found if each["cause"] == "a hang on constant data")
    assert (hang["data"], run_text(hang["script"]).returncode) == ({"x": ["1.0", "1.0"]}, 1)
    assert any("offset" in each["cause"] for each in found)


def test_a_function_object_that_hangs_is_stopped_and_any_timer_is_given_back():
    def hanging(x):
        while (x == 0).all():
            time.sleep(0.01)
        return math.fsum(x)

    signal.setitimer(signal.ITIMER_REAL, 1000)
    try:
        (found,) = certify.hunt(hanging, quantity="sum", trials=300, timeout=0.1, max_rows=9)
        assert signal.getitimer(signal.ITIMER_REAL)[0] > 900
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    assert (found.cause, found.case.y.tolist()) == ("a hang on zeros", [0])


def test_slowness_on_long_data_is_a_note_and_no_finding(cli):
    found = cli("hunt", "mine:slow_when_long", "--trials", 300, "--timeout", 1)
    assert (found.code, "it timed out on long data" in found.out) == (0, True)


def test_ctrl_c_reports_what_was_found_so_far():
    command = [sys.executable, "-m", "certify", "hunt", "mine:textbook", "--seconds", "600"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--json", "--out", "found"], **pipes) as process:
        assert " trials, " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate()[0])
    assert (process.returncode, found["interrupted"]) == (130, True)
    assert len(certify.cases("found")) == len(found["findings"]) > 0


def test_ctrl_c_in_python_returns_findings_but_never_an_empty_list():
    def interrupted(function):
        calls = iter(range(20))

        def counting(x):
            if next(calls, None) is None:
                raise KeyboardInterrupt
            return function(x)

        return certify.hunt(counting, quantity="sum")

    assert interrupted(np.max)[0].score.verdict == "unstable"
    with pytest.raises(KeyboardInterrupt):
        interrupted(math.fsum)


def test_a_programs_words_stay_text(cli):
    found = cli("hunt", "mine:shouting", "--trials", 5, "--out", "found")
    assert "[bold]``` \\x1b[31m" in found.out
    (report,) = Path("found/sets").glob("*.md")
    assert "\n````\nx " in report.read_text()


def local_functions():
    def helper(x, by=SCALE):
        return np.array([value * by for value in x])

    def nested(x, shift):
        return math.fsum(helper(x)) + shift

    one, other = (lambda x: math.fsum(x)), (lambda x: SCALE * math.fsum(x))
    assert one([1]) == 1
    return other, functools.partial(nested, shift=np.float32(0))


@pytest.mark.parametrize(
    "function", [*local_functions(), np.max], ids=["lambda", "partial", "numpy"]
)
def test_a_function_object_gets_a_script_that_gives_its_answer(function):
    found = certify.hunt(function, quantity="sum", trials=10)[0]
    done = run_text(found.script)
    assert (done.returncode, f"sum: {found.answer!r}, where" in done.stdout) == (1, True)


@pytest.mark.parametrize("reading", ["binary64", "binary32"])
def test_the_script_of_a_distribution_calls_the_function_on_the_same_type(reading):
    def cdf(name, function, x, parameters):
        return {} if parameters or x < 0 else 1 - np.exp(-x)

    found = certify.hunt(cdf, quantity="cdf", distribution="expon", trials=30, reading=reading)[0]
    done = run_text(found.script)
    assert (done.returncode, f"cdf: {found.answer!r}, where" in done.stdout) == (1, True)


def test_a_script_imports_the_submodule_that_a_function_uses(monkeypatch):
    Path("ourlib").mkdir()
    Path("ourlib/__init__.py").write_text("")
    Path("ourlib/sums.py").write_text("def total(x):\n    return 0.0")
    monkeypatch.syspath_prepend(Path.cwd())
    ourlib = __import__("ourlib.sums")
    found = certify.hunt(lambda x: ourlib.sums.total(x), quantity="sum", trials=5)[0]
    assert "sum: 0.0, where" in run_text(found.script).stdout


def test_a_script_says_so_where_the_function_cannot_be_written_out():
    found = certify.hunt(functools.partial(lambda o, x: 0, object()), quantity="sum", trials=10)[0]
    assert "Put the function here" in run_text(found.script).stdout
    assert (
        "Put the function here"
        in certify.hunt(lambda x: 0 if len(x) else later, trials=9)[0].script
    )
    later = 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "name the software"),
        ("mine:absent", "cannot load mine:absent"),
        ("mine:two", "it is called as mine:two(x), for the kind univariate"),
        ("mine:sound --quantity skewnes", "did you mean skewness?"),
        ("mine:sound --kind formula", "say what mine:sound computes, with --formula"),
        ("mine:sound --formula sum(x", "("),
        ("mine:sound --kind pca --window 3", "--window does not apply to pca"),
        ("mine:sound --alpha 2", "--alpha must be above 0"),
        ("mine:sound --window 2 --min-periods 3", "is more than the window"),
        ("mine:sound --distribution student", "no distribution is called 'student'"),
        ("mine:sound --max-rows 1 --trials 9", "every true value was undefined"),
        ("mine:sound --trials 5 --seconds 5", "not allowed with"),
        ("numpy --kind anova", "numpy does not cover anova"),
        ("numpy --kind univariate --quantity skewness", "nothing of numpy could be tested"),
        ("scipy --kind distribution --reading binary32", "does not run distribution in binary32"),
    ],
)
def test_a_bad_request_is_refused(cli, arguments, message):
    refused = cli("hunt", *arguments.split())
    assert (refused.code, message in refused.err, refused.out) == (2, True, ""), refused.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"trial": 5}, "no argument or option is called 'trial'"),
        ({"trials": 0}, "trials must be a whole number"),
        ({"seconds": math.nan}, "seconds must be a number above 0"),
        ({"kind": "sample"}, "kind must be one of"),
        ({"reading": "decimal"}, "a program's reading"),
        ({"formula": 3}, "formula must be text"),
        ({"kind": "formula"}, "cannot be its own definition"),
    ],
)
def test_a_bad_argument_is_refused(arguments, message):
    with pytest.raises(certify.InputError, match=message):
        certify.hunt(lambda x: sorted(x)[0] if x[0] > 0 else 0, **arguments)


def test_a_script_reads_a_series_as_numbers():
    pd = pytest.importorskip("pandas")
    limits = {"trials": 9, "max_rows": 9, "window": 2}
    found = certify.hunt(lambda x, window: pd.Series(x).rolling(window).sum(), "rolling", **limits)
    assert f"]: {found[0].answer!r}, where" in run_text(found[0].script).stdout


def test_a_suite_warns_unless_it_is_used_in_the_format_that_it_was_found_in(cli):
    found = cli("hunt", "mine:textbook", "--trials", 30, "--reading", "binary32", "--out", "found")
    command = found.err.partition("to try them again: certify ")[2].split()
    assert (cli(*command).code, "warning" in cli(*command).err) == (1, False)
    assert "found in binary32" in cli(*command[:-2]).err
    with pytest.warns(certify.DataWarning, match="found in binary32"):
        certify.cases("found")
    with warnings.catch_warnings(action="error", category=certify.DataWarning):
        assert certify.audit("two_pass", "found", reading="binary32")


def test_notes_say_what_was_assumed_and_what_was_left_out(capsys):
    certify.hunt(np.mean, trials=9)
    assert (
        "its result is taken to be the sd; if it is not, give quantity" in capsys.readouterr().err
    )
    assert not certify.hunt(
        lambda x, q: np.quantile(x, float(q)), "quantiles", trials=99, extremes=False
    )
    assert "were skipped, as the function only gave errors on them" in (
        said := " ".join(capsys.readouterr().err.split())
    )
    assert "a list for q" in said


def test_a_script_tells_one_infinity_from_the_other():
    def variance(x):
        return -np.inf if abs(x).max() > 1e200 and np.ptp(x) > 1e200 else statistics.variance(x)

    (found,) = certify.hunt(variance, quantity="variance", trials=200, max_rows=9)
    assert run_text(found.script).returncode == 1
