"""Spreadsheets that recalculate a workbook from the command line."""

import math
import re
import shutil
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from certify.auditing.adapters.spreadsheets.formulas import METHODS
from certify.auditing.adapters.spreadsheets.workbook import (
    EXACT_DIGITS,
    fault_workbook,
    write_workbook,
)
from certify.auditing.drivers.batch import START_UP, Batch, Replies, Reply
from certify.auditing.drivers.child import supervise
from certify.auditing.drivers.results_sheet import read_results
from certify.auditing.faults import Fault, Reproducer
from certify.auditing.program import Job, Method


class Spreadsheet(Batch):
    answers_as_it_goes = False
    jobs_at_once = 256

    def __init__(
        self,
        name: str,
        executable: str,
        arguments: Callable[[Path, Path], list[str]],
        *,
        install: str,
        methods: Sequence[Method] = METHODS,
    ) -> None:
        """`arguments(folder, home)` gives the flags that convert the first sheet of the folder's
        book.xlsx to book.csv. The program may keep its settings in `home`."""
        self.name, self.install, self.methods = name, install, methods
        self._executable, self._arguments = executable, arguments
        self._version = ""

    def is_installed(self) -> bool:
        return shutil.which(self._executable) is not None

    def reproducer(self, fault: Fault) -> Reproducer:
        return fault_workbook(fault)

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        home = self._home or scratch  # it starts sooner once its settings are made
        variables = {"HOME": str(home), "LC_ALL": "C.UTF-8", "GSETTINGS_BACKEND": "memory"}
        run = partial(supervise, scratch=scratch, start_up=START_UP, variables=variables)
        if not self._version:
            said: list[str] = []
            run([self._executable, "--version"], on_line=said.append, timeout=timeout)
            self._version = next(iter(re.findall(r"\d+(?:\.\d+)+", "".join(said))), "unknown")
        replies.version = self._version
        keyed = {str(number): job for number, job in jobs.items()}
        write_workbook(scratch / "book.xlsx", keyed, digits=EXACT_DIGITS)
        command = [self._executable, *self._arguments(scratch, home)]
        fault = run(command, on_line=lambda _: False, timeout=timeout * (1 + len(jobs) // 20))
        if fault or not (scratch / "book.csv").exists():
            return fault or "it wrote no results"
        found = {number: Reply() for number in jobs}
        for entry in read_results(self.name, (scratch / "book.csv").read_bytes())[0]:
            reply = found[int(entry.dataset)]
            reply.values.setdefault(entry.quantity, []).append(entry.answer.value)
            if math.isnan(entry.answer.value):
                reply.error = f"the cell shows {entry.text}"
        for number, reply in found.items():
            replies.finish(number, reply)
        return None
