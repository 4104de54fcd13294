"""Run a tape over whole columns, in doubles, in MPFR or in balls.

Every step's result is a NumPy array: of length 1 where it does not depend on the row.

In balls, a row's result is NaN unless the step is defined throughout the box, and every comparison
that it uses has one result there. Only `where` drops a NaN, from the branch that it does not take.
So a finite result vouches for all the steps that led to it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from flint import arb
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.expressions.model import COMPARISONS, FUNCTIONS, Step
from certify.values.balls import to_ball
from certify.values.binary import nearest_float

Array = NDArray[Any]

_KEEP_FINITE = frozenset(("column", "neg", "add", "sub", "mul"))
"""These give finite balls from finite balls, since Arb's exponents have no limit."""


@dataclass(frozen=True, slots=True)
class Arithmetic:
    """A kind of number: how to make one from a rational, and each operation on arrays of them."""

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


@np.errstate(all="ignore")  # a NaN is a result here, and may be in a branch that is not taken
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


def _mark_unbounded(balls: Array) -> None:
    """Make unbounded balls NaN, which later steps keep. Zero times an unbounded ball may be 0."""
    if not all(map(arb.is_finite, balls)):
        balls[[not ball.is_finite() for ball in balls]] = arb.nan()


def _if_finite(function: Callable[..., arb], *balls: arb) -> arb:
    """NaN unless every operand is finite, since Arb's atan, sin and tanh would hide a NaN."""
    return function(*balls) if all(map(arb.is_finite, balls)) else arb.nan()


def _truth(is_true: bool, is_false: bool) -> arb:
    """A comparison in balls: 1 or 0 if it is decided, and otherwise NaN."""
    return arb(1) if is_true else arb(0) if is_false else arb.nan()


def _ball_power(base: arb, exponent: arb) -> arb:
    if base.is_zero():
        return base if exponent > 0 else arb.nan()
    return base**exponent


def _where(nan: Any, condition: Array, if_true: Array, if_false: Array) -> Array:
    return np.where(condition == 0, if_false, np.where(condition > 0, if_true, nan))


def _compared(comparison: np.ufunc, u: Array, v: Array) -> Array:
    """A comparison of doubles that is NaN if an operand is. Only NaN differs from itself."""
    return np.where((u != u) | (v != v), np.nan, comparison(u, v))


def _special(name: str, u: Array) -> Array:
    from scipy import special  # slow to load, and few models need it

    return np.asarray(getattr(special, name)(u))


def _elementwise(functions: Mapping[str, Callable[..., Any]]) -> dict[str, Callable[..., Any]]:
    return {
        name: np.frompyfunc(function, 2 if name in ("pow", "min", "max", *COMPARISONS) else 1, 1)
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
    | {name: getattr(np, name, partial(_special, name)) for name in _TRANSCENDENTAL}
    | {name: partial(_compared, getattr(np, name)) for name in COMPARISONS}
    | {
        "where": partial(_where, np.nan),
        "min": np.minimum,
        "max": np.maximum,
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
    | {"where": partial(_where, gmpy2.nan())}
    | _elementwise(
        {name: getattr(gmpy2, name) for name in _TRANSCENDENTAL}
        | {
            "pow": pow,
            "less": lambda u, v: gmpy2.nan() if gmpy2.is_unordered(u, v) else gmpy2.mpfr(u < v),
            "equal": lambda u, v: gmpy2.nan() if gmpy2.is_unordered(u, v) else gmpy2.mpfr(u == v),
            "min": lambda u, v: gmpy2.nan() if gmpy2.is_unordered(u, v) else min(u, v),
            "max": lambda u, v: gmpy2.nan() if gmpy2.is_unordered(u, v) else max(u, v),
            "log_or_zero": lambda u: gmpy2.log(u) if u else u,
            "inverse_or_zero": lambda u: 1 / u if u else u,
        }
    ),
)

_OF_BALLS: dict[str, Callable[..., arb]] = {
    **{name: getattr(arb, name) for name in _TRANSCENDENTAL if hasattr(arb, name)},
    "log2": lambda u: u.log() / arb.const_log2(),
    "log10": lambda u: u.log() / arb.const_log10(),
    "pow": _ball_power,
    "log_or_zero": lambda u: u if u.is_zero() else u.log(),
    "inverse_or_zero": lambda u: u if u.is_zero() else 1 / u,
    # Arb's relations are true only if they hold of all the points in both balls.
    "less": lambda u, v: _truth(u < v, u >= v),
    "equal": lambda u, v: _truth(u == v, u != v),
    "min": lambda u, v: u if u <= v else v if v <= u else u.min(v),
    "max": lambda u, v: u if u >= v else v if v >= u else u.max(v),
}

BALLS = Arithmetic(
    object,
    to_ball,
    arb.pi,
    OPERATORS
    | {"where": partial(_where, arb.nan())}
    | _elementwise({name: partial(_if_finite, of) for name, of in _OF_BALLS.items()}),
    _mark_unbounded,
)
