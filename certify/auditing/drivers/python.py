"""Python libraries, run in a child interpreter so that a crash or a hang costs only one case."""

import inspect
import pickle
import re
import sys
import textwrap
from collections.abc import Callable, Mapping
from importlib import metadata, util
from pathlib import Path
from typing import Any

from certify.auditing.conventions import Answers, Inputs, inputs_of
from certify.auditing.drivers import worker
from certify.auditing.drivers.batch import START_UP, Batch, Replies
from certify.auditing.drivers.child import supervise
from certify.auditing.drivers.echo import ECHO
from certify.auditing.faults import Fault, Reproducer
from certify.auditing.program import Job, Method, Task
from certify.auditing.reproducers.python import python_script

Call = Callable[[Any], Answers]
"""A function from the `Inputs` of its kind to its answers."""


class InPython(Batch):
    """The calls must pickle: the child imports them by name."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.methods: list[Method] = []
        self.calls: dict[tuple[Task, str], Call] = {(ECHO, ""): _unchanged}

    def version(self) -> str:
        return "unknown"

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        replies.version = self.version()
        work = [
            (n, self.calls[job.method.task, job.method.variant], inputs_of(job))
            for n, job in jobs.items()
        ]
        (scratch / "jobs").write_bytes(pickle.dumps(work))
        # -P keeps a stray numpy.py in the current folder from standing in for the real one.
        command = [sys.executable, "-P", "-m", worker.__name__, str(scratch / "jobs")]
        return supervise(command, scratch, replies.read, timeout=timeout, start_up=START_UP)


class Library(InPython):
    """An installed package, whose calls are registered with the decorator `method`."""

    def __init__(self, name: str, distribution: str | None = None) -> None:
        super().__init__(name)
        self._distribution = distribution or name
        self.install = f"pip install {self._distribution}"

    def is_installed(self) -> bool:
        return util.find_spec(self.name) is not None

    def version(self) -> str:
        try:
            return metadata.version(self._distribution)
        except metadata.PackageNotFoundError:
            return "unknown"

    def reproducer(self, fault: Fault) -> Reproducer:
        method = fault.job.method
        body = method.call_for(fault.job.dataset)
        module = vars(sys.modules[self.calls[method.task, method.variant].__module__])
        helpers = [
            inspect.getsource(module[name]) for name in set(re.findall(r"\b_\w+(?=\()", body))
        ]
        return python_script(fault, body, helpers=helpers, packages=[self._distribution])

    def method(self, task: Task, variant: str = "", **limits: Any) -> Callable[[Call], Call]:
        """Register a function, whose body is then the record of the call."""

        def register(call: Call) -> Call:
            self.calls[task, variant] = call
            if task is not ECHO:
                source = inspect.getsource(call).partition("-> Answers:\n")[2]
                body = textwrap.dedent(source).strip()
                self.methods.append(Method(task, body, variant, **limits))
            return call

        return register


def _unchanged(inputs: Inputs) -> Answers:
    return {"echo": inputs.y}
