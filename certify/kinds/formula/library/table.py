"""The tables of functions and operators by name, and the checks that they share on arguments."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flint import fmpq

from certify.errors import Undecided
from certify.kinds.formula.nodes import node
from certify.kinds.formula.numbers import Absent, Number

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)

FUNCTIONS: dict[str, Function] = {}
OPERATORS: dict[str, Function] = {}
"""Those that are written as symbols, or in brackets."""
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
DECISIONS = (*COMPARISONS, "floor", "ceil", "sign")
"""The steps that can jump as the data move."""

_JOIN_MASKS = ("*", "maximum", "minimum", "outer", "list", "stack", "column_stack", "concatenate")
_MOVE_A_MASK = (
    *("index", "reshape", "ravel", "transpose", "diagonal", "flip", "roll"),
    *("abs", "sort", "max", "min"),
)


def gives_a_mask(function: str, are_masks: Sequence[bool]) -> bool:
    """Whether NumPy's result would be boolean. As an index, that selects entries by truth."""
    if function == "where":
        return len(are_masks) == 3 and all(are_masks[1:])
    if function in _MOVE_A_MASK:
        return any(are_masks[:1])
    is_logical = function in (*COMPARISONS, "&", "|", "~", "any", "all")
    return is_logical or (function in _JOIN_MASKS and all(are_masks))


def public(function: F) -> F:
    """Register a function by its name, less the underscore that keeps it from hiding a builtin."""
    FUNCTIONS[function.__name__.rstrip("_")] = function
    return function


def whole(value: Any) -> int:
    """An argument that must be a whole number, such as an axis."""
    if isinstance(value, int):
        return value
    if node(value).shape:
        raise ValueError("it needs one whole number here, and not an array")
    return as_integer(value.values[()])


def as_integer(number: Number) -> int:
    """The number as an int. Raises ValueError if it is not one, and Undecided if it may yet be."""
    if type(number) is Absent:
        if number.is_proved:
            raise ValueError(f"it needs a whole number here, but {number.reason}")
        raise Undecided(number.reason)
    if type(number) is not fmpq or number.q != 1 or abs(number) > 2**62:
        raise ValueError("it needs a whole number here")
    return int(number.p)
