"""Fill in the parts of the solvers' docstrings that they share, or that their kinds declare."""

from collections.abc import Callable
from importlib import import_module
from inspect import cleandoc, signature
from typing import Any, TypeVar

Solver = TypeVar("Solver", bound=Callable[..., Any])

SHARED_ARGUMENTS = {
    "weights": "array_like, optional\n    A weight for each row.",
    "weight_kind": """{"frequency", "precision"}
    Whether a weight counts repeats of its row, or is proportional to 1 / variance.""",
    "reading": """str, optional
    A format, such as "binary64", to round the data to first. By default they are taken
    exactly as given: text is a decimal, and a float is the binary number that it stores.""",
    "drop_missing": "bool\n    Whether to leave out missing values, such as None and NaN.",
    "quantities": "list of str, optional\n    The names of the quantities to keep.",
    "executor": "concurrent.futures.Executor, optional\n    Workers to share a large problem.",
}


def documented(kind: str) -> Callable[[Solver], Solver]:
    """Replace `$shared` in a docstring with the shared arguments and a Returns section."""

    def fill(solver: Solver) -> Solver:
        if solver.__doc__:  # There is none under `python -OO`.
            arguments = [
                f"{name} : {SHARED_ARGUMENTS[name]}"
                for name in signature(solver).parameters
                if name in SHARED_ARGUMENTS
            ]
            shared = "\n".join([*arguments, "", *_returns(kind)])
            solver.__doc__ = cleandoc(solver.__doc__).replace("$shared", shared)
        return solver

    return fill


def _returns(kind: str) -> list[str]:
    lines = ["Returns", "-------", "Certificate", "    Proved values, under these names.", ""]
    for each in import_module(f"certify.kinds.{kind}.spec").KIND.quantities:
        lines += [f"    ``{each.name.format('<i>', '<j>')}``", f"        {each.meaning}"]
    return lines
