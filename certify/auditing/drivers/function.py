"""A user's own Python function, given as an object or as `module:function`."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from certify.auditing.drivers.batch import Replies
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.problem import Answers, Problem
from certify.auditing.drivers.python import InPython
from certify.auditing.drivers.worker import reply_of
from certify.auditing.program import Job, Method
from certify.auditing.tasks import USUAL
from certify.errors import InputError
from certify.values.formats import BINARY

# For each kind: how the function is called, and what a result that is no mapping is taken for.
_CONVENTIONS: dict[str, tuple[str, Callable[[Problem], Sequence[Any]], str]] = {
    "univariate": ("x", lambda p: [p.y], "sd"),
    "correlation": ("matrix", lambda p: [p.data.copy()], "pearsons"),
    "anova": ("y, groups", lambda p: [p.y, p.groups], "f"),
    "linear": ("design, y", lambda p: [p.design, p.y], "coefficients"),
    "nonlinear": ("residuals, start", lambda p: [p.residuals, np.copy(p.start)], "coefficients"),  # type: ignore[arg-type]
    "pca": ("matrix", lambda p: [p.centred], "singular_values"),
    "posterior": ("x", lambda p: [p.y], "mu_mean"),
    "distribution": (
        "name, function, x, parameters",
        lambda p: [p.law, p.function, p.y[0], p.parameters],
        "",
    ),
}


@dataclass(frozen=True)
class _Call:
    target: str | Callable[..., Any]
    kind: str
    quantity: str | None
    folder: str

    def __call__(self, problem: Problem) -> Answers:
        _, arguments, usual = _CONVENTIONS[self.kind]
        result = self.function()(*arguments(problem))
        return (
            result
            if isinstance(result, Mapping)
            else {self.quantity or usual or problem.function: result}
        )

    def echo(self, problem: Problem) -> Answers:
        self.function()  # so that a bad name fails once, and not on every case
        return {"echo": problem.y}

    def function(self) -> Callable[..., Any]:
        if not isinstance(self.target, str):
            return self.target
        if self.folder not in sys.path:
            sys.path.append(self.folder)
        module, _, path = self.target.partition(":")
        found: Any = reduce(getattr, path.split("."), import_module(module.removesuffix(".py")))
        if not callable(found):
            raise TypeError(f"{self.target} is not a function")
        return found  # type: ignore[no-any-return]


class Function(InPython):
    def __init__(
        self,
        target: str | Callable[..., Any],
        *,
        kind: str,
        quantity: str | None = None,
        name: str | None = None,
    ) -> None:
        label = (
            target
            if isinstance(target, str)
            else getattr(target, "__name__", type(target).__name__)
        )
        super().__init__(name or label)
        self._in_process = not isinstance(target, str)
        call, task = _Call(target, kind, quantity, str(Path.cwd())), USUAL[kind]
        self.calls = {(ECHO, ""): call.echo, (task, ""): call}
        self.methods = [Method(task, f"{label}({_CONVENTIONS[kind][0]})", readings=BINARY)]

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        fault = None
        if self._in_process:  # a closure cannot be sent to a child, so it has no time-out
            for number, job in jobs.items():
                replies.finish(number, reply_of(self.calls[job.method.task, ""], Problem.of(job)))
        else:
            fault = super().attempt(jobs, scratch, replies, timeout)
        if 0 in replies.finished and (error := replies.finished[0].error):
            raise InputError(f"cannot load {self.name}: {error}")
        return fault
