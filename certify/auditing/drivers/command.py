"""Any executable that speaks the text protocol."""

import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path

from certify.auditing.conventions import conventions, usual_tasks
from certify.auditing.drivers.batch import Batch, Replies
from certify.auditing.drivers.child import supervise
from certify.auditing.faults import Fault, Reproducer
from certify.auditing.program import Job, Method
from certify.auditing.reproducers.python import python_script
from certify.errors import InputError
from certify.values.formats import BINARY

_EXCHANGE = """import subprocess
reply = subprocess.run(p.command, input=p.request, stdout=subprocess.PIPE, text=True).stdout
lines = [line.split() for line in reply.splitlines() if line.strip()]
return {words[0]: words[1:] for words in lines}"""


class Command(Batch):
    answers_as_it_goes = False  # its output may be buffered

    def __init__(self, line: str, name: str | None = None) -> None:
        try:
            self.words = shlex.split(line)  # and never given to a shell
        except ValueError as error:
            raise InputError(f"--command: {error}") from None
        if not self.words:
            raise InputError("--command is empty")
        files = [word for word in self.words[1:] if len(word) < 256 and Path(word).is_file()]
        self.name = name or Path((files or self.words)[0]).name
        self.methods = [Method(task, line, readings=BINARY) for task in usual_tasks()]

    def reproducer(self, fault: Fault) -> Reproducer:
        """The program's own language is not known, so Python sends it the one case."""
        request = "".join(f"{line}\n" for line in ("protocol 1", *_request(1, fault.job)))
        return python_script(fault, _EXCHANGE, values={"command": self.words, "request": request})

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        requests = scratch / "requests"
        with requests.open("w", encoding="ascii") as file:
            file.write("protocol 1\n")
            for number, job in jobs.items():
                file.writelines(f"{line}\n" for line in _request(number, job))
        return supervise(self.words, scratch, replies.read, timeout=timeout, stdin=requests)


def _request(number: int, job: Job) -> Iterator[str]:
    dataset, matrix = job.dataset, job.matrix()
    yield f"case {number} {job.method.task.kind}"
    yield f"reading {dataset.reading}"
    yield from conventions(dataset.kind).protocol_lines(job)
    yield f"data {matrix.shape[0]} {matrix.shape[1]}"
    yield from (" ".join(map(repr, row)) for row in matrix.tolist())
    yield "end"
