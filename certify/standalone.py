"""Compile a loop to machine code that needs nothing of Numba's or of Python's to run.

Such a loop allocates nothing and raises nothing. `certify.machine_code` keeps it and calls it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import binding as llvm
from numba import carray, cfunc, njit, types
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def standalone(function: F) -> F:
    """Mark a loop, or a function that it calls.

    Numba's own cache is not used, since it misses a change in a callee.
    """
    return cast(F, register_jitable(error_model="numpy", forceinline=True)(function))


def through_numba(function: F) -> F:
    """The loop as Numba itself runs it, for when there is no `object_code`."""
    return cast(F, njit(nogil=True, error_model="numpy")(function))


def object_code(function: Any, layout: Any, machine: Any) -> bytes | None:
    """An object file whose `entry` calls the function on arguments that are packed in words.

    None if the code would call on Numba's runtime, as it does to allocate or to raise; or if it
    would hold an address in this process, as it does for a global array that is large or strided.
    """
    unpack, _ = _unpacker(layout)

    def call(words: Any, addresses: Any) -> Any:
        return _or_zero(function(*unpack(words, addresses, 0)))

    signature = types.int64(types.CPointer(types.int64), types.CPointer(types.voidptr))
    entry = cfunc(signature, error_model="numpy")(call)
    module = llvm.parse_assembly(entry.inspect_llvm(), llvm.create_context())
    if any(each.name.startswith("numba.dynamic.globals") for each in module.global_variables):
        return None
    module.get_function(entry.native_name).name = "entry"
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != "entry":
            symbol.linkage = "internal"  # so that it is dropped unless it is used
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=1))
    passes.getModulePassManager().run(module, passes)
    symbols = (*module.functions, *module.global_variables)
    if any(each.is_declaration and not each.name.startswith("llvm.") for each in symbols):
        return None
    return bytes(machine.emit_object(module))


@cache
def _unpacker(layout: Any) -> tuple[Any, int]:
    """A function that rebuilds an argument from the words at some place, and how many it takes.

    It is given the same words twice, as integers and as addresses.
    """
    match layout:
        case "int":
            return standalone(lambda words, _addresses, at: words[at]), 1
        case ("array", code, dimensions):
            (shape, _), dtype = _unpacker(("tuple", *["int"] * dimensions)), np.dtype(code)

            def array(words: Any, addresses: Any, at: int) -> Any:
                return carray(addresses[at], shape(words, addresses, at + 1), dtype)

            return standalone(array), 1 + dimensions
        case ("tuple", head, *tail):
            (first, size), (rest, more) = _unpacker(head), _unpacker(("tuple", *tail))

            def items(words: Any, addresses: Any, at: int) -> Any:
                return (first(words, addresses, at),) + rest(words, addresses, at + size)  # noqa: RUF005

            return standalone(items), size + more
    return standalone(lambda _words, _addresses, _at: ()), 0


@standalone
def _or_zero(result: int | None) -> int:
    return 0 if result is None else result
