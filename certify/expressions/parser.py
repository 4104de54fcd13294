"""Parse a model such as `log[y] = b1 - b2*x1*exp(-b3*x2)` by recursive descent.

    model   = {name "=" sum ";"} sum "=" sum
    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | atom [("^" | "**") signed]
    atom    = number | name | "(" test ")" | function "(" test {"," test} ")"
    test    = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]

Brackets may be square. A name in `backticks` may hold any character. Nothing is simplified, so the
tape has exactly the domain of the formula as written.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import pairwise

import numpy as np
from gmpy2 import mpfr

from certify.errors import InputError
from certify.expressions.comparisons import RELATIONS, record_comparison, record_where
from certify.expressions.evaluation import MPFR, Array, evaluate
from certify.expressions.model import FUNCTIONS, Model, Step, Tape
from certify.expressions.tokens import Cursor, Token, tokens_of
from certify.values.decimals import MAX_EXPONENT
from certify.values.precision import float_precision

MAX_LENGTH = 5_000
MAX_PARAMETERS = 50
_MAX_INTEGER_POWER = 1_000  # larger exponents take the general rule

_SPELLINGS = {name: name for name in (*FUNCTIONS, "min", "max", "where")} | {
    "ifelse": "where",
    "if": "where",
    "pmin": "min",
    "pmax": "max",
    "minimum": "min",
    "maximum": "max",
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
}
_OPERATIONS = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
_CLOSERS = {"(": ")", "[": "]"}


def parse_model(text: str, *, parameters: Sequence[str], columns: Sequence[str]) -> Model:
    """The model that `text` spells. An InputError names the cause and the character."""
    if not 1 <= len(parameters) <= MAX_PARAMETERS:
        raise InputError(f"a model needs from 1 to {MAX_PARAMETERS} parameters")
    for name in parameters:
        if name in columns:
            raise InputError(f"{name!r} names both a parameter and a column")
    parser = _Parser(text, parameters, columns)
    parser.model()
    _check_constants(parser.tape.steps)
    return Model(text, tuple(parameters), tuple(parser.tape.steps), parser.spans)


def as_equation(text: str) -> str:
    """The model with `=` between its sides, where it has R's `~`. It must have one of them."""
    signs = [token for token in tokens_of(text, MAX_LENGTH) if token.text in ("=", "~", ";")]
    if not signs:
        raise InputError("the model needs two sides, as in y = b1*exp(b2*x)")
    if signs[-1].text != "~" or (signs[1:] and signs[-2].text != ";"):
        return text
    place = signs[-1].place
    return f"{text[:place]}={text[place + 1 :]}"


def free_names(text: str) -> list[str]:
    """The names that a formula must be given, in order: neither functions nor its own constants."""
    tokens = tokens_of(text, MAX_LENGTH)
    defined = {
        name.text
        for start, name in enumerate(tokens)
        if (start == 0 or tokens[start - 1].text == ";") and ";" in text[name.place :]
    }
    names = (a.text for a, b in pairwise(tokens) if a.kind == "name" and b.text not in _CLOSERS)
    return [name for name in dict.fromkeys(names) if name not in defined]


def _check_constants(steps: Sequence[Step]) -> None:
    """Refuse a constant such as 9**9**9**9 at its first absurd step, before anything is costly."""
    constant: dict[int, int] = {}
    own: list[Step] = []
    for position, step in enumerate(steps):
        if step.operation not in ("parameter", "column") and constant.keys() >= set(step.operands):
            constant[position] = len(own)
            own.append(step._replace(operands=tuple(constant[i] for i in step.operands)))

    def check(result: Array) -> None:
        if not abs(result[0]) <= mpfr(10) ** MAX_EXPONENT:
            limit = f"the limit of 1e{MAX_EXPONENT}"
            raise InputError(f"a constant in the formula is undefined, or beyond {limit}")

    with float_precision(256):
        evaluate(own, replace(MPFR, check=check), np.array([]), [])


class _Parser(Cursor):
    def __init__(self, text: str, parameters: Sequence[str], columns: Sequence[str]) -> None:
        super().__init__(text, MAX_LENGTH)
        self.tape = Tape()
        self.spans: dict[int, slice] = {}
        self._parameters = parameters
        self._inputs = {name: ("parameter", index) for index, name in enumerate(parameters)}
        self._inputs |= {name: ("column", index) for index, name in enumerate(columns)}
        self._constants: dict[str, int] = {}
        self._used: list[str] = []
        self._e: Step | None = None

    def model(self) -> None:
        for _ in range(sum(token.text == ";" for token in self._tokens)):
            self._definition()
        first = self._peek()
        left = self._sum()
        if {self._inputs[name][0] for name in self._used} != {"column"}:
            raise self._error("the left side must use a column and no parameter", first)
        self._expect("=")
        right = self._sum()
        if self._peek().text in RELATIONS:
            raise self._error("a comparison needs brackets, as in (x > c)*(x - c)", self._peek())
        if self._peek().kind != "end":
            raise self._unexpected("an operator")
        for name in self._parameters:
            if name not in self._used:
                raise InputError(f"the formula does not use the parameter {name!r}")
        # Only the right side has parameters, so this step is new, and therefore last.
        self.tape.record("sub", right, left)

    def _definition(self) -> None:
        name = self._take()
        if name.kind != "name" or name.text in self._inputs or name.text in self._constants:
            raise self._error("before ';' comes a constant with a new name, as in 'c = 2;'", name)
        self._expect("=")
        self._constants[name.text] = self._sum()
        if self._used:
            raise self._error(f"the constant {name.text} cannot use {self._used[0]}", name)
        self._expect(";")

    def _written(self, first: Token, position: int) -> int:
        """Note that the text from `first` to here spells this step, and any new ones inside it."""
        last = self._peek(-1)
        for new in range(len(self.spans), len(self.tape.steps)):
            self.spans[new] = slice(first.place, last.place + len(last.text))
        return position

    def _test(self) -> int:
        first, left = self._peek(), self._sum()
        if self._peek().text == "=":
            raise self._error("a test for equality is written ==", self._peek())
        if self._peek().text not in RELATIONS:
            return left
        relation, right = self._take().text, self._sum()
        if self._peek().text in (*RELATIONS, "&", "|", "and", "or"):
            cure = "multiply comparisons for 'and', as in (a < x)*(x < b), or add them for 'or'"
            raise self._error(cure, self._peek())
        return self._written(first, record_comparison(self.tape, left, relation, right))

    def _sum(self) -> int:
        first, left = self._peek(), self._product()
        while self._peek().text in ("+", "-"):
            left = self.tape.record(_OPERATIONS[self._take().text], left, self._product())
            self._written(first, left)
        return left

    def _product(self) -> int:
        first, left = self._peek(), self._signed()
        while self._peek().text in ("*", "/"):
            left = self.tape.record(_OPERATIONS[self._take().text], left, self._signed())
            self._written(first, left)
        return left

    def _signed(self) -> int:
        self._descend()
        first = self._peek()
        if self._peek().text in ("+", "-"):
            result = self._negate(self._signed()) if self._take().text == "-" else self._signed()
        else:
            result = self._written(first, self._atom())
            if self._peek().text in ("^", "**"):
                self._take()
                result = self._power(result, self._signed())
        self._depth -= 1
        return self._written(first, result)

    def _negate(self, operand: int) -> int:
        step = self.tape.steps[operand]
        if step.operation == "number":
            return self.tape.number(-step.literal)
        return self.tape.record("neg", operand)

    def _power(self, base: int, exponent: int) -> int:
        if self.tape.steps[base] == self._e:
            return self.tape.record("exp", exponent)
        operation, _, value = self.tape.steps[exponent]
        if operation == "number" and value.denominator == 1 and abs(value) <= _MAX_INTEGER_POWER:
            return self.tape.record("integer_power", base, literal=int(value))
        return self.tape.record("pow", base, exponent)

    def _atom(self) -> int:
        token = self._peek()
        if token.text in _CLOSERS:
            return self._bracketed()
        if token.kind not in ("number", "name"):
            raise self._unexpected("a number, a name or a bracket")
        self._take()
        if token.kind == "number":
            return self.tape.number(self._number(token))
        if self._peek().text not in _CLOSERS:
            return self._name(token)
        if token.text.lower() not in _SPELLINGS:
            raise self._unknown("function", token, _SPELLINGS)
        return self._call(token, _SPELLINGS[token.text.lower()], self._arguments())

    def _call(self, name: Token, function: str, arguments: list[int]) -> int:
        if function in ("min", "max"):
            if len(arguments) < 2:
                raise self._error(f"{name.text} takes two or more arguments", name)
            return reduce(partial(self.tape.record, function), arguments)
        if function == "where":
            if len(arguments) != 3:
                wanted = "a condition, the value if it is true, and the value if it is false"
                raise self._error(f"{name.text} takes three arguments: {wanted}", name)
            return record_where(self.tape, *arguments)
        if len(arguments) != 1:
            raise self._error(f"{name.text} takes one argument", name)
        return self.tape.record(function, *arguments)

    def _name(self, token: Token) -> int:
        if token.text in self._inputs:
            self._used.append(token.text)
            operation, position = self._inputs[token.text]
            return self.tape.record(operation, literal=position)
        if token.text in self._constants:
            return self._constants[token.text]
        if token.text == "pi":
            return self.tape.record("pi")
        if token.text == "e":
            self._e = Step("exp", (self.tape.number(1),))
            return self.tape.record("exp", *self._e.operands)
        raise self._unknown("name", token, [*self._inputs, *self._constants, "pi", "e"])

    def _bracketed(self) -> int:
        opener = self._take().text
        inside = self._test()
        self._expect(_CLOSERS[opener])
        return inside

    def _arguments(self) -> list[int]:
        opener, arguments = self._take().text, [self._test()]
        while self._peek().text == ",":
            self._take()
            arguments.append(self._test())
        self._expect(_CLOSERS[opener])
        return arguments
