"""Read a sheet of results.

Spreadsheets save 15 digits, which is short of a double. So three more formulas split each answer
exactly into (whole + rest) × 2^power, where 15 digits of `rest` are more than enough.
"""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from certify.errors import InputError
from certify.scoring.printing import ALL_DIGITS, PrintedNumber, plain_number, shown_in
from certify.tables.cells import Cell, Uncalculated, text_of
from certify.tables.delimited.decoding import decode
from certify.tables.files.signatures import WORKBOOKS, format_of
from certify.tables.options import FileOptions
from certify.tables.table import Row
from certify.tables.workbooks.reading import chosen_sheet
from certify.values.binary import nearest_float
from certify.values.decimals import exact_decimal
from certify.values.formats import BINARY, Reading

FORMAT = "certify-results 1"
HEADER = ("dataset", "quantity", "answer")
PARTS = ("power", "whole", "rest")


@dataclass(frozen=True, slots=True)
class SheetAnswer:
    line: int
    dataset: str
    quantity: str
    text: str
    answer: PrintedNumber


def read_results(source: str, raw: bytes) -> tuple[list[SheetAnswer], Reading]:
    """The answered rows of a workbook or a CSV file, and the reading of its data."""
    if (saved_as := format_of(source, io.BytesIO(raw))) in WORKBOOKS:
        rows = chosen_sheet(source, raw, saved_as, FileOptions(), first=True).rows
    else:
        rows = list(_text_rows(source, raw))
    table = [(row.line, list(map(_shown, row.cells))) for row in rows]
    title = table[0][1][0] if table else ""
    if title.startswith("certify-results") and title != FORMAT:
        raise InputError(f"{source}: this is {title!r}, and this release reads {FORMAT!r}")
    lowered = [[cell.lower() for cell in cells] for _, cells in table]
    top = next((i for i, cells in enumerate(lowered) if set(HEADER) <= set(cells)), None)
    if top is None:
        raise InputError(f"{source}: no row has the headings {', '.join(HEADER)}")
    names, records = lowered[top], []
    for line, cells in table[top + 1 :]:
        if any(cells[len(names) :]):
            raise InputError(f"{source}, line {line}: there are more cells than headings")
        records.append((line, dict(zip(names, cells, strict=False))))
    entries = [_entry(source, line, record) for line, record in records if record.get("answer")]
    stated = table[0][1][1:2]
    return entries, next((reading for reading in BINARY if reading in stated), Reading.BINARY64)


def _shown(cell: Cell) -> str:
    return "" if isinstance(cell, Uncalculated) else text_of(cell).strip()


def _text_rows(source: str, raw: bytes) -> Iterator[Row]:
    text = decode(source, raw, FileOptions())[0]
    found = re.search(r'(?:dataset|quantity|answer)"?\s*?([,;\t])', text, re.IGNORECASE)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=found[1] if found else ",")
    try:
        yield from (Row(reader.line_num, list(cells)) for cells in reader if cells)
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}") from None


def _entry(source: str, line: int, record: Mapping[str, str]) -> SheetAnswer:
    """Parse one row. Text that is not a number, such as #NUM!, is a failure and becomes NaN."""
    text = record["answer"]
    parts = [record.get(name, "") for name in PARTS]
    try:
        answer = shown_in(text, _mark_of(text)) or PrintedNumber(math.nan)
        whole = _recombined([plain_number(part, _mark_of(part)) for part in parts])
    except InputError as error:
        raise InputError(f"{source}, line {line}: {error}") from None
    if whole is not None and math.isclose(whole, answer.value, rel_tol=1e-4, abs_tol=0):
        answer = PrintedNumber(whole, ALL_DIGITS)
    return SheetAnswer(line, record.get("dataset", ""), record.get("quantity", ""), text, answer)


def _mark_of(text: str) -> str:
    """A comma without a point is taken as a decimal comma."""
    return "," if "," in text and "." not in text else "."


def _recombined(parts: Sequence[str | None]) -> float | None:
    """The double that the three `PARTS` stand for, if they are all there and make sense."""
    if not all(parts):
        return None
    power, whole, rest = (exact_decimal(part or "") for part in parts)
    if power.denominator != 1 or abs(power) > 1100:
        return None
    return nearest_float((whole + rest) * mpq(2) ** int(power))
