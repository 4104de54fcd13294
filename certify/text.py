"""Small pieces of wording. Only the standard library is imported."""

import difflib
import unicodedata
from collections.abc import Collection, Sequence


def printable(text: str) -> str:
    """The text, with its control characters spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(name[:40] for name in names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def shortened(text: str, most: int) -> str:
    return f"{text[:most]}..." if len(text) > most else text


def suggestion(word: str, known: Collection[str], otherwise: str) -> str:
    """Names the known word that is nearest to a misspelt one, if any is near."""
    near = difflib.get_close_matches(word, list(known), n=1)
    return f"did you mean {near[0]}?" if near else otherwise


def folded(name: str) -> str:
    """A column's name without its case or stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def no_such_quantity(name: object, known: Collection[str]) -> str:
    hint = suggestion(str(name), known, f"there are {listed(list(known), 20)}")
    return f"no quantity is called {name!r}; {hint}"
