"""A second reading of a model's formula, which shares nothing with the solvers' parser."""

import ast
import operator
import re
import unicodedata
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


def compiled_residual(
    mp: Any, model: str, parameters: list[str], columns: list[str]
) -> Callable[[Vector], Real]:
    """The residual, parsed by Python's grammar and walked as a tree. No text is ever run."""
    words: list[str] = []

    def placeholder(found: re.Match[str]) -> str:
        words.append(found[0])
        return f"w{len(words) - 1}"

    text = _WORD.sub(placeholder, model.replace("\N{MINUS SIGN}", "-"))
    text = " ".join(text.split()).translate(str.maketrans("[]", "()")).replace("^", "**")
    *definitions, equation = text.split(";")
    defined: dict[str, Real] = {}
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
        place = _place_of(word, words, parameters, columns)
        if place is not None and word not in defined:
            return operator.itemgetter(place)
        value = defined[word] if word in defined else +mp.pi if word == "pi" else mp.mpf(word)
        return lambda _: value

    def side(source: str) -> Callable[[Vector], Real]:
        return build(ast.parse(source.strip(), mode="eval").body)

    for definition in definitions:
        name, _, value = definition.partition("=")
        defined[words[int(name.strip()[1:])]] = side(value)([])
    observed, fitted = map(side, equation.split("="))
    return lambda values: fitted(values) - observed(values)


def _place_of(word: str, words: list[str], parameters: list[str], columns: list[str]) -> int | None:
    """An exact match comes first. Only a column is matched loosely, and by `pi` last of all."""
    if word in parameters:
        return parameters.index(word)
    if word[0] in "0123456789.":  # a number, although a column may be called 2
        return None
    if word.strip("`") in columns:
        return len(parameters) + columns.index(word.strip("`"))
    loose = list(map(_loosely_spelt, columns))
    rivals = {other for other in words if _loosely_spelt(other) == "pi"} - {"pi", *parameters}
    if _loosely_spelt(word) not in loose or (word == "pi" and rivals):
        return None
    return len(parameters) + loose.index(_loosely_spelt(word))


def _loosely_spelt(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name.strip("`")).casefold().split())
