"""The functions for a formula's second opinion: NumPy's, on arrays of mpmath's numbers."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

Function = Callable[..., Any]

_COUNTS = ("axis", "keepdims", "rowvar", "n", "shift", "lengths")
"""The parameters that are whole numbers."""
_OF_TRUTHS = ("maximum", "minimum", "abs", "sort", "max", "min")
"""The functions that return booleans when they are given booleans."""
_ARRANGING: dict[str, Function] = {
    "stack": lambda *arrays, axis=0: np.stack(arrays, axis),
    "concatenate": lambda *arrays, axis=0: np.concatenate(list(map(np.atleast_1d, arrays)), axis),
    "column_stack": lambda *arrays: np.column_stack(arrays),
    "reshape": lambda x, *lengths: np.reshape(x, lengths),
    "arange": lambda *lengths: np.arange(*lengths),
    "ones": lambda *lengths: np.ones(lengths, int),
    "len": lambda x: len(x),
    "size": lambda x, axis=None: np.size(x, axis),
    "ravel": lambda x: np.ravel(x),
    "transpose": lambda x: np.transpose(x),
    "diagonal": lambda x: np.diagonal(x),
    "flip": lambda x, axis=None: np.flip(x, axis),
    "roll": lambda x, shift, axis=None: np.roll(x, shift, axis),
    "where": lambda condition, if_so, if_not: np.where(condition, if_so, if_not),
}
"""The functions that count, make or move entries, and so leave their types alone."""


def whole(value: Any) -> Any:
    """An index or a count as NumPy wants it. None and truths stay as they are."""
    array = np.asarray(value)
    if value is None or array.dtype == bool:
        return value
    return np.asarray(np.frompyfunc(lambda x: round(float(x)), 1, 1)(array), int)[()]


class SecondFunctions:
    def __init__(self, mp: Any) -> None:
        self._mp = mp
        self._scalars, self._arrays = _of_numbers(mp), self._of_arrays()

    def numbers(self, value: Any) -> Any:
        """The value as an array of mpmath's numbers, even if it held booleans or integers."""
        array = np.asarray(value)
        plain = array.astype(int) if array.dtype == bool else array
        return np.asarray(np.frompyfunc(self._mp.mpf, 1, 1)(plain.astype(object)), object)

    def call(self, name: str, operands: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        arrays = operands if name.endswith("imum") else operands[:1]
        if name in _OF_TRUTHS and all(np.asarray(each).dtype == bool for each in arrays):
            return np.asarray(
                self.call(name, [self.numbers(operands[0]), *operands[1:]], keywords), bool
            )
        function = _ARRANGING.get(name) or self._arrays.get(name)
        if function is None:
            return self._each(name, operands, keywords)
        bound = inspect.signature(function).bind(*operands, **keywords)
        for key, value in bound.arguments.items():
            if key in _COUNTS:
                bound.arguments[key] = (
                    tuple(map(whole, value)) if key == "lengths" else whole(value)
                )
            elif name not in _ARRANGING and value is not None:
                bound.arguments[key] = self.numbers(value)
        return function(*bound.args, **bound.kwargs)

    def _each(self, name: str, operands: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        """Apply a function of single numbers to each entry. NaN means no real value."""
        mp, name = self._mp, name.replace("arc", "a")
        function = self._scalars.get(name) or getattr(mp, name)

        def real(*numbers: Any) -> Any:
            by_name = dict(zip(keywords, numbers[len(operands) :], strict=True))
            try:
                found = function(*numbers[: len(operands)], **by_name)
            except (ValueError, ZeroDivisionError):
                return mp.nan
            return mp.nan if isinstance(found, mp.mpc) else mp.mpf(found)

        given = list(map(self.numbers, [*operands, *keywords.values()]))
        return np.frompyfunc(real, len(given), 1)(*given)

    def _of_arrays(self) -> dict[str, Function]:
        def each(name: str, *operands: Any) -> Any:
            return self._each(name, operands, {})

        def along(reduce: Function) -> Function:
            def reduced(x: Any, axis: Any = None, *, keepdims: Any = 0) -> Any:
                return reduce(x, axis=axis, keepdims=bool(keepdims))

            return reduced

        def mean(x: Any, axis: Any, keepdims: bool) -> Any:
            return each("divide", np.sum(x, axis, keepdims=keepdims), np.size(x, axis))

        def var(x: Any, axis: Any = None, *, ddof: Any = 0, keepdims: Any = 0) -> Any:
            squares = np.square(x - mean(x, axis, True)).sum(axis, keepdims=bool(keepdims))
            return each("divide", squares, np.size(x, axis) - ddof)

        def average(x: Any, axis: Any = None, weights: Any = 1) -> Any:
            w = np.ones(x.shape, int) if weights is None else weights
            if np.ndim(w) == 1 < x.ndim:
                w = np.expand_dims(w, [each for each in range(x.ndim) if each != axis % x.ndim])
            return each("divide", np.sum(w * x, axis), np.broadcast_to(w, x.shape).sum(axis))

        def cov(x: Any, y: Any = None, rowvar: Any = 1, *, ddof: Any = 1) -> Any:
            given = [own for own in (x, y) if own is not None]
            rows = np.vstack([own if rowvar else own.T for own in given])
            d = rows - mean(rows, 1, True)
            return np.squeeze(each("divide", d.dot(d.T), rows.shape[1] - ddof))

        def corrcoef(x: Any, y: Any = None, rowvar: Any = 1) -> Any:
            covariances = np.atleast_2d(cov(x, y, rowvar))
            sd = each("sqrt", covariances.diagonal())
            return np.squeeze(each("divide", covariances, np.outer(sd, sd)))

        plain = ("sum", "prod", "max", "min", "ptp", "median", "count_nonzero")
        return {name: along(getattr(np, name)) for name in plain} | {
            "any": along(lambda x, **how: np.any(x != 0, **how)),
            "all": along(lambda x, **how: np.all(x != 0, **how)),
            "mean": along(mean),
            "norm": along(lambda x, **how: each("sqrt", np.sum(x * x, **how))),
            "logsumexp": along(lambda x, **how: each("log", np.sum(each("exp", x), **how))),
            "var": var,
            "std": lambda x, axis=None, *, ddof=0, keepdims=0: each(
                "sqrt", var(x, axis, ddof=ddof, keepdims=keepdims)
            ),
            "variance": lambda x, axis=None: var(x, axis, ddof=1),
            "sd": lambda x, axis=None: each("sqrt", var(x, axis, ddof=1)),
            "clip": lambda x, low, high: np.clip(x, low, high),
            "average": average,
            "cov": cov,
            "corrcoef": corrcoef,
            "sort": lambda x, axis=-1: np.sort(x, axis),
            "cumsum": lambda x, axis=None: np.cumsum(x, axis),
            "cumprod": lambda x, axis=None: np.cumprod(x, axis),
            "diff": lambda x, n=1, axis=-1: np.diff(x, n, axis),
            "dot": lambda a, b: np.dot(a, b),
            "matmul": lambda a, b: np.dot(a, b),
            "outer": lambda a, b: np.outer(a, b),
            "trace": lambda x: np.trace(x),
        }


def _of_numbers(mp: Any) -> dict[str, Function]:
    """The functions of single numbers that mpmath lacks, or defines otherwise.

    Comparisons and `floor` take numbers that agree to three quarters of their digits as equal.
    """

    def order(a: Any, b: Any) -> Any:
        return 0 if mp.almosteq(a, b, mp.eps**0.75, 0) else mp.sign(a - b)

    def floor(x: Any) -> Any:
        return mp.floor(x) if order(x, mp.nint(x)) else mp.nint(x)

    def lgamma(x: Any) -> Any:
        return mp.re(mp.loggamma(x))

    return {
        "order": order,
        "divide": lambda a, b: a / b,
        "floor_divide": lambda a, b: floor(a / b),
        "mod": lambda a, b: a - b * floor(a / b),
        "floor": floor,
        "ceil": lambda x: -floor(-x),
        "abs": lambda x: abs(x),
        "maximum": lambda a, b: max(a, b),
        "minimum": lambda a, b: min(a, b),
        "square": lambda x: x * x,
        "hypot": lambda a, b: mp.hypot(a, b),
        "log2": lambda x: mp.log(x, 2),
        "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
        "logaddexp": lambda a, b: max(a, b) + mp.log1p(mp.exp(-abs(a - b))),
        "expit": lambda x: mp.sigmoid(x),
        "logit": lambda p: mp.log(p) - mp.log1p(-p),
        "xlogy": lambda x, y: x and x * mp.log(y),
        "xlog1py": lambda x, y: x and x * mp.log1p(y),
        "lgamma": lgamma,
        "gammaln": lgamma,
        "betaln": lambda a, b: mp.log(abs(mp.beta(a, b))),
        "factorial": lambda n: mp.factorial(n),
        "log_erfc": lambda x: mp.log(mp.erfc(x)),
        "ndtr": lambda x: mp.ncdf(x),
        "log_ndtr": lambda x: mp.log1p(-mp.ncdf(-x)) if x > 0 else mp.log(mp.ncdf(x)),
    }
