"""Python libraries, run in a child interpreter so that a crash or a hang costs only one case."""

import inspect
import pickle
import re
import subprocess
import sys
import textwrap
from collections.abc import Callable, Mapping
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any

from certify.auditing.conventions import Answers, Inputs, inputs_of
from certify.auditing.drivers import worker
from certify.auditing.drivers.batch import Replies
from certify.auditing.drivers.child import Child
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.resident import Resident
from certify.auditing.faults import Fault, Reproducer
from certify.auditing.program import Job, Method, Task
from certify.auditing.reproducers.python import python_script

Call = Callable[[Any], Answers]
"""A function from the `Inputs` of its kind to its answers."""


class InPython(Resident):
    """Software made of Python calls. They must pickle, as the child imports them by name."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.methods: list[Method] = []
        self.calls: dict[tuple[Task, str], Call] = {(ECHO, ""): _unchanged}

    def version(self) -> str:
        return "unknown"

    def modules_for(self, method: Method) -> list[str]:
        """The modules to import before the time-out starts to run."""
        return []

    def start(self, home: Path) -> Child:
        # -P keeps a stray numpy.py in the current folder from standing in for the real one.
        return Child([sys.executable, "-P", "-m", worker.__name__], home, subprocess.PIPE)

    def write_jobs(self, jobs: Mapping[int, Job], scratch: Path) -> Path:
        work = [
            (n, self.calls[job.method.task, job.method.variant], inputs_of(job))
            for n, job in jobs.items()
        ]
        modules = [module for job in jobs.values() for module in self.modules_for(job.method)]
        (scratch / "jobs").write_bytes(pickle.dumps((list(dict.fromkeys(modules)), work)))
        return scratch / "jobs"

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        replies.version = self.version()
        return super().attempt(jobs, scratch, replies, timeout)


class Library(InPython):
    """An installed package, whose calls are registered with the decorator `method`."""

    def __init__(self, name: str, distribution: str | None = None) -> None:
        super().__init__(name)
        self._distribution = distribution or name
        self.install = f"pip install {self._distribution}"

    def is_installed(self) -> bool:
        return util.find_spec(self.name) is not None

    def version(self) -> str:
        return _version_of(self._distribution)

    def modules_for(self, method: Method) -> list[str]:
        imports = re.findall(r"^(?:from (\S+) )?import ([\w.]+)", method.call, re.MULTILINE)
        return [f"{package}.{name}".lstrip(".") for package, name in imports]

    def reproducer(self, fault: Fault) -> Reproducer:
        method = fault.job.method
        body = method.call_for(fault.job.dataset)
        module = vars(sys.modules[self.calls[method.task, method.variant].__module__])
        private_calls = sorted(set(re.findall(r"\b_\w+(?=\()", body)))
        helpers = [inspect.getsource(module[name]) for name in private_calls]
        return python_script(fault, body, helpers=helpers, packages=[self._distribution])

    def method(self, task: Task, variant: str = "", **limits: Any) -> Callable[[Call], Call]:
        """Register a function as a method. Reports and scripts show its body as the call."""

        def register(call: Call) -> Call:
            self.calls[task, variant] = call
            if task is not ECHO:
                source = inspect.getsource(call).partition("-> Answers:\n")[2]
                body = textwrap.dedent(source).strip()
                self.methods.append(Method(task, body, variant, **limits))
            return call

        return register


@cache
def _version_of(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "unknown"


def _unchanged(inputs: Inputs) -> Answers:
    return {"echo": inputs.y}
