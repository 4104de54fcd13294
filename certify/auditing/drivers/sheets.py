"""Write a workbook of formulas, and read a sheet of results.

Spreadsheets save 15 digits, which is short of a double. So three more formulas split each answer
exactly into (whole + rest) × 2^power, where 15 digits of `rest` are more than enough.
"""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from certify.auditing.drivers.formulas import arranged, formulas
from certify.auditing.program import Job
from certify.data.numbers import exact_decimal
from certify.data.tables.cells import is_infinite, spelled
from certify.data.tables.decoding import decode
from certify.data.tables.layout import Row, text_of
from certify.data.tables.options import FileOptions
from certify.data.tables.workbook import sheet_rows
from certify.errors import InputError
from certify.values.binary import nearest_float
from certify.values.formats import BINARY, Reading

FORMAT = "certify-results 1"
HEADER = ("dataset", "quantity", "answer")
_PARTS = ("power", "whole", "rest")


@dataclass(frozen=True, slots=True)
class Entry:
    line: int
    dataset: str
    quantity: str
    answer: float
    shown: str
    digits: int
    """The significant digits written; 17 if the double was recovered whole."""


def write_workbook(path: Path, jobs: Mapping[str, Job], *, digits: int) -> None:
    """The first sheet has the results, under the keys of `jobs`. The data get `digits` digits."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    results = book.create_sheet("results")
    for letter, width in zip("ABC", (24, 26, 24), strict=True):
        results.column_dimensions[letter].width = width

    def typed(sheet: Any, text: str, data_type: str) -> Any:
        """By itself openpyxl writes 16 digits, and takes text that starts with = for a formula."""
        cell: Any = WriteOnlyCell(sheet, "")
        cell._value, cell.data_type = text, data_type
        return cell

    results.append([FORMAT, next((job.dataset.reading.value for job in jobs.values()), "")])
    results.append([*HEADER, *_PARTS])
    row = 2
    for index, (key, job) in enumerate(jobs.items(), 1):
        sheet, data = book.create_sheet(f"set_{index}"), arranged(job)
        sheet.append([f"v{j}" for j in range(1, len(data[0]) + 1)])
        for values in data:
            sheet.append([typed(sheet, f"{value:.{digits}g}", "n") for value in values])
        for quantity, formula in formulas(job, f"set_{index}"):
            row += 1
            scaled = f"C{row}/POWER(2,D{row})"
            parts = (
                f"=IF(C{row}=0,0,INT(LOG(ABS(C{row}),2))-10)",
                f"=INT({scaled})-1",
                f"={scaled}-E{row}",
            )
            results.append([typed(results, key, "s"), quantity, f"={formula}", *parts])
    book.save(path)


def read_results(source: str, raw: bytes) -> tuple[list[Entry], Reading]:
    """The answered rows of an .xlsx or CSV file, and the reading of its data."""
    rows = (
        sheet_rows(source, raw, FileOptions(), first=True)[2]
        if raw.startswith(b"PK")
        else list(_text_rows(source, raw))
    )
    table = [(row.line, [text_of(cell).strip() for cell in row.cells]) for row in rows]
    for _, cells in table[:1]:
        if cells[0].startswith("certify-results") and cells[0] != FORMAT:
            raise InputError(f"{source}: this is {cells[0]!r}, and this release reads {FORMAT!r}")
    top = next(
        (i for i, (_, cells) in enumerate(table) if set(HEADER) <= {c.lower() for c in cells}), None
    )
    if top is None:
        raise InputError(f"{source}: no row has the headings {', '.join(HEADER)}")
    names = [cell.lower() for cell in table[top][1]]
    records = []
    for line, cells in table[top + 1 :]:
        if any(cells[len(names) :]):
            raise InputError(f"{source}, line {line}: there are more cells than headings")
        records.append((line, dict(zip(names, cells, strict=False))))
    entries = [_entry(source, line, record) for line, record in records if record.get("answer")]
    stated = table[0][1][1:2]
    return entries, next((reading for reading in BINARY if reading in stated), Reading.BINARY64)


def _text_rows(source: str, raw: bytes) -> Iterator[Row]:
    text = decode(source, raw, FileOptions())[0]
    found = re.search(r'(?:dataset|quantity|answer)"?\s*?([,;\t])', text, re.IGNORECASE)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=found[1] if found else ",")
    try:
        yield from (Row(reader.line_num, list(cells)) for cells in reader if cells)
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}") from None


def _entry(source: str, line: int, record: Mapping[str, str]) -> Entry:
    """Text that is no number, such as #NUM!, is the program's way of failing."""
    shown, answer, digits = record["answer"], math.nan, 0
    try:
        if plain := _plain(shown):
            answer = nearest_float(exact_decimal(plain))
            digits = len(re.sub(r"\D", "", plain.partition("e")[0]).lstrip("0"))
        elif is_infinite(shown):
            answer = -math.inf if shown[0] in "-\N{MINUS SIGN}" else math.inf
        whole = _recombined([_plain(record.get(name, "")) for name in _PARTS])
    except InputError as error:
        raise InputError(f"{source}, line {line}: {error}") from None
    if whole is not None and math.isclose(whole, answer, rel_tol=1e-4, abs_tol=0):
        answer, digits = whole, 17
    return Entry(line, record.get("dataset", ""), record.get("quantity", ""), answer, shown, digits)


def _plain(text: str) -> str | None:
    """No one writes an answer with thousands separators, so a lone comma is a decimal comma."""
    return spelled(text, "," if "," in text and "." not in text else ".")


def _recombined(parts: Sequence[str | None]) -> float | None:
    if not all(parts):
        return None
    power, whole, rest = (exact_decimal(part or "") for part in parts)
    if power.denominator != 1 or abs(power) > 1100:
        return None
    return nearest_float((whole + rest) * mpq(2) ** int(power))
