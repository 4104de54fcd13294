"""Score a program's answer against a certificate."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from certify.api.arguments import checked_binary
from certify.api.certificate import Quantity
from certify.api.truths import Source
from certify.errors import InputError
from certify.scoring import record as judging
from certify.scoring.blame import standing
from certify.values.binary import nearest_float
from certify.values.formats import Reading, narrowest_holding, reading_of_type


@dataclass(frozen=True, slots=True)
class Score:
    """How good an answer is. A figure is None where it does not exist."""

    verdict: str
    """`stable`, `unstable` or `failed`; `unsupported` if the data do not determine the value."""
    lre: float | None
    """Correct digits for the data as given."""
    lre_ceiling: float | None
    """What a flawless program would score, once the data are rounded."""
    lre_stored: float | None
    """Correct digits for the rounded data."""
    attainable: float | None
    """The digits that a stable algorithm can promise for the rounded data."""
    k: float | None
    p: float | None
    """The digits lost beyond those."""
    parts: tuple["Score", ...] = ()
    """For an array, the score of each entry."""


def score(answer: Any, truth: Any, *, reading: str | None = None) -> Score:
    """Score a number against a Quantity, or an array against a sequence of them.

    `reading` is the precision that the program worked in. By default it is the answer's own, if
    that is narrower than binary64, and otherwise the data's. An array gets each figure's worst.
    """
    judged = judge(answer, truth, reading)
    parts = tuple(_public(each.score) for each in judged)
    if isinstance(truth, Quantity):
        return parts[0]
    worst = standing([each.score for each in judged])
    k = max(parts, key=lambda part: part.p or 0).k
    lres = worst.lre, worst.lre_ceiling, worst.lre_stored
    return Score(worst.verdict.value, *lres, worst.attainable, k, worst.p, parts)


@dataclass(frozen=True, slots=True)
class Judged:
    quantity: Quantity
    score: judging.ScoredAnswer
    reading: Reading


def judge(answer: Any, truth: Any, reading: str | None) -> list[Judged]:
    quantities = _flat(truth)
    try:
        answers: Any = np.ma.asarray(math.nan if answer is None else answer)
    except ValueError:
        raise InputError("the answer's rows differ in length") from None
    own = reading_of_type(answers.dtype.name)
    if not own and answers.dtype.kind not in "iufO":
        raise InputError(f"the answer must be real numbers, not {answers.dtype}")
    if answers.size != len(quantities):
        order = f"{quantities[0].name} to {quantities[-1].name}"
        raise InputError(
            f"there are {answers.size} answers for {len(quantities)} true values ({order})"
        )
    if reading:
        working = checked_binary(reading)
    elif own and own is not Reading.BINARY64:
        working = own
    else:  # a double may be no more than the float() of a narrower result
        working = narrowest_holding(quantity._source.handed for quantity in quantities)
    try:
        numbers = answers.astype(np.float64).filled(math.nan).ravel().tolist()
    except (TypeError, ValueError, OverflowError):
        raise InputError("the answer must be a real number or an array of them") from None
    # A component's loadings are judged together, because they share one free sign.
    batches: dict[tuple[Source, int], dict[str, float]] = defaultdict(dict)
    keys = []
    for quantity, number in zip(quantities, numbers, strict=True):
        key = quantity._source, 0
        while quantity.name in batches[key]:
            key = key[0], key[1] + 1
        batches[key][quantity.name] = number
        keys.append(key)
    scores = {
        (key, s.quantity): s
        for key, batch in batches.items()
        for s in key[0].judge(working).score_all(batch)
    }
    return [
        Judged(
            q,
            scores.get((key, q.name)) or judging.ScoredAnswer(q.name, judging.Verdict.UNSUPPORTED),
            working,
        )
        for q, key in zip(quantities, keys, strict=True)
    ]


def _flat(truth: Any) -> list[Quantity]:
    if isinstance(truth, Quantity):
        return [truth]
    if isinstance(truth, list | tuple | np.ndarray) and len(truth):
        return [quantity for part in truth for quantity in _flat(part)]
    raise InputError(
        "the truth must be a quantity such as certificate['sd'], or a list of them, "
        f"not {type(truth).__name__}"
    )


def _public(s: judging.ScoredAnswer) -> Score:
    k = None if s.k is None else nearest_float(s.k)
    return Score(s.verdict.value, s.lre, s.lre_ceiling, s.lre_stored, s.attainable, k, s.p)
