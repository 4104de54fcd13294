"""Python's own results for arithmetic on lengths and constants in a traced function.

`int(0.95 * len(x))` is 95 for 100 values, but is 94 if the double 0.95 is taken exactly. The
function's author means 95, so a decision that involves no data is made as Python would make it.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

Plain = Callable[[], Any]
"""Gives an ordinary Python number or array. It is lazy, as a length can be costly to find."""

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
"""The operations that jump, for which Python's result replaces the exact one."""


def plain_result(head: str, operands: Sequence[Plain | None]) -> Plain | None:
    """The operation as Python would do it, or None if it is unknown or an operand involves data."""
    function = _ARITHMETIC.get(head) or DECIDING.get(head)
    known = [operand for operand in operands if operand]
    if function is None or len(known) < len(operands):
        return None
    return cache(lambda: function(*(operand() for operand in known)))
