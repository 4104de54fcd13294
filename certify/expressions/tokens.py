"""A formula's text as tokens, and errors that point at one of them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from gmpy2 import mpq

from certify.errors import InputError
from certify.text import suggestion
from certify.values.decimals import exact_decimal

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*|`[^`]+`)|(?P<symbol>\*\*|//|[<>=!]=|\.\.\.|\S)"
)
MAX_NESTING = 50


class Token(NamedTuple):
    kind: str
    text: str
    place: int


def tokens_of(text: str, most: int) -> list[Token]:
    """The tokens, and then one of the kind `end`. The text may have up to `most` characters."""
    if len(text) > most:
        raise InputError(f"the formula is longer than the limit of {most:,} characters")
    found = _TOKEN.finditer(text.replace("\N{MINUS SIGN}", "-"))
    tokens = [Token(m.lastgroup or "", m[0], m.start()) for m in found]
    return [*tokens, Token("end", "", len(text))]


def formula_error(text: str, place: int, cause: str) -> InputError:
    shown = text if len(text) <= 80 else f"{text[:77]}..."
    return InputError(f"formula {shown!r}, character {place + 1}: {cause}")


class Cursor:
    """A place in a formula's tokens: the base of a parser by recursive descent."""

    def __init__(self, text: str, most: int) -> None:
        self._text, self._tokens = text, tokens_of(text, most)
        self._next = self._depth = 0

    def _peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._next + ahead, len(self._tokens) - 1)]

    def _take(self) -> Token:
        self._next += 1
        return self._peek(-1)

    def _expect(self, symbol: str) -> None:
        if self._peek().text != symbol:
            raise self._unexpected(repr(symbol))
        self._take()

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self._error(f"nested deeper than the limit of {MAX_NESTING}", self._peek())

    def _number(self, token: Token) -> mpq:
        try:
            return exact_decimal(token.text)
        except InputError as error:
            raise self._error(str(error), token) from None

    def _unexpected(self, wanted: str) -> InputError:
        token = self._peek()
        found = "the end" if token.kind == "end" else repr(token.text[:40])
        return self._error(f"expected {wanted} but found {found}", token)

    def _unknown(self, what: str, token: Token, known: Iterable[str]) -> InputError:
        hint = suggestion(token.text, list(known), f"the known ones are {', '.join(known)}")
        return self._error(f"unknown {what} {token.text[:40]!r}; {hint}", token)

    def _error(self, cause: str, token: Token) -> InputError:
        return formula_error(self._text, token.place, cause)
