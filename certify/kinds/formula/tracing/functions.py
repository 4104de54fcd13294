"""Run a user's function, written in ordinary NumPy, so that everything it does is recorded.

Stand-ins for its arguments see whatever is done to the data. They would not see `np.sqrt(len(x))`
or `2 * np.pi`, which Python works out in floats. So a copy of the function is run, in which `len`
and the libraries that it names are stand-ins too. The function itself is not changed.
"""

import builtins
import inspect
import math
import sysconfig
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from certify.errors import InputError, Undecided
from certify.kinds.formula.syntax import spelt
from certify.kinds.formula.tracing.numpy_calls import full_name, is_known, traced_call, traced_ufunc
from certify.kinds.formula.tracing.stand_ins import Trace, Traced, Untraceable
from certify.kinds.formula.tracing.terms import Term
from certify.text import listed

_LIBRARIES = ("numpy", "math", "scipy")
_PREFIXES = tuple(f"{name}." for name in _LIBRARIES)
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_CONSTANTS = {math.pi: "pi", math.e: "e"}


class Arguments(NamedTuple):
    """The names of the data that a function is given."""

    by_position: list[str]
    by_name: list[str]

    @property
    def names(self) -> list[str]:
        return self.by_position + self.by_name


def traced_text(
    function: Callable[..., Any], call: Arguments, trace: Trace, masks: set[str]
) -> str:
    """Run the function on stand-ins, and return its formula. `masks` names the boolean data."""
    given = {name: Traced(trace, Term(spelt(name)), is_fixed=False) for name in call.names}
    for name in given.keys() & masks:
        given[name].is_mask = True
    twin = _Twins(trace).of_callable(function)
    try:
        result = twin(*map(given.get, call.by_position), **{n: given[n] for n in call.by_name})
        if result is None:
            raise InputError("it returns nothing")
        return trace.text(trace.lifted(result).term)
    except Undecided:
        raise
    except (Exception, Untraceable) as error:
        cause = (
            str(error)
            if isinstance(error, InputError | Untraceable)
            else f"{type(error).__name__}: {error}"
        )
        raise InputError(f"{_place_of(error)}: {cause}") from None


def call_of(function: Callable[..., Any], names: list[str]) -> Arguments:
    """How to pass the data: to the parameters of the same names or, if no name fits, in order."""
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


def _place_of(error: BaseException) -> str:
    """Where an error arose: the user's own line, and any library function that it was calling."""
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
    """Makes twins: copies of the user's functions in which libraries and `len` are stand-ins."""

    def __init__(self, trace: Trace) -> None:
        self._trace, self._made = trace, dict[int, Any]()
        self._homes: list[dict[str, Any]] = []

    def of_callable(self, function: Any) -> Any:
        """The twin of the function to be traced, whose module is the user's even if installed."""
        inner = inspect.unwrap(function)
        if isinstance(inner, FunctionType) and not _is_from_library(inner):
            self._homes.append(inner.__globals__)
        own_call = inspect.getattr_static(type(function), "__call__", None)
        if isinstance(own_call, FunctionType):
            return self.of(MethodType(own_call, function))
        return self.of(function)

    def of(self, value: Any) -> Any:
        """The twin of anything that a function refers to. Most things are their own twins."""
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] in _LIBRARIES:
            return _Module(value, self)
        if type(value) is float and value in _CONSTANTS:
            return self._trace.constant(_CONSTANTS[value])
        if isinstance(value, partial):
            return partial(self.of(value.func), *value.args, **value.keywords)
        if isinstance(value, MethodType) and self._is_users(value.__func__):
            return MethodType(self.of(value.__func__), value.__self__)
        if isinstance(value, FunctionType) and self._is_users(inspect.unwrap(value)):
            return self._made.get(id(value)) or self._function(value)
        is_function = inspect.isroutine(value) or isinstance(value, np.ufunc | type(np.sum))
        return _Function(value, self._trace) if is_function and _is_from_library(value) else value

    def _is_users(self, function: Any) -> bool:
        if not isinstance(function, FunctionType):
            return False
        is_at_home = any(function.__globals__ is home for home in self._homes)
        return is_at_home or not function.__code__.co_filename.startswith(_INSTALLED)

    def _function(self, function: FunctionType) -> FunctionType:
        """Copy a function, with twins in its closure and, if it is the user's, in its globals.

        So a library's decorator keeps its own globals, but wraps the twin of the user's function.
        """
        cells, names = function.__closure__ or (), dict(function.__globals__)
        closure = tuple(CellType() for _ in cells)
        twin = FunctionType(function.__code__, names, None, function.__defaults__, closure)
        twin.__kwdefaults__, self._made[id(function)] = function.__kwdefaults__, twin
        for own, cell in zip(closure, cells, strict=True):
            with suppress(ValueError):  # the cell is empty
                own.cell_contents = self.of(cell.cell_contents)
        if self._is_users(function):
            used = {
                name: self.of(names[name]) for name in _names_in(function.__code__) & names.keys()
            }
            names |= {"len": self._len, "sum": self._sum, "isinstance": _is_instance} | used
        return twin

    def _len(self, sized: Any) -> Any:
        return self._trace.call("len", sized) if isinstance(sized, Traced) else builtins.len(sized)

    def _sum(self, terms: Any, start: Any = 0) -> Any:
        if not isinstance(terms, Traced):
            return builtins.sum(terms, start)
        total = self._trace.call("sum", terms, 0)
        return total if isinstance(start, int) and not start else total + start


def _is_from_library(function: Any) -> bool:
    return isinstance(function, np.ufunc) or full_name(function).startswith(_PREFIXES)


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _is_instance(value: Any, classes: Any) -> bool:
    """`isinstance`, by which a stand-in has the type of the array or number that it stands for."""
    if isinstance(value, Traced):
        value = value.plain() if value.plain else np.zeros([1] * value.ndim)[()]
    return isinstance(value, classes)


class _Module:
    """A library's module, whose attributes are twins."""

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
