"""A second reading of a model's formula, which shares nothing with the solvers' parser.

Nor does it reason about limits. Where a row with zeros is undefined, it replaces each zero by a
number x so small that even 1 / log x is lost in rounding.
"""

import ast
import operator
import re
import unicodedata
from collections.abc import Callable
from typing import Any

from certify.opinions.stated import Real, Vector

Formula = Callable[[Vector, Vector], Real]
"""A function of two vectors, each of the parameters and then a row. In the first, zeros may have
been replaced by tiny numbers. The second keeps the true zeros, for comparisons."""

_WORD = re.compile(r"`[^`]+`|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*")
_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")
_CONSTANTS = ("pi", "e")
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_SATURATING = ("exp", "expm1", "sinh", "cosh", "tanh", "erf", "erfc")
_SPARE_BITS = 32


def compiled_residual(
    mp: Any, model: str, parameters: list[str], columns: list[str]
) -> Callable[[Vector], Real]:
    """The residual, parsed by Python's grammar and walked as a tree. No text is ever run."""
    reader = _Reader(mp, model, parameters, columns)
    *definitions, equation = reader.text.split(";")
    for definition in definitions:
        reader.define(*_EQUALS.split(definition))
    observed, fitted = map(reader.formula, _EQUALS.split(equation))

    def residual(values: Vector) -> Real:
        try:
            return fitted(values, values) - observed(values, values)
        except ZeroDivisionError:
            tiny, count = mp.ldexp(1, -(2**mp.prec)), len(parameters)
        with mp.workprec(2 * mp.prec + _SPARE_BITS):  # half the digits go to tiny's exponent
            limit = fitted([*values[:count], *(x or tiny for x in values[count:])], values)
        return limit - observed(values, values)

    return residual


class _Reader:
    """Its formulas raise ZeroDivisionError at any pole, and at the logarithm of zero."""

    def __init__(self, mp: Any, model: str, parameters: list[str], columns: list[str]) -> None:
        self._mp, self._parameters, self._columns = mp, parameters, columns
        self._words: list[str] = []
        self._defined: dict[str, Real] = {}
        self._tie = mp.ldexp(1, _SPARE_BITS - mp.prec)
        self._vast = mp.ldexp(1, 2 * mp.prec)
        text = _WORD.sub(self._placeholder, model.replace("\N{MINUS SIGN}", "-"))
        self.text = " ".join(text.split()).translate(str.maketrans("[]", "()")).replace("^", "**")

    def define(self, name: str, source: str) -> None:
        self._defined[self._word(name.strip())] = self.formula(source)([], [])

    def formula(self, source: str) -> Formula:
        return self._built(ast.parse(source.strip(), mode="eval").body)

    def _placeholder(self, found: re.Match[str]) -> str:
        self._words.append(found[0])
        return f"w{len(self._words) - 1}"

    def _word(self, placeholder: str) -> str:
        return self._words[int(placeholder[1:])]

    def _built(self, node: Any) -> Formula:
        if isinstance(node, ast.BinOp):
            join = self._power if isinstance(node.op, ast.Pow) else _OPERATORS[type(node.op)]
            left, right = self._built(node.left), self._built(node.right)
            return lambda used, true: join(left(used, true), right(used, true))
        if isinstance(node, ast.UnaryOp):
            signed, inner = _OPERATORS[type(node.op)], self._built(node.operand)
            return lambda used, true: signed(inner(used, true))
        if isinstance(node, ast.Compare):
            sides = map(self._built, (node.left, *node.comparators))
            return self._comparison(_OPERATORS[type(node.ops[0])], *sides)
        if isinstance(node, ast.Call):
            name = self._word(ast.unparse(node.func)).lower()
            return self._call(name, list(map(self._built, node.args)))
        return self._leaf(self._word(node.id))

    def _leaf(self, word: str) -> Formula:
        mp, value = self._mp, self._defined.get(word)
        if value is None:
            if (place := _place_of(word, self._words, self._parameters, self._columns)) is not None:
                return lambda used, _: used[place]
            value = +getattr(mp, word) if word in _CONSTANTS else mp.mpf(word)
        return lambda *_: value

    def _comparison(self, relation: Callable[..., bool], left: Formula, right: Formula) -> Formula:
        """Sides that differ only by rounding, as 3 × 0.1 and 0.3 do, are equal."""

        def compared(used: Vector, true: Vector) -> Real:
            try:
                u, v = left(true, true), right(true, true)
            except ZeroDivisionError:
                u, v = left(used, true), right(used, true)
            gap = 0 if abs(u - v) <= self._tie * abs(u) else u - v
            return self._mp.mpf(int(relation(gap, 0)))

        return compared

    def _call(self, name: str, arguments: list[Formula]) -> Formula:
        mp = self._mp
        if name in ("where", "ifelse", "if"):
            condition, if_true, if_false = arguments
            return lambda *at: (if_true if condition(*at) else if_false)(*at)
        if "min" in name or "max" in name:
            extreme = min if "min" in name else max
            return lambda *at: extreme(argument(*at) for argument in arguments)
        aliases = {"ln": mp.log, "abs": abs, "log2": lambda u: mp.log(u, 2)}
        function, [inner] = aliases.get(name) or getattr(mp, name.replace("arc", "a")), arguments
        if name in _SATURATING:
            return lambda *at: function(self._capped(inner(*at)))
        return lambda *at: self._finite(function(inner(*at)))

    def _power(self, base: Real, exponent: Real) -> Real:
        return self._finite(base ** self._capped(exponent))

    def _capped(self, u: Real) -> Real:
        """Limit an argument's size. mpmath cannot hold exp(1/tiny), and the cap has the same
        effect."""
        return u if abs(u) < self._vast else self._mp.sign(u) * self._vast

    def _finite(self, u: Real) -> Real:
        if self._mp.isinf(u):
            raise ZeroDivisionError
        return u


def _place_of(word: str, words: list[str], parameters: list[str], columns: list[str]) -> int | None:
    """The place of a name among the parameters and then the columns; None for a constant.

    An exact match comes first. Failing that a column may differ in case, but pi and e stand for
    such a column only if no other name does.
    """
    if word in parameters:
        return parameters.index(word)
    if word[0] in "0123456789.":  # a number, although a column may be called 2
        return None
    if word.strip("`") in columns:
        return len(parameters) + columns.index(word.strip("`"))
    loose = list(map(_loosely_spelt, columns))
    rivals = {other for other in words if _loosely_spelt(other) == word} - {word, *parameters}
    if _loosely_spelt(word) not in loose or (word in _CONSTANTS and rivals):
        return None
    return len(parameters) + loose.index(_loosely_spelt(word))


def _loosely_spelt(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name.strip("`")).casefold().split())
