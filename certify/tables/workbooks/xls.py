"""Excel's older .xls, by xlrd."""

import io
from functools import partial
from typing import Any

import xlrd

from certify.tables.cells import Cell
from certify.tables.workbooks.sheet import Grid, Merge, Sheet, cell_of_value, shows_percent


def sheets_of(raw: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [Sheet(each.name, not each.visibility, partial(_grid, each)) for each in book.sheets()]


def _grid(sheet: Any) -> Grid:
    grid, book = Grid(), sheet.book
    grid.merges = [Merge(left, top + 1, end) for top, end, left, _ in sheet.merged_cells]
    grid.hidden = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
    formats = {key for key, each in book.format_map.items() if shows_percent(each.format_str or "")}
    for line, row in enumerate(sheet.get_rows(), 1):
        grid.add(line, [_cell(cell, book.datemode) for cell in row])
        for j, cell in enumerate(row):
            if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # as xlwt leaves a formula
                grid.maybe_uncalculated.add((line, j))
            elif (
                cell.ctype == xlrd.XL_CELL_NUMBER
                and book.xf_list[cell.xf_index].format_key in formats
            ):
                grid.percentages.add((line, j))
    return grid


def _cell(cell: Any, date_mode: int) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            return str(xlrd.xldate_as_datetime(cell.value, date_mode))
        except (OverflowError, ValueError):
            return "#VALUE!"
    return cell_of_value(cell.value)
