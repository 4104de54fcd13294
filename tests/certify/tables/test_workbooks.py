"""Every rule for a workbook holds for .xlsx, .xls and .ods alike."""

import io
import random
import shutil
import subprocess
from datetime import date
from fractions import Fraction

import odfdo
import openpyxl
import pytest
import xlsxwriter
import xlwt


def is_percentage(value):
    return isinstance(value, str) and value.endswith("%")


def is_formula(value):
    return isinstance(value, str) and value.startswith("=")


def cells(rows):
    """Each value that is there, with its row and column from 0."""
    return [(i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row) if x is not None]


def by_openpyxl(file, rows, merges, hidden):
    sheet = (book := openpyxl.Workbook()).active
    for i, j, value in cells(rows):
        cell = sheet.cell(i + 1, j + 1, float(value[:-1]) / 100 if is_percentage(value) else value)
        if is_percentage(value):
            cell.number_format = "0.0%"
    for top, bottom, j in merges:
        sheet.merge_cells(None, top + 1, j + 1, bottom + 1, j + 1)
    for i in hidden:
        sheet.row_dimensions[i + 1].hidden = True
    book.save(file)


def by_xlsxwriter(file, rows, merges, hidden):
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0%"})
        for top, bottom, j in merges:
            sheet.merge_range(top, j, bottom, j, "")
        for i, j, value in cells(rows):
            written = (float(value[:-1]) / 100, percent) if is_percentage(value) else (value,)
            sheet.write(i, j, *written)
        for i in hidden:
            sheet.set_row(i, options={"hidden": True})


def by_xlwt(file, rows, merges, hidden):
    sheet = (book := xlwt.Workbook()).add_sheet("data", cell_overwrite_ok=True)
    for top, bottom, j in merges:
        sheet.merge(top, bottom, j, j)
    for i, j, value in cells(rows):
        if is_percentage(value):
            sheet.write(i, j, float(value[:-1]) / 100, xlwt.easyxf(num_format_str="0%"))
        elif isinstance(value, date):
            sheet.write(i, j, value, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
        else:
            sheet.write(i, j, xlwt.Formula(value[1:]) if is_formula(value) else value)
    for i in hidden:
        sheet.row(i).hidden = True
    book.save(file)


def by_odfdo(file, rows, merges, hidden):
    document, table = odfdo.Document("spreadsheet"), odfdo.Table("data")
    for i, j, value in cells(rows):
        cell = odfdo.Cell(formula=f"of:{value}") if is_formula(value) else odfdo.Cell(value)
        if is_percentage(value):
            cell = odfdo.Cell(float(value[:-1]) / 100, cell_type="percentage")
        table.set_cell((j, i), cell)
    for top, bottom, j in merges:
        table.set_span((j, top, j, bottom))
    for i in hidden:
        table.get_row(i, clone=False).set_attribute("table:visibility", "filter")
    table.append_row(odfdo.Row(1, repeated=10**6))  # as LibreOffice ends a formatted sheet
    document.body.clear()
    document.body.append(table)
    document.save(file)


@pytest.fixture(params=[by_openpyxl, by_xlsxwriter, by_xlwt, by_odfdo])
def book(request):
    def write(*rows, merges=(), hidden=()):
        request.param(file := io.BytesIO(), rows, merges, hidden)
        return file.getvalue()

    write.writer = request.param
    return write


def test_a_cell_is_what_was_typed(solve, book):
    day, flag = date(2024, 4, 2), True
    body = [[None, day, flag, y] for y in (0.1, 1e-7, 123456789.012345)]
    found = solve(book(["Trial 7"], [], [None, "day", "kept", "y"], *body))
    assert (3 * found.mean, found.err) == (Fraction("123456789.1123451"), "")


def test_a_formula_with_no_stored_value_is_not_a_blank(solve, book):
    raw = book(["x", "y"], [1, 5], [2, "=A3*3"], [4, 7])
    found = solve(raw, "--column y --drop-missing")
    if book.writer is by_xlwt:  # which the format cannot tell from a formula that gives ""
        assert "warning" in found.err
    else:
        assert (found.code, "row 3, column y: the formula =A3*3" in found.err) == (2, True)
        assert solve(raw, "--column x").mean == Fraction(7, 3)
    assert "open the workbook in a spreadsheet and save it" in found.err
    assert solve(raw, "--column y --drop-rows 3").mean == 6


def test_a_stored_value_is_read_even_if_it_is_zero(solve):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, value in enumerate([0, 5, 7]):
            sheet.write_formula(row, 0, f"={value}", None, value)
    assert solve(file.getvalue()).mean == 4


def test_a_formula_that_sums_up_its_column_is_no_datum(solve):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["y", 1.5, 2.5, 5])
        sheet.write_formula("A5", "=AVERAGE(A2:A4)", None, 3)
        sheet.write_formula("A6", "=STDEV.S($A$2:A4)", None, 1.8)
        sheet.write(0, 1, "running")
        for row, total in enumerate([1.5, 4, 9], 2):
            sheet.write_formula(f"B{row}", f"=SUM(A$2:A{row})", None, total)
    assert "--drop-rows 5-6" in solve(file.getvalue(), "--column y").err
    assert solve(file.getvalue(), "--column y --drop-rows 5-6").mean == 3
    assert solve(file.getvalue(), "--column running --drop-missing").err == ""


@pytest.mark.skipif(not shutil.which("ssconvert"), reason="Gnumeric is not installed")
@pytest.mark.parametrize("suffix", ["ods", "xlsx"])
def test_what_gnumeric_saves(solve, tmp_path, suffix):
    (tmp_path / "a.csv").write_text("y\n1.5\n2.5\n5\n=AVERAGE(A2:A4)\n")
    saved = tmp_path / f"a.{suffix}"
    subprocess.run(["ssconvert", tmp_path / "a.csv", saved], check=True, capture_output=True)
    assert "--drop-rows 5" in solve(saved.read_bytes()).err
    assert solve(saved.read_bytes(), "--drop-rows 5").mean == 3


def test_a_merged_label_is_the_label_of_all_its_rows(solve, book):
    rows = [["g", "y"], ["a", 1], [None, 2], [None, 3], ["b", 5], [None, 7]]
    raw = book(*rows, merges=[(1, 3, 0), (4, 5, 0)])
    for flags in "", "--drop-missing":
        found = solve(raw, f"--group g --response y {flags}", "anova")
        assert (found["ss_between"], found.err) == (Fraction("19.2"), "")
        assert "3 blank cells of g filled from a merged cell" in found.notes


def test_a_merged_number_is_repeated_only_if_asked(solve, book):
    raw = book(["x", "y"], [1, 5], [None, 6], [7, 8], merges=[(1, 2, 0)])
    assert "--fill-down x" in solve(raw, "--column x").err
    assert "--fill-down x" in solve(raw, "--column x --drop-missing").err
    assert solve(raw, "--column x --fill-down x").mean == 3


def test_hidden_rows_are_used_with_a_warning(solve, book):
    raw = book(["y"], [1], [50], [70], [3], hidden=[2, 3])
    assert (solve(raw).mean, "--drop-rows 3-4" in solve(raw).err) == (31, True)
    for flags, mean in ("--drop-rows 3-4", 2), ("--keep-rows 3-4", 31):
        assert (solve(raw, flags).mean, solve(raw, flags).err) == (mean, "")


def test_a_percentage_is_read_as_stored_unless_asked(solve, book):
    raw = book(["y"], ["25%"], ["50%"])
    assert (solve(raw).mean, "--percent points" in solve(raw).notes) == (Fraction(3, 8), True)
    assert solve(raw, "--percent points").mean == Fraction(75, 2)


def test_the_rules_for_text_hold_too(solve, book):
    assert "--header" in solve(book(["country", 2020], ["A", 1.5], ["B", 2.5])).err
    assert "--drop-rows 4" in solve(book(["g", "y"], ["a", 1], ["b", 3], ["Total", 4])).err
    raw = book(["y"], [315.7], [-99.99], [317.5])
    assert "--missing=-99.99" in solve(raw).err
    assert solve(raw, "--missing=-99.99 --drop-missing").mean == Fraction("316.6")


def test_damage_ends_in_a_result_or_our_error(solve, book):
    draw, raw = random.Random(1), book(["y"], [1], [5])
    assert solve(raw[: len(raw) // 3]).code == 2
    for place in (draw.randrange(len(raw)) for _ in range(12)):
        assert solve(raw[:place] + draw.randbytes(1) + raw[place + 1 :]).code in (0, 2)
