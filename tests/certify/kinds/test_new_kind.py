"""The recipe of docs/contributing.md, followed in a copy of the package: a folder and a line."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
ROOT = HERE.parents[2]


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    root = tmp_path_factory.mktemp("copy")
    for folder in "certify", "tests":
        shutil.copytree(ROOT / folder, root / folder)
    shutil.copy(ROOT / "pyproject.toml", root)
    shutil.copytree(HERE / "moment", root / "certify/kinds/moment")
    listing = root / "certify/kinds/__init__.py"
    listing.write_text(listing.read_text().replace(",\n)", ',\n    "moment",\n)'))
    (root / "t.csv").write_text("x\n1\n2\n6\n")
    return root


def python(root, *arguments, code=0):
    search_path = os.pathsep.join(map(str, (root, ROOT)))
    done = subprocess.run(
        [sys.executable, "-m", *arguments],
        cwd=root,
        env=os.environ | {"PYTHONPATH": search_path},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr if code else done.stdout


def certify(root, command, code=0):
    return python(root, "certify", *command.split(), code=code)


def test_it_is_solved(copy):
    assert "--order K" in certify(copy, "solve moment --help")
    (found,) = json.loads(certify(copy, "solve moment t.csv --order 3 --json"))["datasets"]
    assert found["problem"] == {"columns": ["x"], "order": 3}
    assert found["quantities"]["moment"]["enclosure"] == ["7.5e+1"] * 2
    assert "from 1 to 8" in certify(copy, "solve moment t.csv --order 9", code=2)


def test_it_is_released_and_verified(copy):
    (copy / "m.toml").write_text(
        'title = "t"\n[[sets]]\nfile = "t.csv"\nkind = "moment"\norder = 3'
    )
    certify(copy, "release m.toml --out moments --jobs 2")
    assert "is verified" in certify(copy, "verify moments --cross-check")
    index = copy / "moments/release.json"
    index.write_text(index.read_text().replace('"order": 3', '"order": 2'))
    assert "t: moment, decimal" in certify(copy, "verify moments", code=1)


def test_it_is_audited_as_a_function_and_through_the_protocol(copy):
    (copy / "mine.py").write_text("def moment(x, order):\n    return (x**order).mean()\n")
    (copy / "p.awk").write_text(
        '/^case/ { print "case", $2 } /^order 3/ { print "moment 75.001" } /^end/ { print "end" }'
    )
    found = python(
        copy,
        *["certify", "audit", "mine:moment", "--command", "awk -f p.awk", "--suite", "t.csv"],
        "--order",
        "3",
        "--json",
    )
    verdicts = {score["software"]: score["verdict"] for score in json.loads(found)["scores"]}
    assert verdicts == {"mine:moment": "stable", "p.awk": "unstable"}


def test_it_is_hunted(copy):
    (copy / "mean.py").write_text("def moment(x, order):\n    return x.mean()\n")
    assert "nothing found" in certify(copy, "hunt mean:moment --kind moment --order 1 --trials 30")
    assert "order = 2" in certify(copy, "hunt mean:moment --kind moment --trials 30", code=1)


def test_it_passes_the_common_tests(copy):
    report = python(copy, "pytest", "-q", "tests/certify/kinds/test_common.py", "-k", "moment")
    assert " passed" in report
    assert "skipped" not in report
