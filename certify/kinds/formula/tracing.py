"""Turn a Python function in ordinary NumPy into the text of a formula.

Stand-ins for its arguments see whatever is done to the data. They would not see `np.sqrt(len(x))`
or `2 * np.pi`, which Python works out in floats. So a copy of the function is run, in which `len`
and the libraries that it names are stand-ins too. The function itself is not changed.
"""

import builtins
import inspect
import math
import traceback
from collections.abc import Callable
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from certify.errors import InputError, Undecided
from certify.kinds.formula.numpy_calls import full_name, is_known, traced_call, traced_ufunc
from certify.kinds.formula.syntax import spelt
from certify.kinds.formula.terms import Term
from certify.kinds.formula.traced import Trace, Traced, Untraceable
from certify.text import listed

_LIBRARIES = ("numpy", "math", "scipy")
_PREFIXES = tuple(f"{name}." for name in _LIBRARIES)
_CONSTANTS = {math.pi: "pi", math.e: "e"}


class Arguments(NamedTuple):
    """The names of the data that a function is given."""

    by_position: list[str]
    by_name: list[str]

    @property
    def names(self) -> list[str]:
        return self.by_position + self.by_name


def traced_text(function: Callable[..., Any], call: Arguments, trace: Trace) -> str:
    given = {name: Traced(trace, Term(spelt(name)), is_fixed=False) for name in call.names}
    twin = _Twins(trace, function).of(function)
    try:
        result = twin(*map(given.get, call.by_position), **{n: given[n] for n in call.by_name})
        if result is None:
            raise InputError("it returns nothing")
        return trace.text(trace.lifted(result).term)
    except Undecided:
        raise
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{_place_of(error)}: {cause}") from None


def call_of(function: Callable[..., Any], names: list[str]) -> Arguments:
    """Data go to the parameters of their names; or, if no name fits, in order."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return Arguments(names, [])
    plain = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    needed = [p.name for p in plain if p.default is p.empty]
    given = [p for p in plain if p.name in names]
    if not plain and [p.kind for p in parameters] == [inspect.Parameter.VAR_KEYWORD]:
        return Arguments([], names)
    if not given and len(needed) in (0, len(names)):
        return Arguments(names, [])
    if absent := [name for name in needed if name not in names]:
        raise InputError(f"the function takes {absent[0]}, and the data have {listed(names)}")
    leading = [p.name for p in given if p.kind is p.POSITIONAL_ONLY]
    return Arguments(leading, [p.name for p in given if p.name not in leading])


def _place_of(error: Exception) -> str:
    """The user's own line, and the function of another library that it was in."""
    frames = [
        (f.f_globals.get("__name__") or "", f.f_code.co_name, line)
        for f, line in traceback.walk_tb(error.__traceback__)
    ]
    outside = [frame for frame in frames if not frame[0].startswith("certify.")]
    if not outside:
        return "the function"
    home = outside[0][0]
    _, name, line = [frame for frame in outside if frame[0] == home][-1]
    others = [f"{m}.{n}" for m, n, _ in outside if m != home]
    return f"{name}, line {line}" + (f", within {others[0]}" if others else "")


class _Twins:
    """Stand-ins for the things that one function, and its neighbours, refer to."""

    def __init__(self, trace: Trace, function: Callable[..., Any]) -> None:
        self._trace, self._made = trace, dict[int, Any]()
        self._home = getattr(function, "__globals__", None)
        if is_known(function) or full_name(function).startswith(_PREFIXES):
            self._home = None
        self._globals: dict[str, Any] = {"len": self._len, "sum": self._sum}
        for name, value in dict(self._home or {}).items():
            self._globals[name] = self.of(value)

    def of(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] in _LIBRARIES:
            return _Module(value, self)
        if type(value) is float and value in _CONSTANTS:
            return self._trace.constant(_CONSTANTS[value])
        if isinstance(value, FunctionType) and value.__globals__ is self._home:
            return self._made.get(id(value)) or self._function(value)
        is_function = inspect.isroutine(value) or isinstance(value, np.ufunc | type(np.sum))
        if is_function and (isinstance(value, np.ufunc) or full_name(value).startswith(_PREFIXES)):
            return _Function(value, self._trace)
        return value

    def _function(self, function: FunctionType) -> FunctionType:
        cells = function.__closure__ or ()
        closure = tuple(CellType() for _ in cells)
        twin = FunctionType(function.__code__, self._globals, None, function.__defaults__, closure)
        twin.__kwdefaults__, self._made[id(function)] = function.__kwdefaults__, twin
        for own, cell in zip(closure, cells, strict=True):
            with suppress(ValueError):  # the cell is empty
                own.cell_contents = self.of(cell.cell_contents)
        return twin

    def _len(self, sized: Any) -> Any:
        return self._trace.call("len", sized) if isinstance(sized, Traced) else builtins.len(sized)

    def _sum(self, terms: Any, start: Any = 0) -> Any:
        if not isinstance(terms, Traced):
            return builtins.sum(terms, start)
        total = self._trace.call("sum", terms, 0)
        return total if isinstance(start, int) and not start else total + start


class _Module:
    def __init__(self, module: ModuleType, twins: _Twins) -> None:
        self.__module, self.__twins = module, twins

    def __getattr__(self, name: str) -> Any:
        return self.__twins.of(getattr(self.__module, name))


class _Function:
    """A library's function, which is traced even where it is given only constants."""

    def __init__(self, function: Any, trace: Trace) -> None:
        self.__function, self.__trace = function, trace

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        function, given = self.__function, [*args, *keywords.values()]
        varies = any(isinstance(each, Traced) and not each.is_fixed for each in given)
        if varies and function.__name__ != "fsum" and full_name(function).startswith("math."):
            raise Untraceable(full_name(function), "it is for floats; use NumPy's or SciPy's")
        if isinstance(function, np.ufunc):
            return traced_ufunc(self.__trace, function, "__call__", args, keywords)
        if varies or is_known(function):
            return traced_call(self.__trace, function, args, keywords)
        return function(*args, **keywords)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__function, name)
