"""Score the answers that a user typed, as in a sheet of results, but each to its own length."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from certify.auditing.conventions import conventions
from certify.auditing.trial import Bench, Trial
from certify.errors import InputError
from certify.proofs.arrays import TruthArray
from certify.proofs.solution import Solution
from certify.scoring.blame import standing
from certify.scoring.printing import PrintedNumber, Printing, printing_of
from certify.scoring.record import ScoredAnswer, Verdict
from certify.text import no_such_quantity, suggestion
from certify.values.formats import Reading


class Address(NamedTuple):
    """What a name stands for: a quantity, and for an entry of an array its flat index."""

    quantity: str
    place: int | None = None


class Marked(NamedTuple):
    """Typed answers with their scores, in the order given."""

    trial: Trial
    answers: Sequence[PrintedNumber]
    printing: Printing | None
    premise: str | None
    """What the program is taken to have been handed, if that is not just the data."""


def address_of(solution: Solution, name: str) -> Address:
    """Find a name that the certificate prints, such as `sd`, `mean[3]` or `mean[north]`."""
    if name in solution.values:
        return Address(name)
    quantity, _, rest = name.partition("[")
    if quantity in solution.values:
        raise InputError(f"{quantity} is a single number, so it has no entry {name!r}")
    if quantity not in solution.arrays:
        raise InputError(no_such_quantity(quantity, solution.names))
    array = solution.arrays[quantity]
    if rest.endswith("]") and (place := _place_in(array, rest[:-1])) is not None:
        return Address(quantity, place)
    ends = dict.fromkeys(array.entry_name(quantity, at) for at in (0, len(array) - 1) if len(array))
    hint = f"name one of its entries, {' to '.join(ends)}" if ends else "it is empty"
    if array.labels and rest:
        hint = suggestion(name, [f"{quantity}[{label}]" for label in array.labels], hint)
    raise InputError(f"{quantity} is an array, and has no entry {name!r}; {hint}")


def _place_in(array: TruthArray, index: str) -> int | None:
    if array.labels is not None:
        labels = list(map(str, array.labels))
        return labels.index(index) if index in labels else None
    if not re.fullmatch(r"\d{1,12}(, *\d{1,12})*", index, re.ASCII):
        return None
    try:
        return int(np.ravel_multi_index(tuple(map(int, index.split(","))), array.shape))
    except ValueError:
        return None


def marked(solution: Solution, answers: Mapping[Address, PrintedNumber]) -> Marked:
    """The program works in the format of the solution's data, or in doubles if they are decimal."""
    dataset, own = solution.dataset, conventions(solution.dataset.kind)
    reading = Reading.BINARY64 if dataset.reading is Reading.DECIMAL else dataset.reading
    judge, printing = Bench(solution).judge(own.usual, reading), printing_of(answers.values())
    typed = {name: shown for (name, place), shown in answers.items() if place is None}
    singles = {name: shown.value for name, shown in typed.items()}
    found = {s.quantity: s for s in judge.score_all(singles, printed=printing, typed=typed)}

    def score(address: Address, shown: PrintedNumber) -> ScoredAnswer:
        (name, place), answer = address, shown.value
        if place is None:
            note = "the data do not determine this value"
            return found.get(name) or ScoredAnswer(name, Verdict.UNSUPPORTED, answer, note=note)
        if judge.shape_of(name) != solution.arrays[name].shape:
            advice = f"add --reading {reading}"
            raise InputError(f"rounding the data changes the shape of {name}; {advice}")
        places, numbers = np.array([place]), np.array([answer])
        return judge.score_entries(name, places, numbers, printed=printing, typed=[shown])[0]

    scores = [score(address, shown) for address, shown in answers.items()]
    whole, specs = standing(scores), dataset.quantities
    trial = Trial("answers", "unknown", own.usual, "", dataset.name, reading, scores, whole, specs)
    derived = own.derived(dataset)
    return Marked(trial, list(answers.values()), printing, derived.what if derived else None)
