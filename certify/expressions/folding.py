"""Work out in rationals the parts of a formula that involve no parameter.

In balls, x − 0.1 at x = 0.1 is only *near* zero, and its square root cannot be enclosed. Nor could
x ≤ 0.1 be decided there.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from certify.expressions.evaluation import OPERATORS, Array
from certify.expressions.model import COMPARISONS, Step
from certify.expressions.structure import steps_needed
from certify.values.decimals import Column

_RATIONAL: dict[str, Callable[..., Any]] = OPERATORS | {
    "integer_power": pow,
    "less": np.frompyfunc(lambda u, v: mpq(int(u < v)), 2, 1),
    "equal": np.frompyfunc(lambda u, v: mpq(int(u == v)), 2, 1),
    "where": lambda condition, u, v: np.where(condition == 1, u, v),
    "min": np.minimum,
    "max": np.maximum,
}
_MAX_BITS = 100_000  # beyond this a step is left to be rounded like any other


def folded_sums(
    steps: Sequence[Step], data: Sequence[Column]
) -> tuple[dict[int, Step], list[Column]]:
    """Precompute the rational parts of a tape as extra columns.

    Returns the steps that read them, by the position that each replaces, and then all the columns.
    """
    sums = _exact_sums(steps, data)
    reads = {at: Step("column", (), column) for column, at in enumerate(sums, len(data))}
    return reads, [*data, *sums.values()]


def _exact_sums(steps: Sequence[Step], columns: Sequence[Column]) -> dict[int, Column]:
    """By position, the exact result of each step that is worth folding: one number, or n."""
    known: dict[int, Array] = {}
    wanted = _worth_folding(steps)
    for position in steps_needed(steps, wanted):
        operation, operands, literal = steps[position]
        if operation in ("number", "column"):
            numbers = [literal] if operation == "number" else columns[literal]
            known[position] = np.fromiter(numbers, object)
        elif all(operand in known for operand in operands):
            arguments = [known[operand] for operand in operands]
            if sum(map(_bits, arguments)) * abs(literal or 1) > _MAX_BITS:
                continue
            exponent = [] if literal is None else [literal]
            try:
                known[position] = _RATIONAL[operation](*arguments, *exponent)
            except ZeroDivisionError:
                continue
    return {at: tuple(known[at]) for at in known if at in wanted}


def _worth_folding(steps: Sequence[Step]) -> set[int]:
    """The rational steps that are sums, comparisons, or the computed arguments of functions."""
    rational: set[int] = set()
    for at, (operation, operands, _) in enumerate(steps):
        if operation in ("number", "column", *_RATIONAL) and rational.issuperset(operands):
            rational.add(at)
    arguments_of_functions = {i for s in steps if s.operation not in _RATIONAL for i in s.operands}
    return {
        at
        for at in rational
        if steps[at].operation in ("add", "sub", *COMPARISONS)
        or (steps[at].operands and at in arguments_of_functions)
    }


def _bits(numbers: Array) -> int:
    return int(max(x.numerator.bit_length() + x.denominator.bit_length() for x in numbers))
