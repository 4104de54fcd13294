"""Interpreters that run a script. Doubles go in as bytes, since a parser may round them."""

import shutil
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path

from certify.auditing.drivers.batch import START_UP, Batch, Replies
from certify.auditing.drivers.child import supervise
from certify.auditing.program import Job


class Script(Batch):
    """The script gets the path of one file of doubles in CERTIFY_DATA, and reads it job by job:
    the matrix column by column, and then any starting values."""

    command: tuple[str, ...]
    """The script's path is added to it."""
    suffix: str
    preamble: str

    @abstractmethod
    def code_for(self, number: int, job: Job, rows: int, columns: int, parameters: int) -> str: ...

    def is_installed(self) -> bool:
        return shutil.which(self.command[0]) is not None

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        script, code = scratch / f"jobs{self.suffix}", [self.preamble]
        with (scratch / "data").open("wb") as data:
            for number, job in jobs.items():
                matrix, start = job.matrix(), job.starting_values()
                data.write(matrix.astype("<f8").tobytes("F") + start.astype("<f8").tobytes())
                rows, columns = matrix.shape
                code.append(self.code_for(number, job, rows, columns, len(start)))
        script.write_text("\n".join(code) + "\n", encoding="ascii")
        command = [*self.command, str(script)]
        variables = {"CERTIFY_DATA": str(scratch / "data"), "LC_ALL": "C"}
        return supervise(
            command, scratch, replies.read, timeout=timeout, start_up=START_UP, variables=variables
        )
