"""Excel's .xlsx, by openpyxl."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, iterparse

from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from certify.tables.cells import Uncalculated
from certify.tables.workbooks.sheet import Grid, Merge, Sheet, cell_of_value, shows_percent, sums_up

Formulas = dict[tuple[int, int], Uncalculated]
"""By row and column."""


def sheets_of(raw: bytes) -> list[Sheet]:
    book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        index = b"".join(archive.read(n) for n in archive.namelist() if n == "xl/workbook.xml")
    is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', index) is not None
    return [
        Sheet(sheet.title, sheet.sheet_state == "visible", partial(_grid, sheet, is_stale))
        for sheet in book.worksheets
    ]


def _grid(sheet: Any, is_stale: bool) -> Grid:
    grid = Grid()
    with sheet._get_source() as markup:
        uncalculated = _read_markup(markup, grid, is_stale)
    sheet.reset_dimensions()  # the stated size may be wrong, and would then cut the data short
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = [uncalculated.get((line, j)) or cell_of_value(c.value) for j, c in enumerate(row)]
        grid.add(line, cells)
        grid.percentages |= {(line, j) for j, cell in enumerate(row) if _is_percentage(cell)}
    return grid


def _is_percentage(cell: Any) -> bool:
    return cell.data_type == "n" and cell.value is not None and shows_percent(cell.number_format)


def _read_markup(markup: BinaryIO, grid: Grid, is_stale: bool) -> Formulas:
    """Find what openpyxl's reader of values leaves out: merges, hidden rows and bare formulas.

    XlsxWriter stores 0 for every formula, and marks the workbook as stale, to be calculated when
    it is opened. So there a column whose formulas all give 0 has no values.
    """
    found: Formulas = {}
    zeros: dict[int, Formulas] = defaultdict(dict)
    calculated, line = set(), 0
    for _, element in iterparse(markup):
        if element.tag.endswith("}mergeCell"):
            left, top, _, bottom = range_boundaries(element.attrib["ref"])
            grid.merges.append(Merge(left - 1, top, bottom))
        if not element.tag.endswith("}row"):
            continue
        line = int(float(element.get("r", line + 1)))
        if element.get("hidden") in ("1", "true"):
            grid.hidden.add(line)
        for column, formula, value in _formulas_in(element):
            if sums_up(formula, column) or (not formula and (line, column - 1) in grid.summaries):
                grid.summaries.add((line, column))  # one that was filled to the right has no text
            if value is None:
                found[line, column] = Uncalculated(f"={formula}")
            elif value == "0" and is_stale:
                zeros[column][line, column] = Uncalculated(f"={formula}")
            else:
                calculated.add(column)
        element.clear()
    for column in zeros.keys() - calculated:
        found |= zeros[column]
    return found


def _formulas_in(row: Element) -> Iterator[tuple[int, str, str | None]]:
    """The column, text and stored value of each. Only a result that is text can be empty."""
    space, column = row.tag.removesuffix("row"), -1
    for cell in row if next(row.iter(f"{space}f"), None) is not None else ():
        column = coordinate_to_tuple(place)[1] - 1 if (place := cell.get("r")) else column + 1
        formula, value = cell.findtext(f"{space}f"), cell.findtext(f"{space}v")
        if formula is not None and cell.get("t") != "inlineStr":
            yield column, formula, value if value or cell.get("t") == "str" else None
