"""Evaluate a residual formula and its gradient in compiled code, by reverse differentiation.

Interpreting a list of steps lets one cached compilation serve every model.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kernels.compiling import Floats, compiled

Steps = Sequence[tuple[str, float] | tuple[str, int, int]]

_LEAVES = ("number", "parameter", "column")
_BINARY = ("add", "sub", "mul", "div", "pow")
_UNARY = (
    *("neg", "abs", "sqrt", "exp", "expm1", "log", "log1p", "log2", "log10"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
)
_OPERATIONS = _LEAVES + _BINARY + _UNARY
_NUMBER, _PARAMETER, _COLUMN, _ADD, _SUB, _MUL, _DIV, _POW = range(8)
_NEG, _ABS, _SQRT, _EXP, _EXPM1, _LOG, _LOG1P, _LOG2, _LOG10 = range(8, 17)
_SIN, _COS, _TAN, _ASIN, _ACOS, _ATAN, _SINH, _COSH, _TANH = range(17, 26)


def assemble(steps: Steps, *, parameters: int, columns: int) -> tuple[NDArray[np.int64], Floats]:
    """A row of code for each step (its operation and two operands), and each step's constant."""
    if not isinstance(steps, list | tuple) or not steps:
        raise ValueError("the residual must be a list of steps, such as [('parameter', 0), ...]")
    code, numbers = np.zeros((len(steps), 3), np.int64), np.zeros(len(steps))
    for position, (operation, *operands) in enumerate(steps):
        if operation not in _OPERATIONS or len(operands) != (2 if operation in _BINARY else 1):
            raise ValueError(f"step {position}: no operation {operation!r} with these operands")
        code[position, 0] = _OPERATIONS.index(operation)
        if operation == "number":
            numbers[position] = operands[0]
            continue
        limit = {"parameter": parameters, "column": columns}.get(operation, position)
        if not all(operand in range(limit) for operand in operands):
            raise ValueError(f"step {position}: its operands must be whole numbers below {limit}")
        code[position, 1:] = operands
    return code, numbers


@compiled
def linearise(code: NDArray[np.int64], numbers: Floats, data: Floats, b: Floats) -> Floats:
    """The columns of [J −r] as rows, at the parameters `b`."""
    a = np.zeros((len(b) + 1, len(data)))
    value = numbers.copy()
    partials = np.zeros((len(code), 2))
    for i in range(len(data)):
        for s in range(len(code)):
            operation, u, v = code[s, 0], code[s, 1], code[s, 2]
            if operation == _PARAMETER:
                value[s] = b[u]
            elif operation == _COLUMN:
                value[s] = data[i, u]
            elif operation != _NUMBER:
                value[s], partials[s, 0], partials[s, 1] = _apply(operation, value[u], value[v])
        a[-1, i] = -value[-1]
        adjoint = np.zeros(len(code))
        adjoint[-1] = 1
        for s in range(len(code) - 1, -1, -1):
            if code[s, 0] == _PARAMETER:
                a[code[s, 1], i] += adjoint[s]
            elif code[s, 0] > _COLUMN and adjoint[s] != 0:
                for side in range(2):
                    if partials[s, side] != 0:  # keeps an infinite slope at x = 0 from spreading
                        adjoint[code[s, 1 + side]] += adjoint[s] * partials[s, side]
    return a


@compiled
def _apply(operation: int, u: float, v: float) -> tuple[float, float, float]:
    """An operation's result and its derivatives by u and by v."""
    if operation == _ADD:
        return u + v, 1.0, 1.0
    if operation == _SUB:
        return u - v, 1.0, -1.0
    if operation == _MUL:
        return u * v, v, u
    if operation == _DIV:
        return u / v, 1 / v, -(u / v) / v
    if operation == _POW:
        power = u**v
        return power, v * u ** (v - 1), power * np.log(u) if u != 0 else 0.0
    result, slope = _function(operation, u)
    return result, slope, 0.0


@compiled
def _function(operation: int, u: float) -> tuple[float, float]:
    if operation == _NEG:
        return -u, -1.0
    if operation == _ABS:
        return abs(u), np.sign(u)
    if operation == _SQRT:
        return np.sqrt(u), 0.5 / np.sqrt(u)
    if operation == _EXP:
        return np.exp(u), np.exp(u)
    if operation == _EXPM1:
        return np.expm1(u), np.exp(u)
    if operation == _LOG:
        return np.log(u), 1 / u
    if operation == _LOG1P:
        return np.log1p(u), 1 / (1 + u)
    if operation == _LOG2:
        return np.log2(u), 1 / (u * np.log(2.0))
    if operation == _LOG10:
        return np.log10(u), 1 / (u * np.log(10.0))
    if operation == _SIN:
        return np.sin(u), np.cos(u)
    if operation == _COS:
        return np.cos(u), -np.sin(u)
    if operation == _TAN:
        return np.tan(u), 1 / np.cos(u) ** 2
    if operation == _ASIN:
        return np.arcsin(u), 1 / np.sqrt(1 - u * u)
    if operation == _ACOS:
        return np.arccos(u), -1 / np.sqrt(1 - u * u)
    if operation == _ATAN:
        return np.arctan(u), 1 / (1 + u * u)
    if operation == _SINH:
        return np.sinh(u), np.cosh(u)
    if operation == _COSH:
        return np.cosh(u), np.sinh(u)
    return np.tanh(u), 1 / np.cosh(u) ** 2
