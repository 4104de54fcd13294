"""The operations that a traced function has done, as a tree, and that tree as a formula's text."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from certify.kinds.formula.ordering import inputs_first
from certify.kinds.formula.syntax import BINARY_OPERATORS

_SIGNED = len(BINARY_OPERATORS)
_POWER, _TIGHTEST = _SIGNED + 1, _SIGNED + 2
_BINDINGS = {
    **{symbol: level for level, symbols in enumerate(BINARY_OPERATORS) for symbol in symbols},
    "neg": _SIGNED,
    "~": _SIGNED,
    "^": _POWER,
}
"""How tightly each operator binds, as the parser has it."""
_DEEPEST = 12


@dataclass(frozen=True, eq=False)
class Term:
    head: str
    """An operator, a function, `index`, `slice` or `list`; or, with no parts, the text itself."""
    parts: Sequence["Term"] = ()
    keywords: Mapping[str, "Term"] = field(default_factory=dict)

    @property
    def inputs(self) -> list["Term"]:
        return [*self.parts, *self.keywords.values()]


def text_of(result: Term, taken: Collection[str]) -> str:
    """The formula for a term.

    A part that is used twice, or is deeply nested, gets a definition of its own, under a name that
    is not `taken`.
    """
    order = list(inputs_first(result, lambda term: term.inputs))
    uses = Counter(part for term in order for part in term.inputs)
    names = (name for i in count(1) if (name := f"t{i}") not in taken)
    written: dict[Term, tuple[str, int]] = {}
    depths: dict[Term, int] = {}
    definitions = []
    for term in order:
        text, binding = _written(term, written)
        depth = 1 + max((depths[part] for part in term.inputs), default=-1)
        is_repeated = uses[term] > 1 and (depth > 1 or len(text) > 30)
        if (is_repeated or depth > _DEEPEST) and term.head != "slice" and term is not result:
            definitions.append(f"{(name := next(names))} = {text}; ")
            text, binding, depth = name, _TIGHTEST, 0
        written[term], depths[term] = (text, binding), depth
    return "".join(definitions) + written[result][0]


def _written(term: Term, written: Mapping[Term, tuple[str, int]]) -> tuple[str, int]:
    """The text, and how tightly it binds."""

    def operand(place: int, least: int) -> str:
        text, binding = written[term.parts[place]]
        return text if binding >= least else f"({text})"

    head, texts = term.head, [written[part][0] for part in term.parts]
    if not term.inputs:
        return head, _SIGNED if head.startswith("-") else _TIGHTEST
    if (binding := _BINDINGS.get(head)) is not None:
        if len(texts) == 1:
            return head.replace("neg", "-") + operand(0, _SIGNED + 1), binding
        if head == "^":
            return f"{operand(0, _TIGHTEST)}^{operand(1, _SIGNED)}", binding
        return f"{operand(0, max(binding, 1))} {head} {operand(1, binding + 1)}", binding
    if head == "slice":
        return ":".join("" if text == "None" else text for text in texts).removesuffix(":"), 0
    if head == "index":
        return f"{operand(0, _TIGHTEST)}[{', '.join(texts[1:])}]", _TIGHTEST
    texts += [f"{key}={written[part][0]}" for key, part in term.keywords.items()]
    return (f"[{', '.join(texts)}]" if head == "list" else f"{head}({', '.join(texts)})"), _TIGHTEST
