"""What Python itself would get for the sums that a traced function does on lengths and constants.

`int(0.95 * len(x))` is 95 for 100 values, but with the double 0.95 taken exactly it is 94. The
function means the first, so a decision that involves no data follows Python.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

Plain = Callable[[], Any]
"""Gives an ordinary number or array. It is put off, as a length can be costly to find."""

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
    **{name: getattr(np, name) for name in ("sqrt", "log", "log2", "log10", "arange")},
}
DECIDING: dict[str, Callable[..., Any]] = {
    "//": operator.floordiv,
    "floor": np.floor,
    "ceil": np.ceil,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def plain_result(head: str, operands: Sequence[Plain | None]) -> Plain | None:
    function = _ARITHMETIC.get(head) or DECIDING.get(head)
    known = [operand for operand in operands if operand]
    if function is None or len(known) < len(operands):
        return None
    return cache(lambda: function(*(operand() for operand in known)))
