"""Exact derivatives of a tape, recorded on the same tape.

A derivative that is identically zero is None, so that sparse models stay cheap.

Powers and roots use `log_or_zero` and `inverse_or_zero`, which give 0 at an operand of exactly 0.
That lets a model such as (x/b1)^b2 take an observation at x = 0. It is sound in balls: a base that
is exactly zero over a whole box makes the power constant there, while a base that merely touches
zero makes these steps non-finite, and the proof refuses.
"""

from certify.expressions.model import COMPARISONS, Step, Tape


def derivative(tape: Tape, target: int, variable: Step) -> int:
    """The derivative of one step, as a step even where it is identically zero."""
    [slope] = differentiate(tape, [target], variable)
    return tape.number(0) if slope is None else slope


def differentiate(tape: Tape, targets: list[int | None], variable: Step) -> list[int | None]:
    """The derivative of each target step with respect to a parameter or a column."""
    needed = {target for target in targets if target is not None}
    for position in range(max(needed, default=-1), -1, -1):
        if position in needed and tape.steps[position].operation not in COMPARISONS:
            needed.update(tape.steps[position].operands)
    slopes: dict[int | None, int | None] = {None: None}
    for position in sorted(needed):
        step = tape.steps[position]
        if step == variable:
            slopes[position] = tape.number(1)
        elif step.operation in COMPARISONS:
            slopes[position] = None
        else:
            rule = _branch_rule if step.operation in ("where", "min", "max") else _chain_rule
            slopes[position] = rule(tape, position, [slopes[i] for i in step.operands])
    return [slopes[target] for target in targets]


def _chain_rule(tape: Tape, position: int, inner_slopes: list[int | None]) -> int | None:
    slope = None
    for side, inner in enumerate(inner_slopes):
        if inner is not None and (outer := _partial(tape, position, side)) != tape.number(0):
            term = _times(tape, outer, inner)
            slope = term if slope is None else tape.record("add", slope, term)
    return slope


def _branch_rule(tape: Tape, position: int, inner_slopes: list[int | None]) -> int | None:
    """The slope of the branch that is taken."""
    operation, operands, _ = tape.steps[position]
    if inner_slopes[-2:] == [None, None]:
        return None
    if operation == "where":
        condition = operands[0]
    else:
        condition = tape.record("less", *(operands if operation == "min" else operands[::-1]))
    branches = (tape.number(0) if slope is None else slope for slope in inner_slopes[-2:])
    return tape.record("where", condition, *branches)


def _partial(tape: Tape, position: int, side: int) -> int:
    """The derivative of the step at `position` with respect to its operand number `side`."""
    operation, operands, literal = tape.steps[position]
    record, number = tape.record, tape.number
    u, v, result, one = operands[0], operands[-1], position, number(1)
    match operation:
        case "add":
            return one
        case "sub":
            return number(-1 if side else 1)
        case "neg":
            return number(-1)
        case "mul":
            return u if side else v
        case "div":
            return record("neg", record("div", result, v)) if side else _power(tape, v, -1)
        case "integer_power":
            return _times(tape, number(literal), _power(tape, u, literal - 1 if literal else 0))
        case "pow" if side:
            return record("mul", result, record("log_or_zero", u))
        case "pow":
            return record("mul", record("mul", result, v), record("inverse_or_zero", u))
        case "log_or_zero":
            return record("inverse_or_zero", u)
        case "inverse_or_zero":
            return record("neg", _power(tape, result, 2))
        case "exp":
            return result
        case "expm1":
            return record("exp", u)
        case "log":
            return _power(tape, u, -1)
        case "log1p":
            return _power(tape, record("add", one, u), -1)
        case "log2" | "log10":
            base = number(int(operation.removeprefix("log")))
            return _power(tape, record("mul", u, record("log", base)), -1)
        case "sqrt":
            return record("div", record("inverse_or_zero", result), number(2))
        case "abs":
            return record("mul", u, record("inverse_or_zero", result))
        case "sin":
            return record("cos", u)
        case "cos":
            return record("neg", record("sin", u))
        case "tan":
            return record("add", one, _power(tape, result, 2))
        case "asin" | "acos":
            slope = _power(tape, record("sqrt", record("sub", one, _power(tape, u, 2))), -1)
            return slope if operation == "asin" else record("neg", slope)
        case "atan":
            return _power(tape, record("add", one, _power(tape, u, 2)), -1)
        case "sinh":
            return record("cosh", u)
        case "cosh":
            return record("sinh", u)
        case "tanh":
            return record("sub", one, _power(tape, result, 2))
        case "erf" | "erfc":
            height = record("div", number(2), record("sqrt", record("pi")))
            slope = record("mul", height, record("exp", record("neg", _power(tape, u, 2))))
            return slope if operation == "erf" else record("neg", slope)
    raise NotImplementedError(f"no derivative of {operation}")


def _power(tape: Tape, base: int, exponent: int) -> int:
    if exponent == 0:
        return tape.number(1)
    return base if exponent == 1 else tape.record("integer_power", base, literal=exponent)


def _times(tape: Tape, left: int, right: int) -> int:
    for factor, other in ((left, right), (right, left)):
        if factor == tape.number(1):
            return other
        if factor == tape.number(-1):
            return tape.record("neg", other)
    return tape.record("mul", left, right)
