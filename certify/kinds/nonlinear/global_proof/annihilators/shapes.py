"""Recognise a formula as a ratio of polynomials in one column x, or as a sum of exponentials.

By induction along the tape, each step is given a shape that holds for all real parameters at which
the step is defined. A shape may allow more functions than the step can be, and never fewer.

- `Ratio`: p(x)/q(x), with known sets of powers. Nothing is cancelled, so q(x) ≠ 0 wherever the
  formula is defined: the denominator of (p₁/q₁)/(p₂/q₂) is q₁p₂, and p₂ vanishes only with the
  divisor. Where a row's value is a limit in x, q f = p holds by continuity.
- `Exponentials`: Σ pᵣ(x) exp(r x) for all real x, with a bound on each degree, over a set of
  complex rates r that is closed under conjugation.

An operation with no rule has the shape None, which claims nothing. Piecewise steps have no rule,
and a function such as erf or log has one only where its argument is free of x.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from certify.expressions.derivatives import derivative
from certify.expressions.model import FUNCTIONS, Step, Tape

Shape = TypeVar("Shape")

_MOST_TERMS = 24
_KNOWN = frozenset(
    ("number", "parameter", "pi", "neg", "add", "sub", "mul", "div", "pow", "integer_power")
).union(FUNCTIONS)
"""The operations that can have a shape. Any of them, applied to constants, gives a constant."""


class Ratio(NamedTuple):
    """The step is p(x) / q(x), where p and q have only these powers of x.

    Their coefficients depend on the parameters alone, and q(x) ≠ 0 wherever the step is defined.
    """

    above: frozenset[int]
    below: frozenset[int]


class Rate(NamedTuple):
    """The number Σ k s + i Σ k s. Each s is the position of a step that is the same for every x."""

    real: tuple[tuple[int, int], ...] = ()
    """Sorted pairs (s, k), with no k zero."""
    imaginary: tuple[tuple[int, int], ...] = ()

    def plus(self, other: "Rate") -> "Rate":
        return Rate(_merged(self.real, other.real), _merged(self.imaginary, other.imaginary))

    def conjugate(self) -> "Rate":
        return Rate(self.real, tuple((s, -k) for s, k in self.imaginary))

    def negated(self) -> "Rate":
        return Rate(tuple((s, -k) for s, k in self.real), self.conjugate().imaginary)


Exponentials = dict[Rate, int]
"""For all real x, the step is Σ p(x) exp(r x) over these rates r. Each is mapped to the number of
coefficients of its complex polynomial p. A rate and its conjugate always come together, with the
same count."""

_CONSTANT_RATIO = Ratio(frozenset([0]), frozenset([0]))
_CONSTANT, _AFFINE = {Rate(): 1}, {Rate(): 2}


def as_ratio(steps: Sequence[Step], x: Step) -> Ratio | None:
    """The shape of the last step."""

    def rule(step: Step, shapes: list[Ratio]) -> Ratio | None:
        match step.operation, shapes:
            case "neg", [a]:
                return a
            case "add" | "sub", [a, b]:
                above = _powers(a.above, b.below) | _powers(b.above, a.below)
                return _if_small(Ratio(above, _powers(a.below, b.below)))
            case "mul", [a, b]:
                return _ratio_product(a, b)
            case "div", [a, b]:
                return _ratio_product(a, Ratio(b.below, b.above))
            case "integer_power", [a]:
                base = a if step.literal >= 0 else Ratio(a.below, a.above)
                return _power(base, abs(step.literal), _CONSTANT_RATIO, _ratio_product)
        return None

    return _last_shape(steps, x, Ratio(frozenset([1]), frozenset([0])), _CONSTANT_RATIO, rule)


def as_exponentials(tape: Tape, x: Step) -> Exponentials | None:
    """The shape of the last step. The steps that its rates name are added to the tape."""

    def slope_of(position: int) -> int:
        return derivative(tape, position, x)

    def rule(step: Step, shapes: list[Exponentials]) -> Exponentials | None:
        match step.operation, shapes:
            case "neg", [a]:
                return a
            case "add" | "sub", [a, b]:
                return {rate: max(a.get(rate, 0), b.get(rate, 0)) for rate in a | b}
            case "mul", [a, b]:
                return _exponential_product(a, b)
            case "div", [a, b] if inverse := _exponential_inverse(b):
                return _exponential_product(a, inverse)
            case "integer_power", [a]:
                base = a if step.literal >= 0 else _exponential_inverse(a)
                return base and _power(base, abs(step.literal), _CONSTANT, _exponential_product)
            case "pow", [a, b] if (a, b) == (_CONSTANT, _AFFINE):
                if _is_positive(tape.steps[step.operands[0]]):
                    logarithm = tape.record("log", step.operands[0])
                    slope = tape.record("mul", logarithm, slope_of(step.operands[1]))
                    return {Rate(real=((slope, 1),)): 1}
            case "exp" | "expm1" | "sinh" | "cosh" | "sin" | "cos", [a] if a == _AFFINE:
                return _of_function(step.operation, slope_of(step.operands[0]))
        return None

    return _last_shape(tuple(tape.steps), x, _AFFINE, _CONSTANT, rule)


def exact_value_at_zero(steps: Sequence[Step]) -> mpq | None:
    """The last step's value where the columns are zero, if all parameters give the same.

    It holds wherever the step is defined there. A value that is not known is represented by a step
    that has it, so that a − a is still seen to be 0.
    """
    values: list[mpq | Step] = []
    for step in steps:
        value: mpq | Step
        match step.operation, [values[i] for i in step.operands]:
            case "number", []:
                value = step.literal
            case ("column", []) | ("neg" | "sin" | "sinh" | "expm1", [0]):
                value = mpq(0)
            case ("mul", [0, _] | [_, 0]) | ("div", [0, _]):
                value = mpq(0)
            case "sub", [a, b] if a == b:
                value = mpq(0)
            case "exp" | "cos" | "cosh", [0]:
                value = mpq(1)
            case ("mul", [1, a]) | ("mul" | "div", [a, 1]):
                value = a
            case ("add", [0, a]) | ("add" | "sub", [a, 0]):
                value = a
            case _:
                value = step
        values.append(value)
    return None if isinstance(values[-1], Step) else values[-1]


def _last_shape(
    steps: Sequence[Step],
    x: Step,
    of_x: Shape,
    of_constant: Shape,
    rule: Callable[[Step, list[Shape]], Shape | None],
) -> Shape | None:
    """The shape of the last step. `rule` gives a step's shape from those of its operands."""
    shapes: dict[int, Shape] = {}
    constants: set[int] = set()
    for position, step in enumerate(steps):
        if step == x:
            shapes[position] = of_x
        elif step.operation not in _KNOWN or not all(i in shapes for i in step.operands):
            continue
        elif constants.issuperset(step.operands):
            shapes[position] = of_constant
            constants.add(position)
        elif shape := rule(step, [shapes[i] for i in step.operands]):
            shapes[position] = shape
    return shapes.get(len(steps) - 1)


def _power(
    base: Shape, exponent: int, one: Shape, times: Callable[[Shape, Shape], Shape | None]
) -> Shape | None:
    result: Shape | None = one
    for _ in range(exponent):
        result = result and times(result, base)
    return result


def _powers(a: frozenset[int], b: frozenset[int]) -> frozenset[int]:
    """The powers of x in a product."""
    return frozenset(j + k for j, k in product(a, b))


def _ratio_product(a: Ratio, b: Ratio) -> Ratio | None:
    return _if_small(Ratio(_powers(a.above, b.above), _powers(a.below, b.below)))


def _if_small(ratio: Ratio) -> Ratio | None:
    return ratio if max(ratio.above | ratio.below) < _MOST_TERMS else None


def _exponential_product(a: Exponentials, b: Exponentials) -> Exponentials | None:
    terms: Exponentials = {}
    for r, s in product(a, b):
        terms[r.plus(s)] = max(terms.get(r.plus(s), 0), a[r] + b[s] - 1)
    return terms if sum(terms.values()) <= _MOST_TERMS else None


def _exponential_inverse(a: Exponentials) -> Exponentials | None:
    """The shape of the reciprocal, which only a single term c exp(r x) has."""
    return {rate.negated(): 1 for rate in a} if list(a.values()) == [1] else None


def _of_function(function: str, slope: int) -> Exponentials:
    """The shape of this function of c + slope × x."""
    rate = Rate(imaginary=((slope, 1),)) if function in ("sin", "cos") else Rate(((slope, 1),))
    if function == "exp":
        return {rate: 1}
    return {rate: 1, Rate() if function == "expm1" else rate.negated(): 1}


def _is_positive(step: Step) -> bool:
    return step.operation == "exp" or (step.operation == "number" and step.literal > 0)


def _merged(*sums: tuple[tuple[int, int], ...]) -> tuple[tuple[int, int], ...]:
    total: dict[int, int] = {}
    for terms in sums:
        for s, k in terms:
            total[s] = total.get(s, 0) + k
    return tuple(sorted((s, k) for s, k in total.items() if k))
