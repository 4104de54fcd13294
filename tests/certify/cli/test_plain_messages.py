"""Messages say what was done, and what to do next."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def wide_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wide.csv").write_text("a,b\n1.1,2.3\n2.4,1.9\n3.2,5.5\n4.7,3.1\n")


def test_quantities_may_be_patterns(cli):
    run = cli("solve", "pca", "wide.csv", "--quantities", "variance_*,variance_1", "--json")
    assert list(run.json["datasets"][0]["quantities"]) == ["variance_1", "variance_2"]
    assert cli("solve", "pca", "wide.csv", "--quantities", "z*").code == 2
