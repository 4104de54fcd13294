"""Any executable that speaks the text protocol."""

import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path

from certify.auditing.drivers.batch import Batch, Replies
from certify.auditing.drivers.child import supervise
from certify.auditing.program import Job, Method
from certify.auditing.tasks import USUAL
from certify.data.formula.evaluation import DOUBLES
from certify.data.formula.printing import sides_as_text
from certify.errors import InputError
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.linear.dataset import Linear
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.pca.dataset import Pca
from certify.values.formats import BINARY


class Command(Batch):
    answers_as_it_goes = False  # its output may be buffered

    def __init__(self, line: str, name: str | None = None) -> None:
        try:
            self._words = shlex.split(line)  # and never given to a shell
        except ValueError as error:
            raise InputError(f"--command: {error}") from None
        if not self._words:
            raise InputError("--command is empty")
        files = [word for word in self._words[1:] if len(word) < 256 and Path(word).is_file()]
        self.name = name or Path((files or self._words)[0]).name
        self.methods = [Method(task, line, readings=BINARY) for task in USUAL.values()]

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        requests = scratch / "requests"
        with requests.open("w", encoding="ascii") as file:
            file.write("protocol 1\n")
            for number, job in jobs.items():
                file.writelines(f"{line}\n" for line in _request(number, job))
        return supervise(self._words, scratch, replies.read, timeout=timeout, stdin=requests)


def _request(number: int, job: Job) -> Iterator[str]:
    dataset, matrix = job.dataset, job.matrix()
    yield f"case {number} {job.method.task.kind}"
    yield f"reading {dataset.reading}"
    if isinstance(dataset, Linear):
        yield f"intercept {dataset.intercept:d}"
    if isinstance(dataset, Distribution):
        yield f"distribution {dataset.law} {dataset.function} {' '.join(dataset.columns)}"
    if isinstance(dataset, Pca):
        yield f"center {dataset.center:d}"
    if isinstance(dataset, Nonlinear):
        yield f"model {' = '.join(sides_as_text(dataset.model))}"
        yield f"start {' '.join(map(repr, DOUBLES.array(dataset.starts[job.start]).tolist()))}"
    yield f"data {matrix.shape[0]} {matrix.shape[1]}"
    yield from (" ".join(map(repr, row)) for row in matrix.tolist())
    yield "end"
