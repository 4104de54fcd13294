"""Compile with Numba. Importing this is slow, so only work on large data does.

The few loops that a large text file needs go through `certify.machine_code`, which avoids it.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """The result runs without the interpreter's lock, and so on as many threads as there are."""
    return _compile(function, nogil=True)


def compiled_floats(function: F) -> F:
    """As `compiled`, but x / 0 gives an infinity or NaN. Nothing is reordered or fused."""
    return _compile(function, nogil=True, error_model="numpy", fastmath=False)


def inlined(function: F) -> F:
    """As `compiled_floats`, and always inlined, so that the caller's loop can be vectorised."""
    return _compile(function, nogil=True, error_model="numpy", fastmath=False, forceinline=True)


def _compile(function: F, **options: Any) -> F:
    try:
        return cast(F, njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder to keep a cache in
        return cast(F, njit(**options)(function))
