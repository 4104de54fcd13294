"""Find the step that is to blame where a model is not finite, and say so in the formula's words.

Nothing here proves anything: it only ever explains a refusal, or brings one forward.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from flint import arb

from certify.expressions.evaluation import DOUBLES, Array
from certify.expressions.model import COMPARISONS, Model, Step
from certify.expressions.structure import nonzero_operands, parameters_of
from certify.text import shortened


def _infinite_is_undefined(result: Array) -> None:
    if (is_infinite := np.isinf(result)).any():
        result[is_infinite] = np.nan


STRICT_DOUBLES = replace(DOUBLES, check=_infinite_is_undefined)
"""Doubles in which an infinity is NaN, so that 1/(1/0) is undefined, as it is in balls."""


def always_undefined(steps: Sequence[Step], results: Sequence[Array]) -> Array:
    """For each row, a step that leaves the last one undefined for all parameters, or else −1.

    It reads only the results that involve no parameter, and of those only the sign, or NaN.
    """
    blamed: list[Array] = []
    is_zero: list[Array] = []
    uses = parameters_of(steps)
    for at, step in enumerate(steps):
        operation, operands, _ = step
        causes, vanishes = [blamed[i] for i in operands], np.array([False])
        if operation == "where":
            in_both = np.where(causes[2] < 0, -1, causes[1])
            taken = np.where(results[operands[0]] == 1, causes[1], causes[2])
            causes[1:] = [in_both if uses[operands[0]] else taken]
        if not uses[at]:
            vanishes = results[at] == 0
            causes.append(np.where(np.isnan(results[at]), at, -1))
        elif operation in ("mul", "div", "neg"):
            vanishes = is_zero[operands[0]] | (is_zero[operands[-1]] & (operation == "mul"))
        elif operation == "pow" and not uses[operands[0]]:
            causes.append(np.where(results[operands[0]] < 0, at, -1))
        causes += [np.where(is_zero[i], at, -1) for i in nonzero_operands(step)]
        blamed.append(reduce(_first_blamed, causes, np.array([-1])))
        is_zero.append(vanishes)
    return blamed[-1]


def _first_blamed(first: Array, second: Array) -> Array:
    return np.where(first < 0, second, first)


def sign_or_nan(ball: arb) -> float:
    """A ball's sign, for `always_undefined`. A ball that may be positive counts as positive."""
    return np.nan if not ball.is_finite() else 0 if ball.is_zero() else -1 if ball < 0 else 1


def first_not_finite(steps: Sequence[Step], row: Sequence[arb], position: int) -> int:
    """Trace this step's NaN back to the step where it arose, given each step's ball in one row."""
    while causes := [i for i in _operands_used(steps[position], row) if not row[i].is_finite()]:
        position = causes[0]
    return position


def first_kink(steps: Sequence[Step], row: Sequence[arb]) -> int | None:
    """A step that the last one uses, and that may have no derivative by the parameters."""
    used, uses = {len(steps) - 1}, parameters_of(steps)
    for at in reversed(range(len(steps))):
        if at in used and steps[at].operation not in COMPARISONS:
            used.update(_operands_used(steps[at], row))
    return next((at for at in sorted(used) if uses[at] and _may_kink(steps[at], row)), None)


def _operands_used(step: Step, row: Sequence[arb]) -> tuple[int, ...]:
    if step.operation != "where":
        return step.operands
    condition, if_true, if_false = step.operands
    return condition, if_false if row[condition].is_zero() else if_true


def _may_kink(step: Step, row: Sequence[arb]) -> bool:
    match step.operation, [row[i] for i in step.operands]:
        case (("min" | "max"), [u, v]):
            return not (u <= v or v <= u)
        case (("abs" | "sqrt" | "pow"), [u, *_]):
            return not (u < 0 or u > 0 or u.is_zero())
        case (("asin" | "acos"), [u]):
            return not abs(u) < 1
    return False


def as_written(model: Model, position: int) -> str:
    """A step's text in the formula. Steps beyond the model's own were added for its limits."""
    if position not in model.spans:
        return "the model" if position < len(model.steps) else "the model's limit at zero"
    return shortened(" ".join(model.text[model.spans[position]].split()), 60)
