"""How kernels are compiled, and what is checked first: compiled code has no bounds checks."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Real = Any
"""A scalar in the precision of the data. Numba widens float32 when it meets a Python number, so
kernels make their constants and counts with `x.dtype.type`."""

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile with IEEE semantics: no reordering, and division by zero gives infinity or NaN."""
    options = {"fastmath": False, "error_model": "numpy", "nogil": True}
    try:
        return cast(F, njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder to keep a cache in
        return cast(F, njit(**options)(function))


def as_floats(values: ArrayLike, name: str, *, ndim: int) -> Floats:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; remove them first")
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), not {array.ndim}")
    return np.ascontiguousarray(array, np.float32 if array.dtype == np.float32 else np.float64)


def sample_kernel(
    *, least: int
) -> Callable[[Callable[[Floats], Real]], Callable[[ArrayLike], float]]:
    """Compile a function of one column that needs `least` observations."""

    def decorate(function: Callable[[Floats], Real]) -> Callable[[ArrayLike], float]:
        core = compiled(function)

        @wraps(function)
        def kernel(x: ArrayLike) -> float:
            column = as_floats(x, "x", ndim=1)
            if len(column) < least:
                raise ValueError(f"{function.__name__} needs {least} values, not {len(column)}")
            return float(core(column))

        return kernel

    return decorate
