"""From an audit to a report that a maintainer can act on."""

import csv
import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from certify.auditing.adapters import adapter
from tests.samples import require

pytestmark = pytest.mark.slow

PROGRAMS = """
import warnings
import numpy as np

def zeros(design, y):
    return np.zeros(design.shape[1])

def textbook(x):
    return np.sqrt(((x * x).sum() - x.sum() ** 2 / len(x)) / (len(x) - 1))

def loud(x):
    warnings.warn("<b>cancellation</b>")
    return textbook(x)

def lazy(residuals, start):
    return {"coefficients": start, "converged": False}
"""
RUNNERS = {".py": [sys.executable, "-P"], ".R": ["Rscript"], ".m": ["octave-cli", "--quiet"]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(PROGRAMS)


def needs(software):
    require(adapter(software).is_installed(), f"{software} is not installed")


def run(script):
    assert "certify" not in script.read_text()
    return subprocess.run([*RUNNERS[script.suffix], script], capture_output=True, text=True)


def test_a_check_with_nothing_conclusive_does_not_pass(cli):
    arguments = "audit", "mine:zeros", "--suite", "Filip", "--reading", "binary32"
    found = cli(*arguments, "--max-p", 1)
    assert (found.code, "every result is inconclusive" in found.err) == (1, True)
    assert "inconclusive" in found.out
    assert {each["conclusive"] for each in cli(*arguments, "--json").json["scores"]} == {False}
    assert "stable on every set" not in cli(*arguments, "--suite", "Norris").out


def test_the_same_answer_under_a_harder_name_is_no_regression(cli):
    arguments = "audit", "textbook", "--suite", "NumAcc4"
    document = cli(*arguments, "--json").json
    [variance] = [score for score in document["scores"] if score["quantity"] == "variance"]
    assert variance["verdict"] == "failed"
    for answer, code in (variance["answer"], 0), ("0.5", 1):
        variance |= {"verdict": "unstable", "answer": answer}
        Path("old.json").write_text(json.dumps(document))
        assert cli(*arguments, "--baseline", "old.json").code == code


def test_a_wrong_answer_with_a_warning_is_shown_apart(cli):
    arguments = "audit", "mine:textbook", "mine:loud", "--suite", "NumAcc3", "--suite", "NumAcc1"
    assert re.search(r"NumAcc3 .* ! +\d.\d +w +\d.\d", cli(*arguments, "--html", "a.html").out)
    warned = {s["software"]: s.get("warnings") for s in cli(*arguments, "--json").json["scores"]}
    assert warned == {"mine:textbook": None, "mine:loud": ["UserWarning: <b>cancellation</b>"]}
    page = Path("a.html").read_text()
    leading = page[page.index("What matters most") : page.index("Each program</h2>")]
    assert leading.index("mine:textbook") < leading.index("mine:loud")
    assert ("<b>cancellation" in page, "&lt;b&gt;cancellation" in page) == (False, True)
    links = set(re.findall(r'<td class="(?:silent|warned)"[^>]*><a href="#([\w-]+)"', page))
    assert links == set(re.findall(r'<section class="fault" id="([\w-]+)"', page)) != set()
    assert "def answers()" in page
    assert re.search("<th>blas</th><td>.+ in numpy", page)


def test_a_search_is_solved_or_not(cli):
    arguments = "audit", "scipy", "mine:lazy", "--suite", "Misra1a", "--suite", "DanWood"
    scores = cli(*arguments, "--json").json["scores"]
    found = {(s["software"].partition("-")[0], s["solved"], s.get("converged")) for s in scores}
    assert found >= {("scipy", True, True), ("scipy:curve_fit", True, None)}
    assert ("mine:lazy", False, False) in found
    lines = cli(*arguments).out
    assert ("solved 2 of 2" in lines, "solved 0 of 2" in lines) == (True, True)
    assert not re.search(r"! +\d", lines)


def test_easy_data_are_not_blamed_and_a_gap_is_shown(cli):
    rows = cli("compare", "Norris", "Michelso").out.splitlines()
    assert not [r for r in rows if re.match(r"(Norris|Michelso) .*(data|both)$", r)]
    needs("statsmodels")
    found = cli("audit", "scipy", "statsmodels", "--suite", "SmLs08", "--suite", "SmLs01").out
    assert re.search(r"SmLs08 .* ~ +\d.\d .* both", found)


def test_r_is_heard_when_it_warns(cli):
    needs("r")
    scores = cli("audit", "r", "--suite", "SmLs09", "--suite", "MGH09", "--json").json["scores"]
    by_call = {(score["software"], score["dataset"]): score for score in scores}
    assert "unreliable" in by_call["r", "SmLs09"]["warnings"][0]
    assert by_call["r:tuned", "MGH09"]["converged"] is False


@pytest.mark.parametrize(
    ("software", "sets"),
    [
        ("numpy", "Filip"),
        ("scipy", "BoxBOD"),
        ("statsmodels", "Filip"),
        ("duckdb", "NumAcc4"),
        ("r", "Filip BoxBOD"),
        ("octave", "Pontius BoxBOD"),
    ],
)
def test_each_script_shows_its_fault(cli, software, sets):
    needs(software)
    suites = [word for name in sets.split() for word in ("--suite", name)]
    assert cli("audit", software, *suites, "--reproduce", "out").code == 0
    scripts = [path for path in Path("out").iterdir() if path.suffix in RUNNERS]
    assert scripts
    for script in scripts:
        done = run(script)
        assert (done.returncode, "WRONG" in done.stdout) == (1, True), done.stderr
        assert re.search(r"\d+\.\d+\.\d+", done.stdout.splitlines()[0])


@pytest.mark.parametrize(
    ("software", "call", "mended"),
    [
        ("r", "lm(y ~ x)", "lm(y ~ x, tol = 1e-15)"),
        ("numpy", "lstsq(design, y)[0]", "solve((f := np.linalg.qr(design)).R, f.Q.T @ y)"),
        ("octave", "X \\ y", "(X ./ max(abs(X))) \\ y ./ max(abs(X))'"),
    ],
)
def test_a_script_passes_once_the_call_is_mended(cli, software, call, mended):
    needs(software)
    name = "Pontius" if software == "octave" else "Filip"
    cli("audit", software, "--suite", name, "--reproduce", "out")
    [script] = Path("out").glob(f"{software}-{name}.*")
    script.write_text(script.read_text().replace(call, mended))
    done = run(script)
    assert (done.returncode, "WRONG" in done.stdout) == (0, False), done.stdout


def test_a_users_function_is_shown_until_it_is_mended(cli):
    Path("we'ird\x1b name.csv").write_text("y\n10000000.1\n10000000.2\n10000000.4\n")
    cli("audit", "mine:textbook", "--suite", "we'ird\x1b name.csv", "--reproduce", "out")
    [script] = Path("out").glob("*.py")
    assert (script.name, run(script).returncode) == ("mine-textbook-we-ird-name.py", 1)
    Path("mine.py").write_text("def textbook(x):\n    return x.std(ddof=1)\n")
    assert run(script).returncode == 0
    assert "not an empty folder" in cli("audit", "numpy", "--reproduce", "out").err


@pytest.mark.parametrize(
    ("data", "flags", "wrong", "right"),
    [
        ("y 1 2 4", "--window 2", "[0.5, 2]", "[np.nan, 0.5, 2]"),
        ("y 1 2 4", "", "exit(0)", "a[0].std(ddof=1)"),
        ("y 1 2 4", "", "'n/a'", "a[0].std(ddof=1)"),
        ("y 1 2 4", "", "a[0].std(ddof=1) + 1j", "a[0].std(ddof=1)"),
        ("y 1e200 -1e200", "--quantity variance", "1", "np.inf"),
        ("y 1", "--quantity variance", "-np.inf", "np.inf"),
        ("y 3 3 3", "--quantity variance", "-1e-60", "0"),
        ("y,g 1,a 1,a 2,b 2,b", "--group g", "-np.inf", "np.inf"),
        ("y 1e-156 2e-156", "--quantity variance", "1", "0"),
        ("x,y 1,3 2,5 4,9", "--response y", "[1]", "[1, 2]"),
        ("x,y 1,3 2,5 4,9", "--response y", "1 / 0", "{'b0': 1, 'b1': 2}"),
        ("x,z,y 1,2,3 2,4,5 4,8,8 5,10,1", "--response y", "[1, 2, 3]", "[1, 2, np.nan]"),
        ("x,y 1,9 2,5 4,2", "--kind pca --quantity loadings", "abs(svd(*a)[2])", "-svd(*a)[2]"),
    ],
)
def test_a_script_agrees_with_the_audit(cli, data, flags, wrong, right):
    Path("t.csv").write_text(data.replace(" ", "\n"))
    source = "import numpy as np\nfrom numpy.linalg import svd\ndef f(*a):\n    return {}\n"
    Path("own.py").write_text(source.format(wrong))
    cli("audit", "own:f", "--suite", "t.csv", *flags.split(), "--reproduce", "out")
    done = run(Path("out/own-f-t.py"))
    assert (done.returncode, "WRONG" in done.stdout, done.stderr) == (1, True, "")
    Path("own.py").write_text(source.format(f"({right})  # mended"))
    assert run(Path("out/own-f-t.py")).returncode == 0


def test_a_true_value_beyond_the_format_is_shown_as_it_is(cli):
    Path("t.csv").write_text("y\n1e200\n-1e200\n")
    Path("own.py").write_text("def f(x):\n    return 1\n")
    cli("audit", "own:f", "--suite", "t.csv", "--quantity", "variance", "--reproduce", "out")
    shown = re.search(r"true value is (\S+):", run(Path("out/own-f-t.py")).stdout)[1]
    assert float(Fraction(shown) / (2 * Fraction(1e200) ** 2)) == 1


def test_a_command_is_sent_its_one_case(cli):
    Path("p.py").write_text(
        "import sys\nfor line in sys.stdin:\n"
        "    if line.startswith('case'): print(*line.split()[:2], '\\nsd 0.5\\nend')\n"
    )
    cli("audit", "--command", f"{sys.executable} p.py", "--suite", "NumAcc1", "--reproduce", "out")
    done = run(next(Path("out").glob("*.py")))
    assert (done.returncode, "sd: 0.5, where the true value is 1" in done.stdout) == (1, True)


def test_libreoffice_is_scored_on_the_anova_that_its_tool_writes(cli, tmp_path):
    needs("libreoffice")
    found = cli("audit", "libreoffice", "--suite", "SmLs04", "--reproduce", "out", "--json").json
    verdicts = {s["software"]: s["verdict"] for s in found["scores"] if s["quantity"] == "f"}
    assert verdicts == {"libreoffice": "unstable", "libreoffice:our_devsq": "stable"}
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "csv", "out/libreoffice-SmLs04.xlsx"]
    subprocess.run(["soffice", profile, *convert], check=True, capture_output=True)
    rows = {
        row[0]: row for row in csv.reader(Path("libreoffice-SmLs04.csv").read_text().splitlines())
    }
    assert (round(float(rows["f"][2])), rows["f"][4]) == (21, "WRONG")
