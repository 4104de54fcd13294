import csv
import hashlib
import json
from fractions import Fraction
from pathlib import Path
from statistics import mean, variance

import pytest

SMALL = ["generate", "sd-mean", "--set", "levels=10,1e9", "--replicates", 2]


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_the_output_can_be_checked_with_the_standard_library_alone(cli, tmp_path):
    assert cli(*SMALL, "--out", tmp_path / "new/sets").code == 0
    folder = tmp_path / "new/sets"
    index = json.loads((folder / "release.json").read_text())
    assert (index["format"], index["version"], len(index["sets"])) == ("certify-release", 3, 4)
    for entry in index["sets"]:
        x = [
            Fraction(row["x"])
            for row in csv.DictReader((folder / entry["data"]).read_text().splitlines())
        ]
        decimal, binary = json.loads((folder / entry["certificate"]).read_text())["datasets"]
        assert mean(x) == Fraction(decimal["quantities"]["mean"]["value"]) == entry["parameter"]
        assert variance(x) == Fraction(decimal["quantities"]["variance"]["value"]) == 1
        stored = variance([Fraction(float(value)) for value in x])
        assert abs(stored - Fraction(binary["quantities"]["variance"]["value"])) < 1e-29
    sums = dict(line.split("  ")[::-1] for line in (folder / "SHA256SUMS").read_text().splitlines())
    assert sums == {
        n: hashlib.sha256(raw).hexdigest()
        for n, raw in contents(folder).items()
        if n != "SHA256SUMS"
    }


def test_the_same_request_gives_the_same_bytes(cli, tmp_path):
    for name, seed in [("a", 1), ("b", 1), ("c", 2)]:
        cli(*SMALL, "--seed", seed, "--out", tmp_path / name)
    assert contents(tmp_path / "a") == contents(tmp_path / "b") != contents(tmp_path / "c")


def test_force_replaces_only_our_own_output(cli, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    assert cli(*SMALL, "--out", out).code == 0
    assert "add --force" in cli(*SMALL, "--out", out).err
    assert cli(*SMALL, "--out", out, "--force").code == 0
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    assert "did not write" in cli(*SMALL, "--out", out, "--force").err
    assert cli(*SMALL, "--out", out / "notes.txt", "--force").code == 2
    assert contents(out) == before


@pytest.mark.parametrize(
    ("fault", "code"), [(OSError(28, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failure_leaves_the_old_output_whole(cli, tmp_path, monkeypatch, fault, code):
    cli(*SMALL, "--out", tmp_path / "out")
    before, write = contents(tmp_path), Path.write_bytes

    def failing(path, content):
        if path.name == "release.json":
            raise fault
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", failing)
    assert cli(*SMALL, "--seed", 1, "--out", tmp_path / "out", "--force").code == code
    assert contents(tmp_path) == before
