"""A second reading of a model's formula, which shares nothing with the solvers' parser."""

import ast
import operator
import re
from collections.abc import Callable
from typing import Any

from certify.opinions.stated import Real, Vector

_WORD = re.compile(r"`[^`]+`|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*")
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def compiled_residual(mp: Any, model: str, inputs: list[str]) -> Callable[[Vector], Real]:
    """The residual, parsed by Python's grammar and walked as a tree. No text is ever run."""
    words: list[str] = []

    def placeholder(found: re.Match[str]) -> str:
        words.append(found[0])
        return f"w{len(words) - 1}"

    text = _WORD.sub(placeholder, model.replace("\N{MINUS SIGN}", "-"))
    text = " ".join(text.split()).translate(str.maketrans("[]", "()")).replace("^", "**")
    *definitions, equation = text.split(";")
    constants = {"pi": +mp.pi}
    aliases = {"ln": mp.log, "abs": abs, "log2": lambda u: mp.log(u, 2)}

    def build(node: Any) -> Callable[[Vector], Real]:
        if isinstance(node, ast.BinOp):
            join, left, right = _OPERATORS[type(node.op)], build(node.left), build(node.right)
            return lambda values: join(left(values), right(values))
        if isinstance(node, ast.UnaryOp | ast.Call):
            if isinstance(node, ast.Call):
                name = words[int(node.func.id[1:])].lower().replace("arc", "a")  # type: ignore[attr-defined]
                apply, inner = aliases.get(name) or getattr(mp, name), build(node.args[0])
            else:
                apply, inner = _OPERATORS[type(node.op)], build(node.operand)
            return lambda values: apply(inner(values))
        word = words[int(node.id[1:])]
        if word == "pi" or word not in constants:
            for spelling in (str, _loosely_spelt):  # an exact match comes first
                known = list(map(spelling, inputs))
                if spelling(word) in known:
                    return operator.itemgetter(known.index(spelling(word)))
        value = constants[word] if word in constants else mp.mpf(word)
        return lambda _: value

    def side(source: str) -> Callable[[Vector], Real]:
        return build(ast.parse(source.strip(), mode="eval").body)

    for definition in definitions:
        name, _, value = definition.partition("=")
        constants[words[int(name.strip()[1:])]] = side(value)([])
    observed, fitted = map(side, equation.split("="))
    return lambda values: fitted(values) - observed(values)


def _loosely_spelt(name: str) -> str:
    return " ".join(name.strip("`").casefold().split())
