"""Fill in the parts of public docstrings that several share, or that a kind declares.

A docstring marks the place for one with `$name`, on a line of its own.
"""

import textwrap
from collections.abc import Callable, Mapping
from importlib import import_module
from inspect import cleandoc, signature
from string import Template
from typing import Any, TypeVar

from certify.spec.kind import Kind, Missing

Public = TypeVar("Public", bound=Callable[..., Any])

_ARGUMENTS = {
    "weights": """weights : array_like, optional
    A weight of 0 or more for each row.""",
    "reading": """reading : str, optional
    A format to round the data to first: "binary64" (doubles), "binary32", "binary16" or
    "bfloat16". By default they are taken exactly as given: text such as "0.1" is that
    decimal, and a float is the binary number that it stores.""",
    "quantities": """quantities : list of str, optional
    The names of the results to keep. The default is all of them.""",
    "executor": """executor : concurrent.futures.Executor, optional
    Workers among which to share the work on large data, or a global proof.""",
    "answer": """answer : number, str or array_like
    What the program gave. NaN or None is the right answer to an undefined statistic. Text is
    taken as printed, so its rounding is not held against it: it has as many significant digits
    as the longest text, and at least 4, or the count of decimals that all the texts show.
    Any text but a zero is also stable if it is the correct rounding at its own last digit.""",
    "truth": """truth : Quantity, QuantityArray or list of Quantity
    The true values from a certificate `c`, such as ``c["sd"]`` or ``c.matching("b*")``.""",
    "working_format": """reading : str, optional
    The format that the program worked in, such as "binary32", or "decimal" if it did not round
    the data. The default is the answer's own type, if that is narrower than a double; else the
    format of the certificate or its case; else "binary64".""",
    "data_format": """reading : str, default "binary64"
    The floating-point format of the data that a program is given: "binary64" (doubles),
    "binary32", "binary16" or "bfloat16".""",
    "rows": """min_rows : int, default 1
    The fewest rows to draw.
max_rows : int, default 50
    The most rows to draw.""",
    "extremes": """extremes : bool, default True
    Whether to draw huge and tiny values too. If False, no value's fourth power overflows or
    underflows, so doubles other than 0 are from about 1e-76 to 1e76 in size.""",
    "options": """**options
    Options that every problem is to have, and that would otherwise be drawn at random, such as
    ``window=4`` or ``q=0.5``.""",
}
_WEIGHT_KIND = """weight_kind : {{"frequency", "precision"}}, default "{}"
    A frequency weight counts repeats of its row, so that n is the sum of the weights. A
    precision weight is proportional to 1 / variance, as in R's `lm`."""
_MISSING_REFUSED = """drop_missing : bool, default False
    By default a missing value, such as None or NaN, is an error. If True, its row is left out."""
_MISSING_SKIPPED = """drop_missing : bool, default False
    By default a missing value, such as None or NaN, is skipped but keeps its row, as in pandas.
    If True, its row is taken out first."""


def documented(function: Public) -> Public:
    """Fill in the descriptions of the shared arguments that a function's docstring marks."""
    return _filled(function, _ARGUMENTS)


def documented_solver(kind_name: str, index: str = "<i>") -> Callable[[Public], Public]:
    """Fill in `$shared_arguments` from a solver's signature, and `$returns` from its kind.

    `index` is shown for the part of a quantity's name that varies, as in `b<i>`.
    """
    kind: Kind = import_module(f"certify.kinds.{kind_name}.spec").KIND
    known = _ARGUMENTS | {
        "weight_kind": _WEIGHT_KIND.format(kind.weights),
        "drop_missing": _MISSING_SKIPPED if kind.missing is Missing.SKIPPED else _MISSING_REFUSED,
    }

    def fill(solver: Public) -> Public:
        arguments = "\n".join(known[name] for name in signature(solver).parameters if name in known)
        return _filled(solver, {"shared_arguments": arguments, "returns": _returns(kind, index)})

    return fill


def _filled(function: Public, parts: Mapping[str, str]) -> Public:
    if function.__doc__:  # There is none under `python -OO`.
        function.__doc__ = Template(cleandoc(function.__doc__)).substitute(parts)
    return function


def _returns(kind: Kind, index: str) -> str:
    lines = ["Returns", "-------", "Certificate", "    The true values, under these names.", ""]
    for each in kind.quantities:
        if not each.per_row:  # Residuals are scored in audits, but are in no certificate.
            lines.append(f"    ``{each.name.format(index, '<j>')}``")
            wrapped = textwrap.wrap(each.meaning, 88, break_on_hyphens=False)
            lines += (f"        {line}" for line in wrapped)
    return "\n".join(lines)
