"""What stops or warns in a small file does the same far down a large one."""

import io
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

from certify.tables.bulk import pieces

pytestmark = pytest.mark.slow

ROWS = [f"{'abc'[i % 3]},{i % 7 + 10.25}" for i in range(280)]
MEAN, SUM = Fraction("13.25"), 3710


def table(at, *extra):
    return "\n".join(["g,y", *ROWS[:at], *extra, *ROWS[at:]])


@pytest.mark.parametrize(
    ("text", "code", "cure"),
    [
        (table(280, f"Total,{SUM}"), 2, "--drop-rows 282"),
        (table(280, f"Total,{SUM}"), 2, "--drop-rows Total"),
        (table(0, f"Total,{SUM}"), 2, "--drop-rows 2"),
        (table(280, f"all sites,{SUM}"), 2, "--drop-rows 282"),
        (table(280, "Mean,13.25", "SD,2.00"), 2, "--drop-rows 282-"),
        (table(140, f"Subtotal,{SUM // 2}"), 2, "--drop-rows 142"),
        (table(140, f"Summe,{SUM // 2}"), 2, "--drop-rows 142"),
        (table(140, f"GESAMT,{SUM // 2}"), 2, "--drop-rows 142"),
        (table(140, f",{SUM // 2}"), 2, "--drop-rows 142"),
        (table(140, f'"",{SUM // 2}'), 2, "--drop-rows 142"),
        (table(140, f",{SUM // 2}").replace("\n", "\r"), 2, "--drop-rows 142"),
        (table(140, "North total,9"), 0, "--drop-rows 142"),
        (table(200, "a,-99.99"), 0, "--missing=-99.99 --drop-missing"),
        (table(200, "a,9999.0"), 0, "--missing 9999 --drop-missing"),
        (table(200, "a,ND"), 2, "--missing ND --drop-missing"),
        (table(200, "---,---"), 2, "--drop-missing"),
        (table(280, "# name: z", "a,1"), 2, "--drop-rows 282-"),
        (table(280, "Source: a, b, c"), 2, "--drop-rows 282"),
    ],
    ids=range(18),
)
def test_a_streamed_file(solve, in_bulk, text, code, cure):
    found = solve(text, within=in_bulk(must=code == 0))
    assert found == solve(text)
    assert (found.code, cure.split()[0] in found.err) == (code, True)
    cured = solve(text, cure, within=in_bulk())
    assert (cured.mean, cured.err) == (MEAN, "")
    assert cured == solve(text, cure)


@pytest.mark.parametrize("code", ["2.2250738585072014e-308", "4.94e-324", "1e-330", "1e400"])
def test_a_code_at_the_edge_of_the_doubles_is_found(solve, in_bulk, code):
    found = solve(table(200, f"a,{code}"), f"--missing {code} --drop-missing", within=in_bulk())
    assert found.mean == MEAN


def test_an_unlabelled_subtotal_is_found_at_the_start_of_a_piece(solve, in_bulk):
    with in_bulk(must=False):
        at = table(0)[: 2 * pieces.PIECE_BYTES].count("\n") - 1
    subtotal = sum(float(row[2:]) for row in ROWS[:at])
    found = solve(table(at, f",{subtotal}"), within=in_bulk())
    assert (found.code, f"--drop-rows {at + 2} " in found.err) == (2, True)


def test_a_last_comment_starts_no_block(solve, in_bulk):
    assert solve(table(280, "", "# end of file"), within=in_bulk()).err == ""


@pytest.mark.parametrize(
    ("last", "code", "cure"),
    [(SUM, 2, "--drop-rows 281"), (-99.99, 0, "--missing=-99.99 --drop-missing")],
)
@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_a_file_of_arrays(solve, in_bulk, dtype, last, code, cure):
    np.save(file := io.BytesIO(), np.append(np.arange(280) % 7 + 10.25, last).astype(dtype))
    found = solve(file.getvalue(), within=in_bulk())
    assert found == solve(file.getvalue())
    assert (found.code, cure.split()[0] in found.err) == (code, True)
    assert solve(file.getvalue(), cure, within=in_bulk(must=False)).mean == MEAN


@pytest.mark.parametrize("label", ["Subtotal", ""])
@pytest.mark.parametrize("stored", ["text", "categories", "npz"])
def test_a_subtotal_in_the_middle_of_a_file_of_arrays(solve, in_bulk, stored, label):
    labels, numbers = zip(*(row.split(",") for row in ROWS), strict=True)
    g = np.array(["a", *labels[:140], label, *labels[140:]])
    y = np.array(["nan", *numbers[:140], SUM // 2, *numbers[140:]], float)
    file = io.BytesIO()
    if stored == "npz":
        np.savez(file, g=g, y=y)
    else:
        column = pa.array(g).dictionary_encode() if stored == "categories" else g
        parquet.write_table(pa.table({"g": column, "y": y}), file)
    found = solve(file.getvalue(), "--drop-missing", within=in_bulk())
    assert found == solve(file.getvalue(), "--drop-missing")
    assert (found.code, "--drop-rows 142 " in found.err) == (2, True)
