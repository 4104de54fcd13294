"""Translate calls of NumPy, scipy.special and math into calls of the formula's library."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from certify.kinds.formula.library import FUNCTIONS
from certify.kinds.formula.syntax import SPELLINGS
from certify.kinds.formula.tracing.stand_ins import Trace, Traced, Untraceable

_RENAMED = SPELLINGS | {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "divide": "/",
    "floor_divide": "//",
    "remainder": "%",
    "power": "^",
    "float_power": "^",
    "pow": "^",
    "negative": "neg",
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
    "equal": "==",
    "not_equal": "!=",
    "bitwise_and": "&",
    "bitwise_or": "|",
    "invert": "~",
    "logical_and": "&",
    "logical_or": "|",
    "logical_not": "~",
    "absolute": "abs",
    "fabs": "abs",
    "amax": "max",
    "amin": "min",
    "fsum": "sum",
    "matmul": "@",
    "vector_norm": "norm",
}
"""The functions that the library has under another name, or as an operator."""
_REDUCTIONS = {
    "add": "sum",
    "multiply": "prod",
    "maximum": "max",
    "minimum": "min",
    "logaddexp": "logsumexp",
}
_ACCUMULATIONS = {"add": "cumsum", "multiply": "cumprod"}
_LIBRARIES = ("numpy.", "math.", "scipy.special.")
_LIBRARY_ONLY = ("len", "sd", "variance")
"""Names in the library that stand for no function of NumPy's, SciPy's or math's."""
_NAMESAKES = (
    *(
        "numpy.random.",
        "numpy.ma.",
        "numpy.lib.scimath.",
        "numpy.polynomial.",
        "numpy.char.",
        "numpy.strings.",
    ),
    *("math.remainder", "numpy.linalg.trace", "numpy.linalg.diagonal", "scipy.special._basic."),
)
"""Prefixes of functions that share a name with one in the library, but mean something else."""


def _lengths(shape: Any) -> Sequence[Any]:
    return shape if isinstance(shape, tuple | list) else [shape]


def _joined(head: str) -> Callable[..., Traced]:
    def join(t: Trace, arrays: Any, axis: Any = 0) -> Traced:
        return t.call(head, list(arrays), axis=axis)

    return join


def _norm(t: Trace, x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Traced:
    how = {"axis": axis, "keepdims": keepdims} if axis is not None or keepdims else {}
    if ord is None:
        return t.call("norm", x, **how)
    if (axis is None and t.lifted(x).ndim != 1) or isinstance(ord, str) or not ord > 0:
        raise Untraceable(f"numpy.linalg.norm with ord={ord!r}")
    sizes = t.call("abs", x)
    if isinstance(ord, float) and ord == np.inf:
        return t.call("max", sizes, **how)
    found: Traced = t.call("sum", sizes**ord, **how) ** t.call("/", 1, ord)
    return found


def _inner(t: Trace, a: Any, b: Any) -> Traced:
    return t.call("dot", a, t.call("transpose", b))


def _vstack(t: Trace, arrays: Any) -> Traced:
    rows = [own if own.ndim > 1 else own.reshape(1, -1) for own in map(t.lifted, arrays)]
    return t.call("concatenate", rows)


def _linspace(t: Trace, start: Any, stop: Any, num: Any = 50) -> Traced:
    reach = t.call("-", stop, start)
    shares = t.call("arange", num) / t.call("maximum", num - 1, 1)
    found: Traced = start + shares[(..., *[None] * reach.ndim)] * reach
    return found


def _diag(t: Trace, x: Any) -> Traced:
    if t.lifted(x).ndim != 2:
        raise Untraceable("numpy.diag of a vector")
    return t.call("diagonal", x)


_REWRITTEN: dict[str, Callable[..., Any]] = {
    "asarray": lambda t, x: t.lifted(x),
    "asanyarray": lambda t, x: t.lifted(x),
    **dict.fromkeys(("array", "copy", "positive"), lambda t, x: t.lifted(x).copy()),
    "concatenate": _joined("concatenate"),
    "stack": _joined("stack"),
    "column_stack": lambda t, arrays: t.call("column_stack", list(arrays)),
    "vstack": _vstack,
    "hstack": lambda t, arrays: t.call(
        "concatenate", list(arrays), axis=int(t.lifted(arrays[0]).ndim > 1)
    ),
    "append": lambda t, a, b: t.call("concatenate", t.call("ravel", a), t.call("ravel", b)),
    "reshape": lambda t, x, shape: t.call("reshape", x, *_lengths(shape)),
    "ones": lambda t, shape: t.call("ones", *_lengths(shape)),
    "zeros": lambda t, shape: t.call("ones", *_lengths(shape)) * 0,
    "full": lambda t, shape, value: t.call("ones", *_lengths(shape)) * value,
    "ones_like": lambda t, x: t.call("ones", *t.lifted(x).shape),
    "zeros_like": lambda t, x: t.call("ones", *t.lifted(x).shape) * 0,
    "linspace": _linspace,
    "shape": lambda t, x: t.lifted(x).shape,
    "ndim": lambda t, x: t.lifted(x).ndim,
    "reciprocal": lambda t, x: t.call("/", 1, x),
    "exp2": lambda t, x: t.call("^", 2, x),
    "norm": _norm,
    "inner": _inner,
    "vdot": lambda t, a, b: t.call("dot", t.call("ravel", a), t.call("ravel", b)),
    "diag": _diag,
}
"""The functions that the library lacks, or calls otherwise, in terms of those that it has."""


def is_known(function: Any) -> bool:
    """Whether the function belongs to NumPy, scipy.special or math, and has a counterpart here."""
    name, full = getattr(function, "__name__", ""), full_name(function)
    is_theirs = full.startswith(_LIBRARIES) and not full.startswith(_NAMESAKES)
    if isinstance(function, np.ufunc):  # they need not say where they are from
        homes = (sys.modules.get(home) for home in ("numpy", "scipy.special"))
        is_theirs = any(getattr(home, name, None) is function for home in homes)
    has_counterpart = name in _REWRITTEN or name in _RENAMED or name in FUNCTIONS
    return is_theirs and has_counterpart and name not in _LIBRARY_ONLY


def full_name(function: Any) -> str:
    home = getattr(function, "__module__", None)
    name = getattr(function, "__name__", repr(function))
    return f"{home}.{name}" if home else name


def traced_call(
    trace: Trace, function: Any, args: Sequence[Any], keywords: Mapping[str, Any]
) -> Any:
    """Record a call of a library's function, or raise Untraceable."""
    if not is_known(function):
        raise Untraceable(full_name(function))
    if args and keywords.get("dtype") is not None and getattr(args[0], "is_mask", False):
        args, keywords = [args[0].astype(keywords["dtype"]), *args[1:]], {**keywords, "dtype": None}
    name, keywords = function.__name__, _without_dtype(function, keywords)
    if name not in _REWRITTEN:
        if keywords and name in _RENAMED and _RENAMED[name] not in FUNCTIONS:
            raise Untraceable(f"{full_name(function)} with {', '.join(keywords)}=")
        return trace.call(_RENAMED.get(name, name), *args, **keywords)
    try:
        return _REWRITTEN[name](trace, *args, **keywords)
    except TypeError:
        raise Untraceable(f"{full_name(function)} with these arguments") from None


def traced_ufunc(
    trace: Trace, ufunc: Any, method: str, inputs: Sequence[Any], keywords: Mapping[str, Any]
) -> Any:
    """Record a call of a ufunc, or of its `reduce`, `accumulate` or `outer`."""
    keywords = _without_dtype(ufunc, keywords)
    table = {"reduce": _REDUCTIONS, "accumulate": _ACCUMULATIONS}.get(method, {})
    if ufunc.__name__ in table:
        return trace.call(table[ufunc.__name__], *inputs, **{"axis": 0, **keywords})
    if keywords or method not in ("__call__", "outer"):
        how = f" with {', '.join(keywords)}=" if method == "__call__" else f".{method}"
        raise Untraceable(full_name(ufunc) + how)
    if method == "outer":
        inputs = [trace.lifted(inputs[0])[(..., *[None] * trace.lifted(inputs[1]).ndim)], inputs[1]]
    return traced_call(trace, ufunc, inputs, {})


def _without_dtype(function: Any, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Drop dtype=float64, which is taken to mean real numbers. Refuse others, as they round."""
    if (dtype := keywords.get("dtype")) is not None and np.dtype(dtype) != np.float64:
        raise Untraceable(f"{full_name(function)} with dtype={np.dtype(dtype)}")
    return {key: value for key, value in keywords.items() if key != "dtype"}
