"""Give a model its limit in the rows where a zero in the data, such as a dose, would undefine it.

The limit is taken as all the row's zeros on the right side tend to 0 from above. A comparison is
still decided at the row's own numbers if it can be, so x > 0 is false at x = 0.

The result is an ordinary tape. For B + (T − B)/(1 + (E/x)^h) it amounts to

    where(x == 0, where(E > 0, where(h > 0, B, where(h < 0, T, f)), f), f)

with f the formula as written. So a box on which the tape is finite has one limit throughout, whose
derivatives are the tape's. Where it falls back on an undefined f, no limit is known, though there
may be one, as at h = 0.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import partial, reduce

from certify.expressions.asymptotics import (
    LIKE_THEIR_ARGUMENT,
    Asymptotics,
    Form,
    PowerLaw,
    Unmoved,
)
from certify.expressions.cases import SignCase, by_cases
from certify.expressions.model import COMPARISONS, Step, Tape
from certify.expressions.structure import nonzero_operands, steps_needed


def with_limits(steps: Sequence[Step], patterns: Iterable[Sequence[int]]) -> tuple[Step, ...]:
    """A model's steps in their places, then any that its limits need. The residual is last.

    Each pattern lists the columns that are zero in some row.
    """
    right, left = steps[-1].operands
    tape, result = Tape(steps), right
    for zeros in patterns:
        limit = by_cases(tape, partial(_limit, steps, zeros), otherwise=right)
        if limit != right:
            result = tape.record(
                "where",
                _has_only_these_zeros(tape, zeros, columns_on_the_right(steps)),
                limit,
                result,
            )
    if result == right:
        return tuple(steps)
    tape.record("sub", result, left)
    return _pruned(tape.steps, len(steps))


def columns_on_the_right(steps: Sequence[Step]) -> list[int]:
    """The numbers of the columns that the model's right side uses."""
    used = (steps[at] for at in steps_needed(steps, [steps[-1].operands[0]]))
    return [step.literal for step in used if step.operation == "column"]


def troubled_steps(steps: Sequence[Step], zeros: Collection[int]) -> set[int]:
    """The steps that may be undefined in a row where these columns are zero."""
    vanishing, troubled, positive = set[int](), set[int](), _positive_constants(steps)
    for at, step in enumerate(steps):
        is_zero = [operand in vanishing for operand in step.operands]
        if (step.operation == "column" and step.literal in zeros) or _may_vanish(step, is_zero):
            vanishing.add(at)
        if step.operation == "pow" and is_zero[0] and step.operands[1] not in positive:
            troubled.add(at)
        if troubled.intersection(step.operands) or vanishing.intersection(nonzero_operands(step)):
            troubled.add(at)
    return troubled


def _positive_constants(steps: Sequence[Step]) -> set[int]:
    """The steps that are plainly positive whatever the data and parameters, as 1/3 is."""
    positive = set[int]()
    for at, (operation, operands, literal) in enumerate(steps):
        keeps_positive = operation in ("pi", "add", "mul", "div", "sqrt", "pow", "integer_power")
        is_positive_number = operation == "number" and literal > 0
        if is_positive_number or (keeps_positive and positive.issuperset(operands)):
            positive.add(at)
    return positive


def _may_vanish(step: Step, is_zero: list[bool]) -> bool:
    """Whether a step may be zero because of the operands that `is_zero` marks."""
    if step.operation in ("add", "sub"):
        return all(is_zero)
    if step.operation in ("mul", "min", "max", "where"):
        return any(is_zero)
    keeps_zero = ("neg", "abs", "sqrt", "div", "pow", "integer_power", *LIKE_THEIR_ARGUMENT)
    return step.operation in keeps_zero and is_zero[0]


def _limit(steps: Sequence[Step], zeros: Sequence[int], case: SignCase) -> int:
    """The right side's limit, from the forms of just those steps that are used in this case."""
    rules, troubled = Asymptotics(case, len(zeros)), troubled_steps(steps, zeros)
    forms: dict[int, Form] = {}
    waiting = [right := steps[-1].operands[0]]
    while waiting:
        operation, operands, literal = steps[at := waiting[-1]]
        if operation in COMPARISONS and at not in troubled:
            operands = ()
        elif operation == "where":
            condition = forms.get(operands[0])
            side = 0 if condition is None else 1 if case.sign(condition.c) else 2
            operands = operands[side : side + 1]
        if missing := [operand for operand in operands if operand not in forms]:
            waiting.append(missing[0])
            continue
        if operation == "column" and literal in zeros:
            powers = tuple(case.one if j == literal else case.zero for j in zeros)
            forms[at] = PowerLaw(case.one, powers)
        elif not operands:
            forms[at] = Unmoved(case.kept(at))
        elif operation == "where":
            forms[at] = forms[operands[0]]
        else:
            forms[at] = rules.apply(operation, [forms[i] for i in operands], literal)
        waiting.pop()
    return rules.limit(forms[right])


def _has_only_these_zeros(tape: Tape, zeros: Collection[int], columns: Sequence[int]) -> int:
    """A comparison that is true in the rows where these are the only zeros among the columns."""
    tests = []
    for j in columns:
        is_zero = tape.record("equal", tape.record("column", literal=j), tape.number(0))
        tests.append(is_zero if j in zeros else tape.record("equal", is_zero, tape.number(0)))
    if len(tests) == 1:
        return tests[0]
    return tape.record("equal", reduce(partial(tape.record, "mul"), tests), tape.number(1))


def _pruned(steps: Sequence[Step], kept: int) -> tuple[Step, ...]:
    """Drop unused steps, but keep the first `kept` in their places."""
    needed = steps_needed(steps, [*range(kept), len(steps) - 1])
    moved = {old: new for new, old in enumerate(needed)}
    return tuple(
        steps[at]._replace(operands=tuple(moved[i] for i in steps[at].operands)) for at in needed
    )
