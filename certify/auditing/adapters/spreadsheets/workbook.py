"""Write a workbook whose formulas fill in a sheet of results, or show one fault."""

import io
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from certify.auditing.adapters.spreadsheets.formulas import arranged, formulas, side_cells
from certify.auditing.drivers.results_sheet import FORMAT, HEADER, PARTS
from certify.auditing.faults import Expectation, Fault, Reproducer
from certify.auditing.program import Job

EXACT_DIGITS = 25
"""Gnumeric may hold long doubles, for which 17 digits do not pin down the double."""


def write_workbook(path: Path, jobs: Mapping[str, Job], *, digits: int) -> None:
    """The first sheet has the results, under the keys of `jobs`. The data get `digits` digits."""
    with _new_book(24, 26, 24) as (book, results):
        results.append([FORMAT, next((job.dataset.reading.value for job in jobs.values()), "")])
        results.append([*HEADER, *PARTS])
        row = 2
        for index, (key, job) in enumerate(jobs.items(), 1):
            _add_data(book, f"set_{index}", job, digits)
            for quantity, formula in formulas(job, f"set_{index}"):
                row += 1
                scaled = f"C{row}/POWER(2,D{row})"
                power = f"=IF(C{row}=0,0,INT(LOG(ABS(C{row}),2))-10)"
                whole, rest = f"=INT({scaled})-1", f"={scaled}-E{row}"
                results.append(
                    [_typed(results, key, "s"), quantity, f"={formula}", power, whole, rest]
                )
        book.save(path)


def fault_workbook(fault: Fault) -> Reproducer:
    with _new_book(26, 26, 44, 12, 10) as (book, results):
        results.append([_typed(results, fault.title, "s")])
        results.append(["this version", '=INFO("release")', f"found in {fault.trial.version}"])
        true_value = f"true value, for the data as rounded to {fault.trial.reading}"
        results.append(["quantity", "answer", true_value, "tolerance", "verdict"])
        known, shown = dict(formulas(fault.job, "data")), []
        for row, check in enumerate(fault.checks, 4):
            formula = f"={known[check.quantity]}"
            truth = _typed(results, check.truth_text, "s")
            if math.isfinite(check.truth[0]):
                truth = _typed(results, f"{check.truth[0]:.17g}", "n")
            answer = WriteOnlyCell(results, formula)
            answer.number_format = truth.number_format = "0.00000000000000E+00"
            results.append([check.quantity, answer, truth, check.tolerance, _verdict(check, row)])
            shown.append(f"{check.quantity}: {formula}")
        _add_data(book, "data", fault.job, EXACT_DIGITS)
        book.save(file := io.BytesIO())
    text = "\n".join(shown)
    return Reproducer(".xlsx", text, text, file.getvalue())


def _verdict(check: Expectation, row: int) -> str:
    if math.isnan(check.truth[0]):
        return f'=IF(ISNUMBER(B{row}),"WRONG","ok")'
    error = f"1/B{row}" if math.isinf(check.truth[0]) else f"B{row}-C{row}"
    tests = [f"ABS({error})<=D{row}"]
    for comparison, limit in zip((">=", "<="), check.limits, strict=True):
        if math.isfinite(limit):
            tests.append(f"B{row}{comparison}{limit:.17G}")
    return f'=IF(IFERROR(AND({",".join(tests)}),FALSE),"ok","WRONG")'


@contextmanager
def _new_book(*widths: int) -> Iterator[tuple[Any, Any]]:
    book = Workbook(write_only=True)
    results = book.create_sheet("results")
    for letter, width in zip("ABCDE", widths, strict=False):
        results.column_dimensions[letter].width = width
    try:
        yield book, results
    finally:  # after Ctrl-C, each sheet that was left open would print a traceback at exit
        for sheet in book.worksheets:
            with suppress(Exception):
                sheet.close()


def _add_data(book: Any, title: str, job: Job, digits: int) -> None:
    sheet, data = book.create_sheet(title), arranged(job)
    sheet.append([f"v{j}" for j in range(1, len(data[0]) + 1)])
    for values, beside in zip_longest(data, side_cells(job), fillvalue=()):
        sheet.append([*(_typed(sheet, f"{value:.{digits}g}", "n") for value in values), *beside])


def _typed(sheet: Any, text: str, data_type: str) -> Any:
    """A cell with exactly this text. openpyxl would keep 16 digits, and take "=…" as a formula."""
    cell: Any = WriteOnlyCell(sheet, "")
    cell._value, cell.data_type = text, data_type
    return cell
