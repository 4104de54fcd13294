"""Releases of format 1, manifests of format 1, and the StRD's own set files."""

import json
import shutil
from pathlib import Path

import pytest

import certify
import strd
from strd.setfile import read_set

STORED = Path(__file__).parent / "stored"
RELEASE = STORED / "release-1"


@pytest.mark.parametrize(
    ("name", "sets", "kinds"),
    [
        ("release-1", 5, 2),
        ("every-kind.zip", 11, 8),
        ("release-2.zip", 11, 7),
        ("release-3.zip", 10, 7),
        ("release-4.zip", 2, 1),
        ("release-5.zip", 2, 1),
    ],
)
def test_a_release_still_verifies(cli, name, sets, kinds):
    run = cli("verify", STORED / name, "--cross-check", "--json")
    assert (run.code, run.json["failures"], run.json["unproved"]) == (0, [], [])
    assert run.json["sets"] == sets
    assert run.json["values"] >= run.json["cross_checked"] > 0
    assert len({case.kind for case in certify.cases(STORED / name)}) == kinds


def test_posteriors_and_distributions_pose_the_same_problems():
    entries = json.loads((RELEASE / "release.json").read_text())["sets"]
    for entry, case in zip(entries, certify.cases(RELEASE), strict=True):
        assert (case.name, case.kind) == (entry["name"], entry["kind"])
        assert json.loads(json.dumps(case.problem)).items() >= entry["problem"].items()
        text = (RELEASE / f"sets/{case.name}.json").read_text()
        for name, stored in certify.Certificate.from_json(text, reading="decimal").items():
            assert stored == case.certificate[name]
        for name, stored in certify.Certificate.from_json(text, reading="binary64").items():
            assert certify.score(float(stored), case.certificate[name]).verdict == "stable"


def test_a_changed_release_does_not(cli, tmp_path):
    copy = Path(shutil.copytree(RELEASE, tmp_path / "copy"))
    data = copy / "sets/belief.csv"
    data.write_text(data.read_text().replace("5.5", "5.6"))
    assert cli("verify", copy).code == 1


def meaning(folder):
    """Of a release: its credits, and each set's problem, data and true values."""
    index = json.loads((folder / "release.json").read_text())
    found = {"about": index["about"]}
    for entry in index["sets"]:
        text = (folder / f"sets/{entry['name']}.json").read_text()
        certificate = certify.Certificate.from_json(text, reading="decimal")
        found[entry["name"]] = {
            "kind": entry["kind"],
            "origin": entry.get("origin"),
            **{f"problem.{key}": value for key, value in entry["problem"].items()},
            "data": (folder / entry["data"]).read_text(encoding="utf-8"),
            **{f"value.{name}": value.digits(20) for name, value in certificate.items()},
        }
    return found


@pytest.mark.parametrize("name", ["manifest", "least"])
def test_a_manifest_means_the_same(cli, tmp_path, name):
    assert cli("release", STORED / f"manifest-1/{name}.toml", "--out", tmp_path / "out").code == 0
    stored = json.loads((STORED / f"manifest-1/{name}.meaning.json").read_text())
    found = meaning(tmp_path / "out")
    assert list(found) == list(stored)
    for part, facts in stored.items():
        assert {key: found[part].get(key) for key in facts} == facts


SETS = {
    "univariate": {
        "columns": {"y": ("1.0", "2.0", "3.0E0")},
        "published": {"mean": "2.0", "sd": "1.0", "autocorrelation": "0"},
    },
    "anova": {
        "columns": {"group": ("1", "1", "2", "2"), "y": ("1", "3", "5", "7")},
        "published": {"df_between": "1", "f": "8.00"},
        "difficulty": "lower",
    },
    "linear": {
        "columns": {"y": ("3", "8", "15"), "x": ("1", "2", "3")},
        "published": {"b1": "2", "b2": "1"},
        "difficulty": "average",
        "formula": "y = b1*x + b2*x**2",
        "degree": 2,
        "intercept": False,
    },
    "nonlinear": {
        "columns": {"y": ("3", "12", "27"), "x": ("1", "2", "3")},
        "published": {"b1": "3.0E+00", "b2": "2.0E+00"},
        "difficulty": "higher",
        "formula": "y = b1*x**b2",
        "starts": ({"b1": "1", "b2": "1"}, {"b1": "2.5", "b2": "1.9"}),
    },
}


@pytest.mark.parametrize("kind", SETS)
def test_a_set_file_opens_whole(kind):
    found = read_set((STORED / f"sets-1/{kind}.toml").read_text(), source=kind)
    fields = {"name": "Tiny", "kind": kind, "origin": "Made up", "difficulty": None} | SETS[kind]
    assert found == strd.Problem(**fields)
    assert list(found.columns) == list(fields["columns"])
