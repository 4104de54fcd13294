"""Score the answers that a person has filled in, in a sheet written by `audit --export`."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from certify.auditing.conventions import entry_of, gathered, usual_tasks
from certify.auditing.drivers.results_sheet import SheetAnswer, read_results
from certify.auditing.program import Job, Method, Outcome, Session, Software
from certify.auditing.trial import Bench
from certify.errors import InputError
from certify.proofs.solution import Solution
from certify.scoring.printing import Printing, printing_of
from certify.tables.files.opening import read_bytes
from certify.tables.writing import defused, unguarded
from certify.text import counted, printable
from certify.values.formats import BINARY


class Results(Software):
    """A sheet of results as `Software`, whose "run" looks up the answers."""

    tries_every_start = False

    def __init__(self, path: str, benches: Sequence[Bench], name: str | None = None) -> None:
        source, raw = read_bytes(path)
        self.name = name or Path(source).stem
        self._entries: dict[str, dict[str, SheetAnswer]] = defaultdict(dict)
        known = {bench.written.dataset.name: bench.written for bench in benches}
        exported = {spelled(name): name for name in known for spelled in (defused, printable)}
        entries, self._reading = read_results(source, raw)
        for entry in entries:
            dataset = entry.dataset if entry.dataset in known else unguarded(entry.dataset)
            dataset = dataset if dataset in known else exported.get(dataset, dataset)
            place = f"{source}, line {entry.line}"
            if dataset not in known:
                advice = "give the --suite that was exported"
                raise InputError(f"{place}: the suite has no set {dataset!r}; {advice}")
            if not _is_a_number_of(known[dataset], entry.quantity):
                raise InputError(f"{place}: {dataset} has no quantity {entry.quantity!r}")
            if self._entries[dataset].setdefault(entry.quantity, entry) is not entry:
                raise InputError(f"{place}: {entry.quantity} of {dataset} is answered twice")
        if not self._entries:
            advice = "fill it in, or have the workbook opened and saved"
            raise InputError(f"{source} has no answers: {advice}")
        self._printing = printing_of(entry.answer for entry in entries)
        call = f"answers from {Path(source).name}"
        self.methods = [Method(task, call, readings=BINARY) for task in usual_tasks()]

    def run(self, jobs: Sequence[Job], *, timeout: float) -> Session:
        outcomes = []
        for job in jobs:
            entries = self._entries.get(job.dataset.name, {}).values()
            errors = (
                f"the sheet says {e.text[:40]}" for e in entries if math.isnan(e.answer.value)
            )
            answers = gathered(job.dataset, {e.quantity: e.answer.value for e in entries})
            outcomes.append(Outcome(answers, next(errors, None)))
        said = _fidelity(self._printing)
        return Session("unknown", outcomes, said, self._printing, self._reading)


def _fidelity(printing: Printing | None) -> str:
    if printing is None:
        return "its answers hold every digit of a double"
    limits = [f"at most {printing.digits} digits"] if printing.digits else []
    limits += [counted(printing.decimals, "decimal")] if printing.decimals else []
    return f"its answers have {' and '.join(limits)}, and it is not blamed for the rest"


def _is_a_number_of(solution: Solution, name: str) -> bool:
    if entry := entry_of(solution.dataset, name):
        return entry[1] < len(solution.arrays.get(entry[0], ()))
    return name in solution.values
