"""A streamed file gives what the same file gives when it is read whole."""

import io
import random
import sys

import numpy as np
import pytest

pytestmark = pytest.mark.slow

SPELLINGS = ["1.", ".5", "-0", "+3e2", "1D-2", '"2.5"', " 7.25 ", "9" * 19, "1e-500", "−4", "NA"]
SPELLINGS += ["0." + "3" * 40, "9223372036854775807", "1'234.5", '""', "00012.50", "1.234"]
LABELS = ["a", '"a"', " b", "süd", '"c d"', "NA", '"say ""x"""', "#1", "Total"]
COMMANDS = [
    "univariate --column y",
    "univariate --column y --weights w --reading binary32",
    "anova --response y --group g",
    "linear --response y --predictors x --degree 2 --weights w --reading binary64",
    "correlation --columns x,y",
    "pca --columns x,y",
]


def messy(seed, delimiter, mark, ending):
    draw = random.Random(seed)

    def number():
        text = draw.choice(SPELLINGS) if draw.random() < 0.2 else repr(draw.gauss(0, 10))
        return text.replace(".", mark)

    lines = ["# made up", delimiter.join("gxyw")]
    for _ in range(300):
        cells = [draw.choice(LABELS), number(), number(), str(draw.randrange(4))]
        lines.append(delimiter.join(cells))
        if draw.random() < 0.05:
            lines.append(draw.choice(["", "-----", "# " + lines[-1], " // " + lines[-1]]))
    return ending.join([*lines, delimiter.join(["Total", "1", "2", "3"])])


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("delimiter", "mark", "ending", "encoding"),
    [
        (",", ".", "\n", "utf-8"),
        (";", ",", "\r\n", "utf-8-sig"),
        ("\t", ".", "\r", "utf-16"),
        ("  ", ".", "\n", "utf-8"),
    ],
)
def test_a_messy_file(cli, in_bulk, tmp_path, command, delimiter, mark, ending, encoding):
    path, (kind, *flags) = tmp_path / "data.csv", command.split()
    path.write_bytes(messy(len(command), delimiter, mark, ending).encode(encoding))
    arguments = "solve", kind, path, *flags, "--drop-missing", "--json"
    expected = cli(*arguments).json
    with in_bulk():
        found = cli(*arguments).json
    for document in found, expected:
        notes = document["datasets"][0]["input"]["notes"]
        # Once the comma is settled, the compiled reader takes 1,234 with no remark.
        notes[:] = sorted(note for note in notes if not note.endswith("is read as 1.234"))
    assert found == expected


@pytest.mark.parametrize(
    "line",
    ["1.5", "1.5,2,3", "1.5x,2", ",2", "inf,2", "1e99999,2", "1e39,2", "1e,2", "-,2", "1 5,2"],
)
def test_a_late_fault_gets_the_same_error(cli, in_bulk, tmp_path, line):
    (tmp_path / "a.csv").write_text("x,y\n" + "0.5,1\n" * 200 + f"{line}\n1,2\n")
    arguments = "solve", "univariate", tmp_path / "a.csv", "--column", "x", "--reading", "binary32"
    expected = cli(*arguments)
    with in_bulk():
        assert cli(*arguments) == expected
    assert expected.code == 2
    assert "line 202" in expected.err


@pytest.mark.parametrize(
    "text",
    [
        "x;note\n" + "5;a\n" * 200 + "1.234;a\n",
        "x\tnote\n" + "5\ta\n" * 200 + "1,234\ta\n2,5\ta\n",
        "x,note\n" + "0.5,a\n" * 200 + '1,"runs\non"\n',
        "x,note\n" + "0.5,a\n" * 200 + '1,"opens\n2,a\n3,closes"\n',
        "x\n" + "0.5\n\n1\n# c\n2\n" * 100 + "\n\n\x1a",
        "x\tt\n1,5\ta\n" + "2\ta\n" * 200 + "1.234\ta\n" * 5,
        "x\tt\n" + "42.5\ta\n" * 200 + "1,234\ta\n",
        "x\ty\n" + "5\t2,5\n" * 200 + "1.234\t2,5\n" * 5,
        "x,late\n" + "1,\n2,\n" * 100 + "1,5\n2,7\n3,4\n",
        "x,t\r" + "1,ééééééééééé\r2,éé\r" * 200,
    ],
    ids=range(10),
)
def test_what_the_first_lines_cannot_show(cli, in_bulk, tmp_path, text):
    (tmp_path / "a.csv").write_bytes(text.encode())
    arguments = "solve", "pca", tmp_path / "a.csv", "--drop-missing"
    expected = cli(*arguments)
    for rows in 97, 98:
        with in_bulk(rows, must=False):
            assert cli(*arguments) == expected


def test_a_pipe_a_mapped_array_and_processes(cli, in_bulk, tmp_path, monkeypatch):
    data = np.random.default_rng(1).normal(size=(300, 2))
    np.save(tmp_path / "a.npy", data)
    np.savetxt(tmp_path / "a.txt", data)

    def both(*flags):
        piped = io.TextIOWrapper(io.BytesIO((tmp_path / "a.txt").read_bytes()))
        monkeypatch.setattr(sys, "stdin", piped)
        return [
            cli("solve", "pca", path, "--json", *flags).json for path in ("-", tmp_path / "a.npy")
        ]

    expected = both()
    with in_bulk():
        assert both("--jobs", 2) == expected


@pytest.mark.parametrize(
    "command",
    [
        "rolling --column y --window 5 --min-periods 2",
        "ewm --column y --alpha 0.5 --missing 1.234",
        "grouped --column y --group g --missing NA --drop-missing --reading binary64",
        "axis --columns x,y --drop-missing --drop-rows 90-120",
    ],
)
def test_gaps_keep_their_places(cli, in_bulk, tmp_path, command):
    (path := tmp_path / "a.csv").write_text(messy(1, ",", ".", "\n") + "\na,NA,NA,1" * 200)

    def outcome():
        kind, *flags = command.split()
        (out := tmp_path / "out.csv").write_text("")
        done = cli("solve", kind, path, *flags, "--out", out)
        return done.code, sorted(done.out.splitlines()), done.err, out.read_text()

    expected = outcome()
    assert expected[3]
    with in_bulk():
        assert outcome() == expected
