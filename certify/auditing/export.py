"""Export a suite as files, for a person to run by hand in a program that has no adapter."""

import math
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from certify.auditing.adapters.spreadsheets.formulas import METHODS, MOST_ENTRIES
from certify.auditing.adapters.spreadsheets.workbook import write_workbook
from certify.auditing.conventions import conventions
from certify.auditing.drivers.results_sheet import FORMAT, HEADER
from certify.auditing.program import Job, Method
from certify.auditing.trial import Bench
from certify.errors import InputError, OutOfRange
from certify.safe_writing import new_folder
from certify.tables.writing import csv_text, text_cell
from certify.text import printable
from certify.values.formats import Reading

_GUIDE = """\
These problems were exported by certify audit.

Either open workbook.xlsx in a spreadsheet, let it calculate, and save it. Or put each file in data/
through your program, as problems.csv describes, and fill in the answer column of results.csv with
every digit that the program gives. Leave blank what it does not offer, and write "error" where it
fails. A name such as mean[0] is of the first row, column or group.

The workbook's ANOVA is our own formula, from DEVSQ. To score a spreadsheet's ANOVA tool, run that
on the data, and fill in results.csv.

Then score the one that you used, from the folder in which you ran the export:

    {workbook}
    {sheet}
"""


def export(
    out: Path, benches: Sequence[Bench], reading: Reading, flags: Sequence[str]
) -> tuple[int, list[str]]:
    """Write the folder. Returns how many sets the workbook has, and the names of any left out.

    A set is left out if its numbers are beyond the range of `reading`. `flags` are those of the
    command that chose the sets, which scoring the results will need again.
    """
    if (out / "results.csv").exists():
        advice = "choose another name"
        raise InputError(f"{out} holds an earlier export, which may be filled in; {advice}")
    problems = [("dataset", "file", "kind", "problem")]
    results = [(FORMAT, reading, ""), HEADER]
    in_workbook, misfits = {}, []
    with new_folder(out, force=False, is_ours=lambda _: False) as draft:
        (draft / "data").mkdir()
        for index, bench in enumerate(benches, 1):
            written = bench.written.dataset
            own = conventions(written.kind)
            try:
                job = Job(Method(own.usual, ""), bench.handed(own.usual, reading))
            except OutOfRange as error:
                misfits.append(written.name)
                if len(misfits) == len(benches):
                    raise OutOfRange(f"{written.name}, {error}") from None
                continue
            file = f"data/{index:03}-{re.sub(r'[^A-Za-z0-9-]', '_', written.name)[:60]}.csv"
            names = [*job.dataset.columns, *job.dataset.labels]
            cells = (
                ["" if math.isnan(x) else repr(x) for x in row] for row in job.matrix().tolist()
            )
            rows = [map(text_cell, names), *cells]
            (draft / file).write_text(csv_text(rows), encoding="utf-8")
            name = text_cell(written.name)
            problems.append((name, file, written.kind, text_cell(own.instructions(job.dataset))))
            asked = [q for q in bench.written.values if not written.quantities[q].is_count]
            for quantity, array in bench.written.arrays.items():
                asked += [f"{quantity}[{place}]" for place in range(len(array))[-MOST_ENTRIES:]]
            results += [(name, quantity, "") for quantity in asked]
            if any(method.task is own.usual and method.takes(written) for method in METHODS):
                in_workbook[printable(written.name)] = job
        (draft / "problems.csv").write_text(csv_text(problems), encoding="utf-8")
        (draft / "results.csv").write_text(csv_text(results), encoding="utf-8")
        (draft / "README.txt").write_text(_guide(out, flags), encoding="utf-8")
        write_workbook(draft / "workbook.xlsx", in_workbook, digits=17)
    return len(in_workbook), misfits


def _guide(out: Path, flags: Sequence[str]) -> str:
    def command(file: str) -> str:
        return printable(shlex.join(["certify", "audit", "--results", str(out / file), *flags]))

    return _GUIDE.format(workbook=command("workbook.xlsx"), sheet=command("results.csv"))
