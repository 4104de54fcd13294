"""A model as text for another program. It is rebuilt from the tape, so no user's text is in it."""

from collections.abc import Mapping

from certify.errors import InputError
from certify.expressions.model import Model
from certify.values.binary import nearest_float
from certify.values.decimals import decimal_text

_SYMBOLS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}
_TEMPLATES = {"pi": "pi", "neg": "(-{})", "less": "({} < {})", "equal": "({} == {})"}
_MAX_LENGTH = 100_000


def sides_as_text(
    model: Model,
    *,
    parameter: str = "b{}",
    column: str = "v{}",
    dot: str = "",
    exact: bool = False,
    spellings: Mapping[str, str] | None = None,
) -> tuple[str, str]:
    """The two sides, fully bracketed and numbered from 1. `dot` marks elementwise operators.

    `spellings` has a template, such as "pmin({}, {})", for each function that is written otherwise.
    """
    templates = {**_TEMPLATES, **(spellings or {})}
    texts: list[str] = []
    for operation, operands, literal in model.steps:
        inner = [texts[i] for i in operands]
        if operation == "number":
            digits = decimal_text(literal) if exact else repr(nearest_float(literal))
            text = f"({digits})" if literal < 0 else digits
        elif operation in ("parameter", "column"):
            text = (parameter if operation == "parameter" else column).format(literal + 1)
        elif operation == "integer_power":
            text = f"({inner[0]} {dot}^ ({literal}))"
        elif operation in _SYMBOLS:
            prefix = "" if operation in ("add", "sub") else dot
            text = f"({inner[0]} {prefix}{_SYMBOLS[operation]} {inner[1]})"
        elif operation in templates:
            text = templates[operation].format(*inner)
        else:
            text = f"{operation}({', '.join(inner)})"
        if len(text) > _MAX_LENGTH:
            raise InputError("the model is too long to hand to another program")
        texts.append(text)
    right, left = model.steps[-1].operands
    return texts[left], texts[right]
