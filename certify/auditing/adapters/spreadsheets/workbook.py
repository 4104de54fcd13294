"""Write a workbook whose formulas fill in a sheet of results."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from certify.auditing.adapters.spreadsheets.formulas import arranged, formulas
from certify.auditing.drivers.results_sheet import FORMAT, HEADER, PARTS
from certify.auditing.program import Job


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
    results.append([*HEADER, *PARTS])
    row = 2
    for index, (key, job) in enumerate(jobs.items(), 1):
        sheet, data = book.create_sheet(f"set_{index}"), arranged(job)
        sheet.append([f"v{j}" for j in range(1, len(data[0]) + 1)])
        for values in data:
            sheet.append([typed(sheet, f"{value:.{digits}g}", "n") for value in values])
        for quantity, formula in formulas(job, f"set_{index}"):
            row += 1
            scaled = f"C{row}/POWER(2,D{row})"
            power = f"=IF(C{row}=0,0,INT(LOG(ABS(C{row}),2))-10)"
            whole, rest = f"=INT({scaled})-1", f"={scaled}-E{row}"
            results.append([typed(results, key, "s"), quantity, f"={formula}", power, whole, rest])
    book.save(path)
