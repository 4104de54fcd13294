"""Compile with Numba. Importing this is slow, so only work on large data does."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """The result runs without the interpreter's lock, and so on as many threads as there are."""
    try:
        return cast(F, njit(cache=True, nogil=True)(function))
    except RuntimeError:  # there is no folder to keep a cache in
        return cast(F, njit(nogil=True)(function))
