"""A user's own Python function, given as an object or as `module:function`."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

from certify.auditing.conventions import (
    SOLE_RESULT,
    UNTAKEN,
    Answers,
    Inputs,
    conventions,
    inputs_of,
)
from certify.auditing.drivers.alarm import Late, alarm
from certify.auditing.drivers.batch import ECHO_NUMBER, Replies, Reply
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import InPython
from certify.auditing.drivers.worker import reply_of
from certify.auditing.faults import Fault, Reproducer
from certify.auditing.program import Job, Method, no_answer
from certify.auditing.reproducers import objects
from certify.auditing.reproducers.python import python_script
from certify.errors import InputError
from certify.values.formats import BINARY

_BY_NAME = """import inspect
try:
    by_name = set(p.named) <= inspect.signature({function}).parameters.keys()
except (TypeError, ValueError):
    by_name = False
result = {function}(**p.named) if by_name else {function}(*p.named.values())
"""


@dataclass(frozen=True)
class _Call:
    """The user's function, wrapped to take `Inputs` and give `Answers`."""

    target: str | Callable[..., Any]
    kind: str
    quantity: str | None
    folder: str

    def __call__(self, inputs: Inputs) -> Answers:
        own, function = conventions(self.kind), self.function()
        arguments, keywords = own.arguments(inputs), own.keywords(inputs)
        if (named := own.by_name(inputs)) and _has_parameters(function, named):
            arguments, keywords = (), named
        if keywords and not _takes(function, arguments, keywords):
            return {UNTAKEN + keyword: () for keyword in _untaken(function, keywords)}
        result = function(*arguments, **keywords)
        return result if isinstance(result, Mapping) else {self.quantity or SOLE_RESULT: result}

    def echo(self, inputs: Inputs) -> Answers:
        self.function()  # so that a bad name fails once, and not on every case
        return {"echo": inputs.y}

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


def _has_parameters(function: Callable[..., Any], names: Iterable[str]) -> bool:
    try:
        return set(names) <= inspect.signature(function).parameters.keys()
    except (TypeError, ValueError):
        return False


def _takes(function: Callable[..., Any], arguments: Sequence[Any], keywords: Answers) -> bool:
    try:
        inspect.signature(function).bind(*arguments, **keywords)
    except (TypeError, ValueError):
        return False
    return True


def _untaken(function: Callable[..., Any], keywords: Iterable[str]) -> list[str]:
    """The keywords that its signature, if it has one, shows no place for."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return []
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    return [] if takes_any else [keyword for keyword in keywords if keyword not in parameters]


class Function(InPython):
    """A user's function. One given by name runs in a child process, and an object in this one."""

    def __init__(
        self,
        target: str | Callable[..., Any],
        *,
        kind: str,
        quantity: str | None = None,
        name: str | None = None,
        if_absent: str = "",
    ) -> None:
        """`if_absent` is added to the error, if the module turns out to have no such function."""
        self._if_absent = if_absent
        self._in_process = not isinstance(target, str)
        label = getattr(target, "__name__", type(target).__name__) if self._in_process else target
        super().__init__(name or str(label))
        own = conventions(kind)
        call, task = _Call(target, kind, quantity, str(Path.cwd())), own.for_function or own.usual
        self._call, self.quantity = call, quantity
        self._set_alarm: Callable[[float], object] = lambda _: None
        self.calls = {(ECHO, ""): call.echo, (task, ""): call}
        self.methods = [Method(task, f"{label}({own.signature})", readings=BINARY)]

    def reproducer(self, fault: Fault) -> Reproducer | None:
        """A script that calls the function. It seeks a named module in the current folder too."""
        call, own = self._call, conventions(self._call.kind)
        if isinstance(call.target, str):
            module, _, path = call.target.partition(":")
            module = module.removesuffix(".py")
            if not all(name.isidentifier() for name in f"{module}.{path}".split(".")):
                return None
            function, prelude = f"{module}.{path}", ""
            loading = f"sys.path.append('.')\nimport {module}\n"
        else:
            function, prelude, loading = objects.NAME, objects.definition_of(call.target), ""
        inputs = inputs_of(fault.job)
        arguments, keywords = own.arguments(inputs), own.keywords(inputs)
        names = own.signature.split(", ")
        if own.signature.startswith("*"):
            arguments = [list(arguments)]
        values = dict(zip((name.lstrip("*") for name in names), arguments, strict=True)) | keywords
        values = {name: value for name, value in values.items() if not callable(value)}
        passed = [re.sub(r"\w+", r"p.\g<0>", name) for name in names]
        passed += [f"{name}=p.{name}" for name in keywords]
        sole = call.quantity or own.result(fault.job.dataset)
        calling = f"result = {function}({', '.join(passed)})\n"
        if named := own.by_name(inputs):
            values["named"] = named
            calling = _BY_NAME.format(function=function)
        loading = f"from collections.abc import Mapping\n{loading}"
        ending = f"return result if isinstance(result, Mapping) else {{{sole!r}: result}}"
        return python_script(fault, loading + calling + ending, values=values, prelude=prelude)

    @contextmanager
    def kept_ready(self) -> Iterator[None]:
        """A function object has a time-out only within this context, which installs the alarm."""
        if not self._in_process:
            with super().kept_ready():
                yield
            return
        unset = self._set_alarm
        try:
            with alarm() as self._set_alarm:
                yield
        finally:
            self._set_alarm = unset

    def _reply_here(self, job: Job, timeout: float) -> Reply:
        call, inputs = self.calls[job.method.task, ""], inputs_of(job)
        try:
            try:
                self._set_alarm(timeout)
                return reply_of(call, inputs)
            finally:
                self._set_alarm(0)
        except Late:
            return Reply(error=no_answer(timeout), is_lost=True)

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        fault = None
        if self._in_process:  # a closure cannot be sent to a child
            for number, job in jobs.items():
                replies.finish(number, self._reply_here(job, timeout))
        else:
            fault = super().attempt(jobs, scratch, replies, timeout)
        if ECHO_NUMBER in replies.finished and (error := replies.finished[ECHO_NUMBER].error):
            advice = self._if_absent if error.startswith("AttributeError") else ""
            raise InputError("; ".join(filter(None, [f"cannot load {self.name}: {error}", advice])))
        return fault
