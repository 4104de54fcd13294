"""Interpreters that run a script. Doubles go in as bytes, since a parser may round them."""

import shutil
import subprocess
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path

from certify.auditing.drivers.child import Child
from certify.auditing.drivers.resident import Resident
from certify.auditing.program import Job


class Script(Resident):
    """An interpreter, such as R, that runs the script `main` and waits for files of jobs.

    `main` reads paths from its input, and runs each file. The jobs' numbers are in a second file,
    whose name adds `.data`. For each job in turn it holds little-endian doubles: the matrix, column
    by column, and then any starting values.
    """

    jobs_at_once = 8

    command: tuple[str, ...]
    """The command line, to which the path of `main` is appended."""
    suffix: str
    main: str

    @abstractmethod
    def code_for(self, number: int, job: Job, rows: int, columns: int, parameters: int) -> str: ...

    def is_installed(self) -> bool:
        return shutil.which(self.command[0]) is not None

    def start(self, home: Path) -> Child:
        script = home / f"main{self.suffix}"
        script.write_text(self.main + "\n", encoding="ascii")
        return Child([*self.command, str(script)], home, subprocess.PIPE, {"LC_ALL": "C"})

    def write_jobs(self, jobs: Mapping[int, Job], scratch: Path) -> Path:
        script, code = scratch / f"jobs{self.suffix}", []
        with Path(f"{script}.data").open("wb") as data:
            for number, job in jobs.items():
                matrix, start = job.matrix(), job.starting_values()
                data.write(matrix.astype("<f8").tobytes("F") + start.astype("<f8").tobytes())
                rows, columns = matrix.shape
                code.append(self.code_for(number, job, rows, columns, len(start)))
        script.write_text("\n".join(code) + "\n", encoding="ascii")
        return script
