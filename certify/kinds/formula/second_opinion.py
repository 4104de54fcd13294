"""A formula, recomputed with Python's own parser, NumPy's functions and mpmath's numbers.

Each name and number is first replaced by a placeholder, so that Python accepts any column's name
and rounds no constant. The tree is then walked; the text is never run.
"""

import ast
import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from certify.kinds.formula.second_functions import SecondFunctions, whole
from certify.opinions.stated import Found, Stated

_WORD = re.compile(r"`[^`]+`|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*")
_LITERALS = {"True": True, "False": False, "None": None}
_PLAIN: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.MatMult: np.dot,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_LOGICAL: dict[type, Callable[..., Any]] = {
    ast.BitAnd: np.logical_and,
    ast.BitOr: np.logical_or,
    ast.Invert: np.logical_not,
}
_NAMED = {ast.Div: "divide", ast.Pow: "power", ast.FloorDiv: "floor_divide", ast.Mod: "mod"}
_COMPARISONS = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.GtE: operator.ge,
    ast.Gt: operator.gt,
}


def recompute(p: Stated) -> Found:
    with np.errstate(all="ignore"):
        result = _Reader(p).result()
    if not np.ndim(result):
        return {"value": result[()]}
    return {f"value[{place}]": entry for place, entry in enumerate(result.flat)}


class _Reader:
    def __init__(self, p: Stated) -> None:
        self._mp, self._own = p.mp, SecondFunctions(p.mp)
        self._text: str = p.description["formula"]
        self._words: list[str] = []
        columns = (np.array(column, object) for column in p.columns)
        self._known: dict[str, Any] = {"pi": +p.mp.pi, "e": +p.mp.e}
        self._known |= dict(zip(p.description["columns"], columns, strict=True))

    def result(self) -> Any:
        text = _WORD.sub(self._placeholder, self._text.replace("\N{MINUS SIGN}", "-"))
        statements: list[Any] = ast.parse(" ".join(text.split()).replace("^", "**")).body
        for statement in statements:
            value = self._walk(statement.value)
            if isinstance(statement, ast.Assign):
                self._known[self._word(statement.targets[0]).strip("`")] = value
        return self._own.numbers(value)

    def _placeholder(self, found: re.Match[str]) -> str:
        self._words.append(found[0])
        return f" w{len(self._words) - 1} "

    def _word(self, node: Any) -> str:
        return self._words[int((node if isinstance(node, str) else node.id)[1:])]

    def _walk(self, node: Any) -> Any:
        match node:
            case ast.Name():
                word = self._word(node)
                if word in _LITERALS:
                    return _LITERALS[word]
                return (
                    self._mp.mpf(word) if word[0] in "0123456789." else self._known[word.strip("`")]
                )
            case ast.BinOp(left, operation, right):
                return self._operate(type(operation), self._walk(left), self._walk(right))
            case ast.UnaryOp(operation, operand):
                return self._operate(type(operation), self._walk(operand))
            case ast.Compare(left, [operation], [right]):
                order = self._own.call("order", [self._walk(left), self._walk(right)], {})
                return _COMPARISONS[type(operation)](np.asarray(order, float), 0)
            case ast.List(items):
                return np.stack([np.asarray(self._walk(item)) for item in items])
            case ast.Subscript(array, keys):
                each = keys.elts if isinstance(keys, ast.Tuple) else [keys]
                return np.asarray(self._walk(array))[tuple(map(self._key, each))]
        return self._call(node)

    def _operate(self, operation: type, *operands: Any) -> Any:
        if operation in _LOGICAL:
            return _LOGICAL[operation](*operands)
        if operation is ast.Mult and all(np.asarray(each).dtype == bool for each in operands):
            return np.logical_and(*operands)
        if operation in _NAMED:
            return self._own.call(_NAMED[operation], operands, {})
        return _PLAIN[operation](*map(self._own.numbers, operands))

    def _key(self, node: Any) -> Any:
        if isinstance(node, ast.Slice):
            ends = node.lower, node.upper, node.step
            return slice(*(end and whole(self._walk(end)) for end in ends))
        return ... if isinstance(node, ast.Constant) else whole(self._walk(node))

    def _call(self, node: Any) -> Any:
        name = self._word(node.func).lower()
        given = node.args
        if name.endswith(("stack", "concatenate")) and isinstance(given[0], ast.List):
            given = given[0].elts
        operands = list(map(self._walk, given))
        keywords = {
            self._word(each.arg).strip("`"): self._walk(each.value) for each in node.keywords
        }
        return self._own.call(name, operands, keywords)
