"""For programs that cannot be driven: export the problems, and score the answers that come back."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from certify.auditing.conventions import usual_tasks
from certify.auditing.drivers.results_sheet import Entry, read_results
from certify.auditing.program import Job, Method, Outcome, Session, Software
from certify.auditing.trial import Bench
from certify.errors import InputError
from certify.tables.files import read_bytes
from certify.tables.writing import unguarded
from certify.values.formats import BINARY

_FEWEST_DIGITS = 4  # a sheet of round numbers such as 0 and 1 must not excuse everything


class Results(Software):
    tries_every_start = False

    def __init__(self, path: str, benches: Sequence[Bench], name: str | None = None) -> None:
        source, raw = read_bytes(path)
        self.name = name or Path(source).stem
        self._entries: dict[str, dict[str, Entry]] = defaultdict(dict)
        known = {bench.written.dataset.name: bench.written.values for bench in benches}
        entries, self._reading = read_results(source, raw)
        for entry in entries:
            dataset = entry.dataset if entry.dataset in known else unguarded(entry.dataset)
            place = f"{source}, line {entry.line}"
            if dataset not in known:
                raise InputError(
                    f"{place}: the suite has no set {dataset!r}; give the --suite that was exported"
                )
            if entry.quantity not in known[dataset]:
                raise InputError(f"{place}: {dataset} has no quantity {entry.quantity!r}")
            if self._entries[dataset].setdefault(entry.quantity, entry) is not entry:
                raise InputError(f"{place}: {entry.quantity} of {dataset} is answered twice")
        if not self._entries:
            raise InputError(
                f"{source} has no answers: fill it in, or have the workbook opened and saved"
            )
        self.methods = [
            Method(task, f"answers from {Path(source).name}", readings=BINARY)
            for task in usual_tasks()
        ]

    def run(self, jobs: Sequence[Job], *, timeout: float) -> Session:
        outcomes = []
        for job in jobs:
            entries = self._entries.get(job.dataset.name, {}).values()
            shown = next(
                (f"the sheet says {e.shown[:40]}" for e in entries if math.isnan(e.answer)), None
            )
            outcomes.append(Outcome({entry.quantity: entry.answer for entry in entries}, shown))
        digits = max(
            _FEWEST_DIGITS, *(e.digits for found in self._entries.values() for e in found.values())
        )
        if digits >= 17:
            return Session(
                "unknown", outcomes, "its answers hold every digit of a double", None, self._reading
            )
        said = f"its answers have at most {digits} digits, and it is not blamed for the rest"
        return Session("unknown", outcomes, said, digits, self._reading)
