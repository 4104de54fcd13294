"""Rewrite a formula's comparisons and choices as the tape's `less`, `equal` and `where`."""

from gmpy2 import mpq

from certify.expressions.model import COMPARISONS, FUNCTIONS, Step, Tape
from certify.expressions.structure import parameters_of

RELATIONS = ("<", "<=", ">", ">=", "==", "!=")

_BASES = {"log2": 2, "log10": 10}
_MAX_EXPONENT = 1_000


def record_comparison(tape: Tape, left: int, relation: str, right: int) -> int:
    """The step that is 1 where the relation holds, and 0 where it does not."""
    sides = (right, left) if relation in (">", "<=") else (left, right)
    is_equality = relation in ("==", "!=")
    result = tape.record("equal" if is_equality else "less", *sides)
    for function, constant in (sides, sides[::-1]):
        if (root := _rational_root(tape, function, constant)) is not None:
            is_tied = tape.record("equal", tape.steps[function].operands[0], tape.number(root))
            result = tape.record("where", is_tied, tape.number(int(is_equality)), result)
    if relation in ("<=", ">=", "!="):
        return tape.record("sub", tape.number(1), result)
    return result


def record_where(tape: Tape, condition: int, if_true: int, if_false: int) -> int:
    """A choice in which any condition but 0 is true. The tape's own must be a comparison."""
    operation, operands, _ = tape.steps[condition]
    if operation in COMPARISONS:
        return tape.record("where", condition, if_true, if_false)
    is_from_one = operation == "sub" and tape.steps[operands[0]] == Step("number", (), 1)
    if is_from_one and tape.steps[operands[1]].operation in COMPARISONS:
        opposite = operands[1]
    else:
        opposite = tape.record("equal", condition, tape.number(0))
    return tape.record("where", opposite, if_false, if_true)


def _rational_root(tape: Tape, function: int, constant: int) -> mpq | None:
    """A number at which this function of the data is exactly the constant, if one is plain to see.

    Balls could never show that log10(x) is −1 at x = 0.1, but x = 0.1 is decided in rationals.
    """
    name, (operation, operands, value) = tape.steps[function].operation, tape.steps[constant]
    if name not in FUNCTIONS or parameters_of(tape.steps)[function]:
        return None
    if operation == name:
        argument = tape.steps[operands[0]]
        return argument.literal if argument.operation == "number" else None
    if operation != "number":
        return None
    if name in _BASES and value.denominator == 1 and abs(value) <= _MAX_EXPONENT:
        return mpq(_BASES[name]) ** int(value)
    return value**2 if name == "sqrt" and value >= 0 else None
