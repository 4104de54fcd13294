"""Run a tape over whole columns, in doubles, in MPFR or in balls.

Every step's result is a NumPy array: of length 1 where it does not depend on the row.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import gmpy2
import numpy as np
from flint import arb
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import Undecided
from certify.expressions.model import FUNCTIONS, Step
from certify.values.balls import to_ball
from certify.values.binary import nearest_float

Array = NDArray[Any]

_KEEP_FINITE = frozenset(("column", "neg", "add", "sub", "mul"))
"""These give finite balls from finite balls, since Arb's exponents have no limit."""


@dataclass(frozen=True, slots=True)
class Arithmetic:
    dtype: type
    convert: Callable[[mpq], Any]
    pi: Callable[[], Any]
    functions: Mapping[str, Callable[..., Any]]
    check: Callable[[Array], None] = lambda _: None
    """Called on the result of every step that could be the first not to be finite."""

    def array(self, numbers: Iterable[mpq]) -> Array:
        return np.fromiter(map(self.convert, numbers), self.dtype)

    def can_take(self, step: Step) -> bool:
        leaves = ("number", "parameter", "column", "integer_power")
        return step.operation in leaves or step.operation in self.functions


def evaluate(
    steps: Sequence[Step], arithmetic: Arithmetic, parameters: Array, columns: Sequence[Array]
) -> list[Array]:
    """The result of every step, at the precision in force."""
    results: list[Array] = []
    for operation, operands, literal in steps:
        match operation:
            case "number":
                result = arithmetic.array([literal])
            case "pi":
                result = np.array([arithmetic.pi()], dtype=arithmetic.dtype)
            case "parameter":
                result = parameters[literal : literal + 1]
            case "column":
                result = columns[literal]
            case "integer_power":
                result = integer_power(results[operands[0]], literal)
            case _:
                result = arithmetic.functions[operation](*(results[i] for i in operands))
        if operation not in _KEEP_FINITE:
            arithmetic.check(result)
        results.append(result)
    return results


def integer_power(base: Array, exponent: int) -> Array:
    # By multiplication, since Arb's power of a ball centred on zero is NaN.
    if exponent < 0:
        return 1 / integer_power(base, -exponent)
    if exponent <= 1:
        return base if exponent else base * 0 + 1
    half = integer_power(base, exponent // 2)
    square: Array = half * half
    return square * base if exponent % 2 else square


def _require_finite(balls: Array) -> None:
    # Checked step by step, because Arb's atan, sin and tanh can hide an unbounded operand.
    if not all(map(arb.is_finite, balls)):
        raise Undecided("the model or a derivative of it is not finite throughout the box")


def _ball_power(base: arb, exponent: arb) -> arb:
    if base.is_zero():
        return base if exponent > 0 else arb.nan()
    return base**exponent


def _elementwise(functions: Mapping[str, Callable[..., Any]]) -> dict[str, Callable[..., Any]]:
    return {
        name: np.frompyfunc(function, 2 if name == "pow" else 1, 1)
        for name, function in functions.items()
    }


OPERATORS = {
    "neg": np.negative,
    "abs": np.absolute,
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
}
_TRANSCENDENTAL = [name for name in FUNCTIONS if name not in OPERATORS]

RATIONALS = Arithmetic(
    object,
    mpq,
    NotImplemented,
    OPERATORS | _elementwise({"inverse_or_zero": lambda u: 1 / u if u else u}),
)
"""Exact arithmetic, for the formulas whose every step it `can_take`."""

DOUBLES = Arithmetic(
    np.float64,
    nearest_float,
    lambda: np.pi,
    OPERATORS
    | {name: getattr(np, name) for name in _TRANSCENDENTAL}
    | {
        "pow": np.power,
        "log_or_zero": lambda u: np.where(u == 0, 0, np.log(u)),
        "inverse_or_zero": lambda u: np.where(u == 0, 0, 1 / u),
    },
)

MPFR = Arithmetic(
    object,
    gmpy2.mpfr,
    gmpy2.const_pi,
    OPERATORS
    | _elementwise(
        {name: getattr(gmpy2, name) for name in _TRANSCENDENTAL}
        | {
            "pow": pow,
            "log_or_zero": lambda u: gmpy2.log(u) if u else u,
            "inverse_or_zero": lambda u: 1 / u if u else u,
        }
    ),
)

BALLS = Arithmetic(
    object,
    to_ball,
    arb.pi,
    OPERATORS
    | _elementwise(
        {name: getattr(arb, name) for name in _TRANSCENDENTAL if hasattr(arb, name)}
        | {
            "log2": lambda u: u.log() / arb.const_log2(),
            "log10": lambda u: u.log() / arb.const_log10(),
            "pow": _ball_power,
            "log_or_zero": lambda u: u if u.is_zero() else u.log(),
            "inverse_or_zero": lambda u: u if u.is_zero() else 1 / u,
        }
    ),
    _require_finite,
)
