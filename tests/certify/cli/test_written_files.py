"""What commands write is whole, and is safe to show in a terminal."""

import os
import re
import subprocess
import sys

import pytest

HOSTILE = "\x1b[2J\x07\x9b\u202e"
SPELLED = r"\x1b[2J\x07\x9b\u202e"
TABLE = f'g{HOSTILE},"y\n{HOSTILE}"\n' + "".join(
    f"a{label},{y}\n" for y, label in zip((1, 4, 9, 16), [HOSTILE, SPELLED] * 2, strict=True)
)


def control_characters(folder):
    files = [file for file in folder.rglob("*") if file.is_file() and file.suffix != ".xlsx"]
    assert files
    texts = (file.read_bytes().decode() for file in files)
    return re.findall("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", "".join(texts))


def test_a_release_spells_out_control_characters_and_keeps_its_groups(cli, tmp_path):
    (tmp_path / "t.csv").write_text(TABLE, "utf-8")
    keys = 'file = "t.csv"\nkind = "anova"\ngroup = "1"\nresponse = "2"'
    (tmp_path / "m.toml").write_text(f'title = "\\u001b[2J"\n[[sets]]\n{keys}')
    assert cli("release", tmp_path / "m.toml", "--out", tmp_path / "out").code == 0
    assert control_characters(tmp_path / "out") == []
    assert cli("verify", tmp_path / "out").code == 0


def test_an_export_spells_them_out_and_comes_back(cli, tmp_path):
    (path := tmp_path / "t\x1b[2J.csv").write_text(TABLE, "utf-8")
    suite, out = ("--suite", path, "--column", "2"), tmp_path / "out"
    assert cli("audit", "--export", out, *suite).code == 0
    sheet = out / "results.csv"
    sheet.write_text(sheet.read_text().replace(",mean,", ",mean,750%"))
    run = cli("audit", "--results", sheet, *suite, "--json", "--html", out / "page.html")
    assert [(each["answer"], each["lre"]) for each in run.json["scores"]] == [("7.5", 15)]
    assert control_characters(out) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "how"),
    [
        ("audit numpy --suite t.csv --html out.html", "pipe"),
        ("audit numpy --suite t.csv --html out.html --json", "both pipes"),
        ("audit numpy --suite t.csv --html out.html", "closed"),
        ("profile sd-mean --software numpy --plot out.svg", "pipe"),
    ],
)
def test_a_file_is_written_although_the_reader_has_gone(tmp_path, command, how):
    (tmp_path / "t.csv").write_text("y\n1\n5\n7\n")
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-m", "certify", *command.split()],
        cwd=tmp_path,
        stdout=writer,
        stderr=writer if how == "both pipes" else subprocess.PIPE,
        preexec_fn=(lambda: os.close(1)) if how == "closed" else None,
    )
    os.close(writer)
    assert done.returncode == 141
    assert next(tmp_path.glob("out.*")).read_text().rstrip().endswith(("</html>", "</svg>"))
