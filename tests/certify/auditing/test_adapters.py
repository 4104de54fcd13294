"""The real programs. Each test skips, saying why, where its program is not installed."""

import random
import shutil
import subprocess
import sys
import warnings
from itertools import product
from pathlib import Path

import pytest
from gmpy2 import mpq

import certify
from certify.auditing.adapters import NAMES, adapter
from certify.auditing.drivers import batch
from certify.auditing.drivers.python import Library
from certify.auditing.faults import Fault
from certify.auditing.trial import Bench, run_software
from certify.kinds.axis.dataset import Matrix
from certify.kinds.distribution.dataset import distribution_at
from certify.kinds.ewm.dataset import Decaying
from certify.kinds.formula.dataset import Formula
from certify.kinds.grouped.dataset import Grouped
from certify.kinds.quantiles.dataset import Ranked
from certify.kinds.quantiles.spec import METHODS
from certify.kinds.rolling.dataset import Rolling
from certify.solving import solve
from certify.values.formats import Reading
from tests.samples import anova, columns, correlation, linear, nonlinear, pca, require, univariate

pytestmark = pytest.mark.slow


def installed(name):
    software = adapter(name)
    require(software.is_installed(), f"{name} is not installed: {software.install}")
    return software


def easy_columns(rng):
    return [[rng.randint(1, 999) / 64 for _ in range(12)] for _ in range(3)]


def easy_arrays(x, y, z):
    one, matrix = (
        {"name": "sample", "columns": columns({"x": x})},
        columns({"x": x, "y": y, "z": z}),
    )
    holed = one | {"columns": columns({"x": [*x[:4], 0, *x[5:]]}), "gaps": {"x": (4,)}}
    labels = {"g": tuple("cabcabcabccc")}
    for axis in 0, 1:
        yield Matrix(name="sample", columns=matrix, axis=axis)
    yield Matrix(**holed | {"columns": matrix | holed["columns"] | {"w": matrix["y"][::-1]}})
    yield Rolling(name="sample", columns=columns({"x": x, "y": y}), window=5, min_periods=5)
    yield Rolling(**one, window=5, min_periods=5)
    yield Rolling(**one, window=6, min_periods=6)
    yield Rolling(**holed, window=6, min_periods=5)
    yield Rolling(**holed, window=8, min_periods=5, center=True)
    yield Rolling(**one | {"name": "expanding"}, window=None, min_periods=1)
    for given in one, holed:
        yield Grouped(**given, labels=labels)
        for adjust, ignore_na in product([True, False], repeat=2):
            yield Decaying(**given, alpha=mpq(3, 8), adjust=adjust, ignore_na=ignore_na)
    for method in METHODS:
        yield Ranked(**one, q=[mpq(k, 16) for k in (0, 1, 3, 4, 6, 8, 13, 16)], method=method)
    yield Ranked(**one, q=mpq(1, 2))
    yield Formula(**one, formula="log(sum(exp(x)))")


def easy_benches():
    rng = random.Random(0)
    x, y, z = easy_columns(rng)
    curve = [3 * t / (2 + t) + rng.randint(-9, 9) / 256 for t in x]
    datasets = [
        univariate(x),
        correlation(x=x, y=y, z=z),
        anova(y, "abcabcabaaab"),
        linear(y=y, x=x),
        linear(y=y, x=x, degree=2),
        linear(y=y, x=x, z=z, intercept=False),
        nonlinear(
            "log(y) = log(a*x/(x - -b)) + 0*sin(pi*x)^2",
            {"a": 2, "b": 1},
            {"a": 3, "b": 2},
            y=curve,
            x=x,
        ),
        pca(list(zip(x, y, z, strict=True))),
        pca(list(zip(x, y, z, strict=True)), center=False),
        *easy_arrays(x, y, z),
    ]
    datasets += [distribution_at("gamma", "cdf", "0.3125", {"a": 3})]  # test_tails.py has every law
    return [Bench(solve(dataset)) for dataset in datasets]


@pytest.mark.parametrize("reading", [Reading.BINARY64, Reading.BINARY32])
@pytest.mark.parametrize("name", NAMES)
def test_nothing_is_lost_on_the_way_and_every_convention_matches(name, reading, monkeypatch):
    """On easy data a wrong divisor, order or sign would cost nearly every digit."""
    software, starts = installed(name), []
    attempt = software.attempt
    monkeypatch.setattr(software, "attempt", lambda *args: starts.append(1) or attempt(*args))
    run = run_software(software, easy_benches(), reading)
    assert run.session.fidelity.startswith("exact")
    assert run.session.version[0].isdigit()
    assert (len(starts), run.unknown) == (1, set())
    tried = [trial for trial in run.trials if trial.call]
    assert {t.call for t in tried} == {m.call for m in software.methods if reading in m.readings}
    for trial in tried:
        least = 4 if trial.task.kind == "nonlinear" or reading is Reading.BINARY32 else 11
        # The shape of a few values may be near 0, and so have fewer digits.
        poor = [s for s in trial.scores if not s.lre >= least - 2 * bool(s.entry) or s.p is None]
        assert [(s.name, s.lre, s.note) for s in poor] == [], (trial.software, trial.job.dataset)


def audited(cli, name, *suites):
    installed(name)
    run = cli("audit", name, "--json", *(word for suite in suites for word in ("--suite", suite)))
    assert run.code == 0
    return {(s["software"], s["dataset"], s["quantity"]): s for s in run.json["scores"]}


def worst_coefficient(found, software, dataset):
    return min(
        s["lre"] for key, s in found.items() if key[:2] == (software, dataset) and key[2][0] == "b"
    )


def test_on_smls09_scipy_is_stable_and_r_is_not(cli):
    scipy = audited(cli, "scipy", "SmLs09")["scipy", "SmLs09", "f"]
    assert (scipy["lre"], scipy["verdict"]) == (4.2, "stable")
    assert scipy["lre_stored"] > 14
    r = audited(cli, "r", "SmLs09")["r", "SmLs09", "f"]
    assert (r["lre"], r["verdict"]) == (0, "unstable")


@pytest.mark.parametrize(
    ("name", "stored"), [("numpy", 15), ("pandas", 15), ("r", 15), ("polars", 10), ("gnumeric", 15)]
)
def test_numacc4(cli, name, stored):
    sd = audited(cli, name, "NumAcc4")[name, "NumAcc4", "sd"]
    assert (sd["lre"], sd["verdict"]) == (8.3, "stable")
    assert sd["lre_stored"] >= stored


@pytest.mark.parametrize("name", ["numpy", "statsmodels", "sklearn", "r"])
def test_filip_defeats_the_defaults(cli, name):
    found = audited(cli, name, "Filip")
    assert worst_coefficient(found, name, "Filip") == 0
    if name == "statsmodels":
        assert worst_coefficient(found, "statsmodels:qr", "Filip") > 7


def test_scipy_on_the_nonlinear_sets(cli):
    found = audited(cli, "scipy", "nonlinear")
    sets = {key[1] for key in found}

    def solved(software):
        return sum(worst_coefficient(found, software, name) >= 4 for name in sets)

    assert 20 <= solved("scipy") <= 24
    assert solved("scipy:tuned") == len(sets) == 27


@pytest.mark.parametrize("name", ["libreoffice", "gnumeric"])
def test_an_exported_workbook_comes_back_with_every_digit(cli, name, tmp_path):
    software, suites = (
        installed(name),
        ["--suite", "Michelso", "--suite", "Longley", "--suite", "SiRstv"],
    )
    assert cli("audit", "--export", tmp_path / "out", *suites).code == 0
    assert (
        "opened and saved" in cli("audit", "--results", tmp_path / "out/workbook.xlsx", *suites).err
    )
    shutil.copy(tmp_path / "out/workbook.xlsx", tmp_path / "book.xlsx")
    saved = tmp_path / "saved" / "book.xlsx"
    saved.parent.mkdir()
    if name == "gnumeric":
        command = ["ssconvert", "--recalc", tmp_path / "book.xlsx", saved]
    else:
        command = [
            "soffice",
            software._arguments(tmp_path, tmp_path)[0],
            "--headless",
            "--convert-to",
            "xlsx",
        ]
        command += ["--outdir", saved.parent, tmp_path / "book.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=batch.START_UP)
    back = cli("audit", "--results", saved, *suites, "--json", "--max-p", 1)
    assert (back.code, back.json["software"][0]["digits"]) == (0, None)
    assert {s["dataset"] for s in back.json["scores"]} == {"Michelso", "Longley", "SiRstv"}


def test_the_page_is_whole_in_a_browser_and_names_stay_text(cli, tmp_path):
    require(shutil.which("chromium"), "chromium is not installed")
    data, page = tmp_path / "<img src=x>.csv", tmp_path / "audit.html"
    data.write_text("x\n1000000.1\n1000000.2\n1000000.4\n")
    suites = ["--suite", data, "--suite", "NumAcc4", "--suite", "sd-mean", "--set", "steps=4"]
    assert cli("audit", "textbook", "numpy", *suites, "--html", page).code == 0
    flags = "--headless --disable-gpu --no-first-run --disable-background-networking --disable-sync"
    command = [
        "chromium",
        *flags.split(),
        "--disable-component-update",
        f"--user-data-dir={tmp_path}/profile",
    ]
    command += ["--no-sandbox"] * (Path("/proc/self").stat().st_uid == 0)
    dom = subprocess.run(
        [*command, "--dump-dom", page.as_uri()],
        capture_output=True,
        text=True,
        check=True,
        timeout=120,
    ).stdout
    assert "<th>&lt;img src=x&gt;</th>" in dom
    assert dom.count("<img ") == dom.count('src="data:image/svg+xml') == 1
    assert "<script" not in dom
    assert "np.std(p.y, ddof=1)" in dom


def test_the_streams_show_the_rolling_faults_and_two_passes_have_none(cli, tmp_path):
    """Each library's fault is also shown by its script, so a mended library cannot be accused."""
    names = [installed(name).name for name in ("pandas", "polars", "bottleneck")]
    run = cli(
        "audit",
        *names,
        "two_pass",
        "--suite",
        "streams",
        "--json",
        "--reproduce",
        tmp_path / "faults",
    )
    found = {(s["software"], s["dataset"], s["quantity"]): s for s in run.json["scores"]}
    sound = {s["verdict"] for key, s in found.items() if key[0] == "two_pass"}
    assert sound == {"stable", "unsupported"}
    for name, dataset, quantity in [
        ("pandas", "rolling.two-spikes", "variance"),
        ("pandas", "rolling.four-spikes", "mean"),
        ("polars", "rolling.four-spikes", "mean"),
        ("bottleneck", "rolling.four-spikes", "mean"),
        ("bottleneck", "rolling.two-spikes", "variance"),
    ]:
        score = found[name, dataset, quantity]
        assert (score["verdict"], score["lre"]) == ("unstable", 0)
        scripts = (tmp_path / "faults").glob(f"{name}-{dataset.replace('.', '_')}*.py")
        (script,) = (
            each for each in scripts if f"'{quantity}[{score['entry']}]'" in each.read_text()
        )
        done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
        assert (done.returncode, done.stderr) == (1, "")
        assert f"{quantity}[{score['entry']}]: {score['answer']}" in done.stdout


@pytest.mark.parametrize("reading", ["binary16", "bfloat16"])
def test_jax_is_audited_in_its_half_precisions(reading):
    installed("jax")
    cases = certify.cases("formula-logsumexp", levels="2,12", replicates=1) + certify.cases(
        "NumAcc2"
    )
    scores = certify.audit("jax", cases, reading=reading)
    assert {score["reading"] for score in scores} == {reading}
    assert {score["verdict"] for score in scores if score["dataset"] == "NumAcc2"} == {"stable"}
    assert max(score["lre_stored"] for score in scores if score["quantity"] == "value") < 5


@pytest.mark.parametrize(
    "name", [n for n in NAMES if isinstance(adapter(n), Library) and n != "jax"]
)
def test_the_script_for_each_call_on_arrays_passes_where_there_is_no_fault(name, capsys):
    """A script that broke by itself would exit 1 too, and so seem to show a fault."""
    software, datasets = installed(name), list(easy_arrays(*easy_columns(random.Random(0))))
    run = run_software(software, [Bench(solve(each)) for each in datasets], Reading.BINARY64)
    trials = {trial.call: trial for trial in run.trials if trial.job}
    assert trials
    for trial in trials.values():
        fault = Fault(software, trial, trial.job)
        vars(fault)["scores"] = [score for score in trial.scores if not score.at_fault]
        with pytest.raises(SystemExit) as stop, warnings.catch_warnings(action="ignore"):
            exec(fault.reproducer.text, {})  # noqa: S102
        assert (stop.value.code, "fails" in capsys.readouterr().out) == (0, False), trial.call
