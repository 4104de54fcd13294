"""The flag --answers of `solve` and `dist`."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq
from rich.console import Console

from certify.auditing.typed_answers import Address, Marked, address_of, marked
from certify.errors import InputError
from certify.proofs.solution import Solution
from certify.report.json_output import trial_fields
from certify.report.typed_answers import show_marked
from certify.scoring.printing import PrintedNumber, typed_answer
from certify.text import shortened

# A name's brackets may hold commas and equals signs, as in value[1, 2] or mean[x=1].
_PAIR = re.compile(r"\s*([^=,\[]+(?:\[.*?\])?)\s*=([^,]*)(?:,|$)", re.DOTALL)


class Verdicts(NamedTuple):
    """The scores of the answers, ready to be printed."""

    marked: Marked
    texts: Sequence[str]

    @property
    def quantities(self) -> list[str]:
        return list(dict.fromkeys(score.quantity for score in self.marked.trial.scores))

    def fields(self) -> dict[str, Any]:
        return {"scores": trial_fields([self.marked.trial])}

    def show(self, out: Console) -> None:
        out.line()
        show_marked(out, self.marked, self.texts)


class Answers:
    """NAME=VALUE pairs. Their values are checked at once, before the slow proof."""

    def __init__(self, listings: Sequence[str]) -> None:
        pairs = [pair for listing in listings for pair in _pairs(listing)]
        self._texts = [text for _, text in pairs]
        self._shown = [(name, _shown(name, text)) for name, text in pairs]

    @property
    def finite(self) -> dict[str, mpq]:
        """The answers that are finite numbers, exactly as typed."""
        return {name: shown.exact for name, shown in self._shown if shown.exact is not None}

    def judged(self, solution: Solution) -> Verdicts:
        found: dict[Address, PrintedNumber] = {}
        for name, shown in self._shown:
            address = address_of(solution, name)
            if address in found:
                raise InputError(f"--answers gives {name} twice; one run judges one program")
            found[address] = shown
        return Verdicts(marked(solution, found), self._texts)


def _pairs(listing: str) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    rest = listing
    while rest.strip() or not pairs:
        if not (found := _PAIR.match(rest)):
            raise InputError(_complaint(rest, pairs))
        pairs.append((found[1].strip(), found[2].strip()))
        rest = rest[found.end() :]
    return pairs


def _complaint(rest: str, earlier: Sequence[tuple[str, str]]) -> str:
    """Why the rest of a listing does not start with a pair."""
    if earlier and rest[0].isdigit():
        name, text = earlier[-1]
        number = shortened(f"{text},{rest.partition(',')[0]}", 40)
        advice = "write a decimal point, and no thousands separator"
        return f"--answers, {name}: the comma in {number!r} separates answers; {advice}"
    return f"--answers takes NAME=VALUE, not {shortened(rest, 40)!r}"


def _shown(name: str, text: str) -> PrintedNumber:
    try:
        return typed_answer(text)
    except InputError as error:
        raise InputError(f"--answers, {name}: {error}") from None
