"""One table, saved in many ways, must give one answer or a refusal that names the cure."""

import io
import random
import zipfile
from datetime import date
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest

from certify import registry
from certify.datasets.loading import load
from certify.datasets.request import Request
from certify.errors import InputError
from certify.tables.options import FileOptions
from certify.tables.workbooks import reading as workbook

X = ["1.5", "-2.25", "1234.125", "0.001"]
Y = ["10", "20.5", "-3000", "4000000.75"]
TRUTH = [tuple(map(Fraction, column)) for column in (X, Y)]
CLEAN = "x,y\n" + "".join(f"{x},{y}\n" for x, y in zip(X, Y, strict=True))
FRAME = pd.DataFrame({"x": map(float, X), "y": map(float, Y)})


@pytest.fixture
def read(tmp_path):
    def read(content, kind="correlation", columns=(), drop_missing=False, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        spec = registry.kinds()[kind]
        named = {spec.roles[-1].key: columns} if columns else {}
        request = Request(kind=spec, columns=named, drop_missing=drop_missing)
        dataset, read.provenance = load(str(path), request, FileOptions(**options))
        return list(dataset.columns.values())

    return read


def saved(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def sheet(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned": FRAME.to_string(index=False),
    "aligned, commas": FRAME.to_string(index=False).replace(".", ","),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "german": "x;y\n1,5;10\n-2,25;20,5\n1.234,125;-3.000\n0,001;4.000.000,75\n",
    "french": "x;y\n1,5;10\n-2,25;20,5\n1\u202f234,125;-3\xa0000\n0,001;4 000 000,75\n",
    "swiss": "x;y\n1.5;10\n-2.25;20.5\n1'234.125;-3'000\n0.001;4'000'000.75\n",
    "thousands": 'x,y\n1.5,10\n-2.25,20.5\n"1,234.125","-3,000"\n0.001,"40,00,000.75"\n',
    "quoted": FRAME.to_csv(index=False, quoting=1),
    "quoted commas": FRAME.to_csv(index=False, decimal=","),
    "fortran": "x y\n 1.5D0 1.0d+01\n-.225D1 2.05D+01\n 1234125D-3 -3D3\n 1.D-3 +4000000.75\n",
    "minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "title": "Trial 7, run 2 of 3\nmeasured in 2024\n\n" + CLEAN,
    "padded title": "Results,\n,\n" + CLEAN,
    "comments": "# it's a \"note, 1,2\n" + CLEAN.replace("\n1234", "\n# 9,9\n1234"),
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "text and dates": FRAME.assign(
        day=pd.date_range("2024-01-01", periods=4), note="a; b,\nc 1"
    ).to_csv(index=False),
    "pandas index": FRAME.to_csv(),
    "names": CLEAN.replace("x,y", " X , Y "),
    "workbook": sheet(
        ["Trial"],
        [],
        [None, "x", "y", "day"],
        *([None, *row, date(2024, 1, 1)] for row in FRAME.values.tolist()),
    ),
    "workbook of text": sheet(["x", "y"], *zip(X, Y, strict=True)),
}


@pytest.mark.parametrize("columns", [(), ("x", "y")])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_numbers(read, form, columns):
    assert read(FORMS[form], columns=columns) == TRUTH


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", ["clean", "aligned", "german", "title"])
def test_in_every_encoding_and_line_end(read, form, encoding, ending):
    text = FORMS[form].replace("x", "Größe").replace("\n", ending)
    assert read(text.encode(encoding), columns=("GRÖSSE", "y")) == TRUTH


@pytest.mark.parametrize("form", ["clean", "tabs", "aligned", "german", "fortran"])
@pytest.mark.parametrize("above", ["", "A title\n", "# x y\n"])
def test_with_no_header(read, form, above):
    assert read(above + FORMS[form].partition("\n")[2]) == TRUTH


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n1234\n",
        "speed of light\n1,5\n1234\n",
        "x\n1,5\n1 234\n",
        '"x"\n"1.5"\n"1,234"\n',
        "Title\n\nx\n1.5\n\n1234",
    ],
)
def test_one_column(read, content):
    assert read(content, "univariate") == [(1.5, 1234)]


def test_npy_files_are_read_as_stored(read):
    values = FRAME.to_numpy(np.float32)
    assert read(saved(lambda f: np.save(f, values))) == list(map(tuple, values.T.tolist()))
    named = saved(lambda f: np.save(f, FRAME.to_records(index=False)))
    assert read(named, "univariate", ["Y"]) == [TRUTH[1]]
    with pytest.raises(InputError, match=r"not a readable \.npy"):
        read(saved(lambda f: np.save(f, np.array([{}]))))


@pytest.mark.parametrize(
    ("content", "flag", "cures"),
    [
        ("x\n1,234\n5,678\n", "--decimal", [({"decimal": "."}, 1234), ({"decimal": ","}, "1.234")]),
        (
            "x;n\n1.234;a\n5.678;b\n",
            "--decimal",
            [({"decimal": "."}, "1.234"), ({"decimal": ","}, 1234)],
        ),
        (
            "1,234\n5,678\n",
            "--delimiter",
            [({"delimiter": ","}, 1), ({"delimiter": "none", "decimal": "."}, 1234)],
        ),
        (
            "1 234\n5 678\n",
            "--delimiter",
            [({"delimiter": "space"}, 1), ({"delimiter": "none"}, 1234)],
        ),
        (
            "0,1\n0.5,1.5\n2.5,3.5\n",
            "--header",
            [({"header": True}, "0.5"), ({"header": False}, 0)],
        ),
        ("By Ann, Bo, Cy\n1.5,2.5\n3.5,4.5\n", "--skip 1", [({"skip": 1}, "1.5")]),
    ],
)
def test_a_file_in_doubt_is_refused_and_the_flag_settles_it(read, content, flag, cures):
    with pytest.raises(InputError, match=flag):
        read(content, "pca")
    for options, first in cures:
        assert read(content, "pca", **options)[0][0] == Fraction(first)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("20.5", ""), "line 3, column y: a value is missing; --drop-missing"),
        (CLEAN.replace("10\n", "NaN\n"), r"line 2, column y: a value is missing \(NaN\)"),
        (CLEAN.replace("20.5", "-inf"), "line 3, column y: -inf is not a finite number"),
        (CLEAN.replace("1.5", "l.5"), "line 2, column x: 'l.5' is not a number"),
        (CLEAN.replace("20.5", "#DIV/0!"), "line 3, column y"),
        (CLEAN.replace("20.5", '"20,5"'), "line 5, column y: .* decimal mark of the other cells"),
        (CLEAN.replace(",20.5", ""), "line 3: ragged row"),
        (CLEAN.replace("1234", "1,234"), "line 4: ragged row"),
        (CLEAN + CLEAN, "line 6, column x: 'x' is not a number"),
        (CLEAN.replace("20.5", "1e999999999"), "line 3, column y: .*beyond the limit"),
        (CLEAN.replace("20.5", "1" * 20_000), "line 3, column y: .*longer than the limit"),
        ('x,y,n\n1,2,"a\n3,4,b\n5,6,c"\n7,8,d\n', "line 2: a quote is opened and not closed"),
        ("x,y\n1,2\n", "too few rows"),
        ("x,y\n", "no numbers"),
        ("", "no data"),
        (b"\x89PNG\0\0\x01", "this is an image"),
        (b"PK\x03\x04 cut off", "not a readable zip archive or workbook"),
    ],
    ids=range(17),
)
def test_a_fault_is_named_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_what_was_left_out_is_reported(read):
    assert read("x,y,z\n1,2,a\n,3,b\n4,NA,c\n5,7,\n", drop_missing=True) == [(1, 5), (2, 7)]
    assert (read.provenance.rows, read.provenance.dropped, read.provenance.unused) == (2, 2, ["z"])


def test_a_workbook_that_unpacks_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2**20)
    buffer = io.BytesIO(FORMS["workbook"])
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read(buffer.getvalue())


@pytest.mark.slow
@pytest.mark.parametrize("form", [*FORMS, "npy"])
def test_random_damage_ends_in_a_result_or_our_error(read, form):
    rng, outcomes = random.Random(form), set()
    content = FORMS.get(form) or saved(lambda f: np.save(f, FRAME.to_numpy()))
    raw = content.encode() if isinstance(content, str) else content
    junk = [
        b"",
        b"\n",
        b",",
        b";",
        b'"',
        b" ",
        b"\t",
        b"\xff",
        b"\0",
        b"#",
        b"e",
        b"9",
        b"NA",
        b"\r",
    ]
    for _ in range(60):
        damaged = raw
        for _ in range(rng.randint(0, 3)):
            at = rng.randrange(len(damaged))
            damaged = damaged[:at] + rng.choice(junk) + damaged[at + rng.randrange(6) :]
        try:
            outcomes.add(bool(read(damaged, rng.choice(["pca", "correlation"]))))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    "content",
    [
        '"g" "y"\n"1" "a b" 1.5\n"2" "c" 2.25\n"3" "c" 1234\n',
        '"g","y"\n"one","a",1.5\n"two","c",2.25\n"three","c",1234\n',
        "   g     y\n0  a   1.5\n1  b  2.25\n2  b  1234",
        "name       y\nPlot 1   1.5\nPlot 2  2.25\nPlot 3  1234\n",
        "time           y\n2024-01-01 10:00  1.5\n2024-01-01 11:00  2.25\n2024-01-01 12:00  1234\n",
        "y\n1,5\n2,25\n1 234\n",
        "y\n1.5\n2.25\n1,234.00\n",
        "plot name,y\nPlot 101,1.5\nPlot 102,2.25\nPlot 103,1234\n",
        "item,y\na,1.5\nb,2.25\n% change,1234\n",
        "| g | y |\n|---|--:|\n| a | 1.5 |\n| b | 2.25 |\n| c | 1234 |\n",
        "# y\n# -----\n1.5\n2.25\n1234\n",
        "Dataset Name: trial\nData:\n\ny\n1.5\n2.25\n1234\n",
        'A report\n""\ny\n1.5\n2.25\n1234\n',
    ],
)
def test_what_r_pandas_and_people_write(read, content, named):
    assert read(content, "univariate", ["y"] * named) == [(1.5, 2.25, 1234)]


@pytest.mark.parametrize(
    "content",
    [
        "Run,7\nname,y\na,2\nb,3\n",
        "x y\n1 2\n2 3\n",
        "x,y\ns,m\n1,2\n2,3\n",
        "x   body mass   y\n1   7   2\n2   8   3\n",
    ],
)
def test_a_name_finds_its_header(read, content):
    assert read(content, "univariate", ["y"]) == [(2, 3)]


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("x,y\n1,1,234\n2,2,345\n3,3,456\n", "y", "line 1: 2 names stand above 3 columns"),
        ("y\n1,234\n2,345\n", "y", "--decimal"),
        ("id,y\na,2.5x\nb,3.5\nc,4.5\n", None, "line 2, column y: '2.5x'"),
        ("y\nND\nND\n13\n14\n15\n", None, "line 2, column y: 'ND'"),
        ("y\n1.0-100\n2.0\n3.0\n", None, "line 2, column y"),
        ("1O\n20\n30\n", None, "line 1: this could be data or column names"),
        ("x\ty\n1\t1.234\n2\t2.345\n3\t3,5\n4\t4.567\n", "y", "--decimal"),
        ("Plot 101,5\nPlot 102,7\n", None, "--delimiter"),
        ("0\n1.5\n2.5\n3.5\n", None, "--header"),
        (",0\n0,1.5\n1,2.5\n2,3.5\n", "2", "--header"),
        ("wavelength,400,450\n1,.1,.2\n2,.3,.5\n3,.5,.6\n", "2", "--header"),
        ('y,name\n1,a\n2,b\n3,"c\n4\n', "y", "line 4: a quote"),
        ("x,y\n1,2\n2,3,4\n", "y", "line 3: ragged"),
        ("x,y\n1,2\n2\n", "y", "line 3: ragged"),
        ("NA\n1\n2\n", None, "line 1.*missing"),
    ],
)
def test_what_would_be_a_silent_misread_is_refused(read, content, column, message):
    with pytest.raises(InputError, match=message):
        read(content, "univariate", [column] if column else [])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("item,y\n# 1,2\nb,3\nc,5\n", "1 comment line in the table skipped"),
        ("y\n\n1.5\n2.5\n", "1 blank or comment line within the column skipped"),
        (sheet(["y"], [1], [None], [4]), "1 blank or comment row within the column skipped"),
        ("y\n1.25\n2,345\n3.5\n", "2,345 in y is read as 2345"),
    ],
    ids=range(4),
)
def test_whatever_is_assumed_is_noted(read, content, note):
    read(content, "univariate")
    assert note in read.provenance.notes
