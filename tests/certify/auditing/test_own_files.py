"""Audits of a user's own file: a cubic in calendar year."""

import shlex
import shutil
from pathlib import Path

import pytest

import certify

YEARS = list(range(1990, 2025))
PRICES = [f"{100 + (year * 37) % 23 + (year - 1990) ** 2 / 7:.2f}" for year in YEARS]
SUITE = ["--suite", "Al's prices.csv", "--response", "unit price", "--degree", "3"]


@pytest.fixture(autouse=True)
def _table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{year},{price}\n" for year, price in zip(YEARS, PRICES, strict=True))
    Path(SUITE[1]).write_text("year,unit price\n" + "".join(rows))


def write_sheet(path, notation, scale=1):
    truths = certify.linear(YEARS, PRICES, degree=3).matching("b*")
    rows = (f"Al's prices,{q.name},{float(q) * scale:{notation}}\n" for q in truths)
    Path(path).write_text("dataset,quantity,answer\n" + "".join(rows))


def test_several_sheets_are_scored_and_fixed_decimals_are_allowed_for(cli):
    write_sheet("fixed.csv", ".6f")
    write_sheet("wrong.csv", ".6f", scale=1.01)
    run = cli("audit", *SUITE, "--results", "fixed.csv", "--results", "wrong.csv", "--json")
    found = {(score["software"], score["verdict"]) for score in run.json["scores"]}
    assert found == {("fixed", "stable"), ("wrong", "unstable")}
    assert "6 decimals" in run.json["software"][0]["echo"]


@pytest.mark.parametrize("export", [["--export", "my out"], ["--export=my out"]])
def test_the_exported_guide_gives_a_command_that_runs(cli, export):
    assert cli("audit", *export, *SUITE).code == 0
    write_sheet("my out/results.csv", ".17g")
    _, *words = shlex.split(Path("my out/README.txt").read_text().splitlines()[-1])
    assert words == ["audit", "--results", "my out/results.csv", *SUITE]
    assert cli(*words, "--max-p", "1").code == 0


@pytest.mark.parametrize("word", ["r:tuned", "scipy:tuned-start2"])
def test_a_variant_is_not_taken_for_a_function(cli, word):
    run = cli("audit", word, *SUITE)
    assert run.code == 2
    assert "under the plain name" in run.err


@pytest.mark.slow
def test_a_module_may_share_its_name_with_an_adapter(cli):
    Path("r.py").write_text("def tuned(design, y):\n    return [0.0] * 4\n")
    assert cli("audit", "r:tuned", *SUITE, "--json").json["scores"][0]["software"] == "r:tuned"


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_a_column_that_lm_drops_is_named_and_explained(cli):
    words = " ".join(cli("audit", "r", *SUITE, "--reproduce", "faults").out.split())
    assert "for b3, se_b3, no number where one exists, since lm dropped 1 column" in words
    assert "it warns" not in words
    assert next(Path("faults").glob("*.R")).read_text().startswith("# r: b")
