"""OpenDocument's .ods, by odfdo. Runs of empty rows and cells are counted, and never laid out."""

import io
from functools import partial

from odfdo import Document, Element

from certify.errors import InputError
from certify.tables.cells import Cell, Uncalculated
from certify.tables.workbooks.sheet import MAX_CELLS, TOO_LARGE, Grid, Merge, Sheet, sums_up
from certify.values.decimals import exact_decimal

_ROWS = "descendant::table:table-row[not(ancestor::table:table-cell or ancestor::draw:frame)]"
_HIDING_STYLES = "//style:style[style:table-properties/@table:display='false']"
_CELLS = "table:table-cell | table:covered-table-cell"


def sheets_of(raw: bytes) -> list[Sheet]:
    document = Document(io.BytesIO(raw))
    hidden = {_text(style, "style:name") for style in document.body.get_elements(_HIDING_STYLES)}
    return [
        Sheet(_text(t, "table:name"), _text(t, "table:style-name") not in hidden, partial(_grid, t))
        for t in document.body.get_elements("table:table")
    ]


def _grid(table: Element) -> Grid:
    grid, line = Grid(), 1
    for row in table.get_elements(_ROWS):
        lines = range(line, line + _count(row, "table:number-rows-repeated"))
        cells, percentages = _read_row(row, line, grid)
        for each in lines if cells else ():
            grid.add(each, list(cells))
            grid.percentages.update((each, column) for column in percentages)
            if _text(row, "table:visibility") in ("collapse", "filter"):
                grid.hidden.add(each)
        line = lines.stop
    return grid


def _read_row(row: Element, line: int, grid: Grid) -> tuple[list[Cell], list[int]]:
    """The cells up to the last that holds something, and the columns that show percentages."""
    cells: list[Cell] = []
    percentages: list[int] = []
    column = 0
    for element in row.get_elements(_CELLS):
        columns = range(column, column + _count(element, "table:number-columns-repeated"))
        if (cell := _cell(element)) != "":
            if columns.stop > MAX_CELLS:
                raise InputError(TOO_LARGE)
            cells += [""] * (column - len(cells)) + [cell] * len(columns)
            if _text(element, "office:value-type") == "percentage":
                percentages += columns
            if sums_up(_text(element, "table:formula"), column):
                grid.summaries.add((line, column))
            if (height := _count(element, "table:number-rows-spanned")) > 1:
                grid.merges.append(Merge(column, line, line + height - 1))
        column = columns.stop
    return cells, percentages


def _cell(element: Element) -> Cell:
    value_type = _text(element, "office:value-type")
    if value_type in ("float", "percentage", "currency") and (
        value := _text(element, "office:value")
    ):
        try:
            return exact_decimal(value)
        except InputError:  # as text, it is refused where it is used, and with its place
            return value
    if value_type in ("date", "time", "boolean"):
        return str(element.get_attribute(f"office:{value_type}-value"))
    paragraphs = element.get_elements("text:p")
    if (formula := _text(element, "table:formula")) and not paragraphs and value_type != "string":
        return Uncalculated(formula[formula.find("=") :])
    shown = "\n".join(paragraph.inner_text for paragraph in paragraphs)
    return (_text(element, "office:string-value") or shown).strip()


def _text(element: Element, attribute: str) -> str:
    return element.get_attribute_string(attribute) or ""


def _count(element: Element, attribute: str) -> int:
    return max(int(_text(element, attribute) or 1), 1)
