"""From the names and numbers of a program's reply to an answer for each quantity."""

import math
from collections.abc import Mapping, Sequence

from certify.auditing.conventions import conventions
from certify.auditing.program import Outcome
from certify.datasets.dataset import Dataset
from certify.registry import kinds
from certify.scoring.judge import Answer

SOLE_RESULT = "(result)"
"""Stands for whichever quantity or list the kind expects of a function."""


def is_per_row(dataset: Dataset, name: str) -> bool:
    """A program may give a vector that only another kind scores, as a fit does its residuals."""
    if name in dataset.quantities:
        return dataset.quantities[name].per_row
    return any(q.per_row and q.name == name for kind in kinds().values() for q in kind.quantities)


def outcome_of(
    dataset: Dataset, reply: Mapping[str, Sequence[float]], breakdown: str | None
) -> Outcome:
    own = conventions(dataset.kind)
    lists = own.lists(dataset)
    answers: dict[str, Answer] = {}
    for given, values in reply.items():
        name = own.result(dataset) if given == SOLE_RESULT else given
        names = lists.get(name, [name])
        is_vector = is_per_row(dataset, name)
        wanted = dataset.n if is_vector else len(names)
        is_short = name in lists and 0 < len(values) < wanted
        if len(values) != wanted and not (
            is_short and own.may_stop_at(dataset, len(values), wanted)
        ):
            breakdown = f"it gave {len(values)} numbers for {name}, where {wanted} are needed"
            values = [math.nan] * wanted
        if is_vector:
            answers[name] = list(values)
        else:
            answers.update(zip(names, values, strict=False))
    return Outcome(answers, breakdown)
