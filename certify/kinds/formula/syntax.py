"""Parse a formula such as `d = x - mean(x); sum(d^2) / (len(x) - 1)` into steps.

    formula    = {name "=" expression ";"} expression
    expression = operands joined by, from the loosest: one comparison; |; &; + -; * / @ // %
    signed     = ("+" | "-" | "~") signed | indexed [("^" | "**") signed]
    indexed    = atom {"[" key {"," key} "]"}
    atom       = number | name | name "(" arguments ")" | "(" expression ")" | "[" arguments "]"

These are Python's rules, except that ^ is a power. A name in `backticks` may hold any character.
"""

import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

from certify.expressions.tokens import Cursor, Token
from certify.kinds.formula.library import COMPARISONS, FUNCTIONS

MAX_LENGTH = 10_000_000
CONSTANTS = ("pi", "e")

_WORDS = {"True": True, "False": False, "None": None}
SPELLINGS = {
    "ln": "log",
    "gammaln": "lgamma",
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")},
}
BINARY_OPERATORS = (
    COMPARISONS,
    ("|",),
    ("&",),
    ("+", "-"),
    ("*", "/", "@", "//", "%"),
)
"""In groups of equal precedence, from the loosest. Signs bind tighter, and powers tighter still."""
_TAKE_A_LIST = ("concatenate", "stack", "column_stack")


class Call(NamedTuple):
    """One step: a function of earlier steps, which are given by their positions.

    If `function` is `name`, `number` or `word` (True, False, None or ...), the step is `literal`.
    """

    function: str
    operands: tuple[int, ...] = ()
    keywords: tuple[tuple[str, int], ...] = ()
    literal: Any = None

    @property
    def inputs(self) -> list[int]:
        return [*self.operands, *(step for _, step in self.keywords)]


@dataclass(frozen=True)
class Program:
    """A parsed formula. Each step comes after its inputs."""

    text: str
    steps: tuple[Call, ...]
    places: tuple[int, ...]
    """Where in the text each step is first written."""
    result: int
    """The position of the step that is the formula's value."""

    @property
    def names(self) -> list[str]:
        """The names that it uses and does not define, in order: columns, or else CONSTANTS."""
        return [step.literal for step in self.steps if step.function == "name"]

    def needed(self) -> list[int]:
        """The steps that the result depends on, in order."""
        found = {self.result}
        for position in range(self.result, -1, -1):
            if position in found:
                found.update(self.steps[position].inputs)
        return sorted(found)


@lru_cache(16)
def parse_formula(text: str) -> Program:
    """Parse the text, or raise an InputError that names the cause and the character."""
    return _Parser(text).program()


def spelt(name: str) -> str:
    """A column's name as a formula must write it."""
    is_plain = name.isascii() and name.isidentifier() and name not in _WORDS
    return name if is_plain else f"`{name}`"


def refusal_of_call(function: str, count: int, keywords: Collection[str]) -> str | None:
    """Why a function of the library cannot be given these arguments, if it cannot."""
    signature = _signature(function)
    try:
        signature.bind(*range(count), **dict.fromkeys(keywords))
    except TypeError as error:
        bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
        return f"{error}; it is {function}{inspect.Signature(bare)}"
    return None if count or keywords else f"{function} needs an argument"


@cache
def _signature(function: str) -> inspect.Signature:
    return inspect.signature(FUNCTIONS[function])


class _Parser(Cursor):
    def __init__(self, text: str) -> None:
        super().__init__(text, MAX_LENGTH)
        self._positions: dict[Call, int] = {}
        self._steps: list[Call] = []
        self._places: list[int] = []
        self._defined: dict[str, int] = {}

    def program(self) -> Program:
        result = None
        while result is None or self._peek().kind != "end":
            name, result = self._argument()
            if name:
                self._defined[name] = result
            if self._peek().text == ".":
                raise self._error("a function is written as in sum(x), with no dot", self._peek())
            if not self._accept(";") and self._peek().kind != "end":
                raise self._unexpected("an operator or ';'")
            if not name and self._peek().kind != "end":
                raise self._error(
                    "before ';' comes a definition, as in 'm = mean(x);'", self._peek(-1)
                )
        return Program(self._text, tuple(self._steps), tuple(self._places), result)

    def _record(self, token: Token, function: str, *operands: int, **more: Any) -> int:
        """Add a step, and return its position. A step that is written twice is kept once."""
        step = Call(function, operands, **more)
        if step not in self._positions:
            self._positions[step] = len(self._steps)
            self._steps.append(step)
            self._places.append(token.place)
        return self._positions[step]

    def _accept(self, symbol: str) -> bool:
        is_there = self._peek().text == symbol
        self._next += is_there
        return is_there

    def _expression(self, level: int = 0) -> int:
        if level == len(BINARY_OPERATORS):
            return self._signed()
        left = self._expression(level + 1)
        while self._peek().text in BINARY_OPERATORS[level]:
            token = self._take()
            left = self._joined(token, left, self._expression(level + 1))
            if level == 0 and self._peek().text in COMPARISONS:
                advice = "put each comparison in brackets, as in (0 < x) & (x < 1)"
                raise self._error(advice, self._peek())
        return left

    def _joined(self, token: Token, left: int, right: int) -> int:
        """Record a binary operator. `//` and `%` are written out in terms of `floor`."""
        if token.text not in ("//", "%"):
            return self._record(token, token.text, left, right)
        times = self._record(token, "floor", self._record(token, "/", left, right))
        if token.text == "//":
            return times
        return self._record(token, "-", left, self._record(token, "*", times, right))

    def _signed(self) -> int:
        self._descend()
        if (token := self._peek()).text in ("+", "-", "~"):
            self._take()
            result = self._signed()
            if token.text != "+":
                result = self._record(token, "neg" if token.text == "-" else "~", result)
        else:
            result = self._atom()
            while (token := self._peek()).text == "[":
                self._take()
                result = self._record(token, "index", result, *self._listed(self._key, "]"))
            if token.text in ("^", "**"):
                result = self._record(self._take(), "^", result, self._signed())
        self._depth -= 1
        return result

    def _key(self) -> int:
        """One index between square brackets: an expression, a slice or an ellipsis."""
        token = self._peek()
        if self._accept("..."):
            return self._record(token, "word", literal=...)
        ends: list[int] = []
        while not ends or (len(ends) < 3 and self._accept(":")):
            is_left_out = self._peek().text == ":" or (ends and self._peek().text in (",", "]"))
            ends.append(self._record(token, "word") if is_left_out else self._expression())
        return self._record(token, "slice", *ends) if ends[1:] else ends[0]

    def _listed(self, item: Callable[[], Any], closer: str) -> list[Any]:
        items = [item()]
        while self._accept(",") and self._peek().text != closer:
            items.append(item())
        self._expect(closer)
        return items

    def _atom(self) -> int:
        token = self._peek()
        if self._accept("("):
            inside = self._expression()
            self._expect(")")
            return inside
        if self._accept("["):
            return self._record(token, "list", *self._listed(self._expression, "]"))
        if token.kind not in ("number", "name"):
            raise self._unexpected("a number, a name or a bracket")
        self._take()
        if token.kind == "number":
            return self._record(token, "number", literal=self._number(token))
        if self._accept("("):
            return self._call(token)
        if token.text in _WORDS:
            return self._record(token, "word", literal=_WORDS[token.text])
        name = token.text.strip("`")
        return (
            self._defined[name]
            if name in self._defined
            else self._record(token, "name", literal=name)
        )

    def _call(self, token: Token) -> int:
        function = SPELLINGS.get(token.text.lower(), token.text.lower())
        if function not in FUNCTIONS:
            raise self._unknown("function", token, sorted([*FUNCTIONS, *SPELLINGS]))
        arguments = self._listed(self._argument, ")")
        operands = [step for key, step in arguments if not key]
        keywords = tuple((key, step) for key, step in arguments if key)
        if any(key for key, _ in arguments[: len(operands)]) or len(dict(keywords)) < len(keywords):
            raise self._error("each keyword comes once, after the other arguments", token)
        if function in _TAKE_A_LIST and operands and self._steps[operands[0]].function == "list":
            if operands[1:]:
                raise self._error(
                    f"{function} takes one list, or arrays apart; name any axis", token
                )
            operands = list(self._steps[operands[0]].operands)
        if refusal := refusal_of_call(function, len(operands), dict(keywords)):
            raise self._error(refusal, token)
        return self._record(token, function, *operands, keywords=keywords)

    def _argument(self) -> tuple[str, int]:
        return self._label(), self._expression()

    def _label(self) -> str:
        """The name before an equals sign, if one comes next."""
        if self._peek().kind != "name" or self._peek(1).text != "=":
            return ""
        name, _ = self._take(), self._take()
        return name.text.strip("`")
