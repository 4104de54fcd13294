"""Score a program's answer against a certificate."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from certify.api.arguments import checked_choice
from certify.api.certificate import Quantity
from certify.api.truths import Source
from certify.errors import InputError
from certify.scoring.blame import standing
from certify.scoring.record import ScoredAnswer, Verdict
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
    """The digits lost beyond what a stable algorithm loses."""
    parts: tuple["Score", ...] = ()
    """For an array, the score of each entry."""
    conclusive: bool = True
    """False if it is `stable` with no correct digit: the problem is too hard to be a test."""
    solved: bool | None = None
    """For a nonlinear fit, whether it has 4 digits or more. It is None for anything else."""
    note: str | None = None
    """Why it failed, or whatever else one should know before acting on the verdict."""


def score(answer: Any, truth: Any, *, reading: str | None = None) -> Score:
    """Score a number against a Quantity, or an array against a sequence of them.

    `reading` is the precision that the program worked in. By default it is the answer's own, if
    that is narrower than binary64, and otherwise the data's. It is "decimal" for a program
    that does not round the data. An array gets each figure's worst.
    """
    judged = judge(answer, truth, reading)
    parts = tuple(map(_public, judged))
    if isinstance(truth, Quantity):
        return parts[0]
    worst = standing([each.score for each in judged])
    k = max(parts, key=lambda part: part.p or 0).k
    lres = worst.lre, worst.lre_ceiling, worst.lre_stored
    figures = *lres, worst.attainable, k, worst.p
    note = _joined(worst.note, judged[0].assumption)
    return Score(worst.verdict.value, *figures, parts, worst.conclusive, worst.solved, note)


@dataclass(frozen=True, slots=True)
class Judged:
    quantity: Quantity
    score: ScoredAnswer
    reading: Reading
    assumption: str | None
    """What was assumed of the program, if its user may not expect that."""

    @property
    def note(self) -> str | None:
        return _joined(self.score.note, self.assumption)


def _joined(*notes: str | None) -> str | None:
    return "; ".join(filter(None, notes)) or None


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
    # A double may be no more than the float() of a narrower result.
    working = handed = narrowest_holding(quantity._source.handed for quantity in quantities)
    assumption = None
    if reading:
        working = checked_choice(reading, "reading", Reading)
    elif own and own is not Reading.BINARY64:
        working = own
        if not own.holds(handed):
            assumption = (
                f"the answer is {own}, and is scored as such although the data are not; "
                f"reading={handed.value!r} holds it to their precision"
            )
    try:
        numbers = answers.astype(np.float64).filled(math.nan).ravel().tolist()
    except (TypeError, ValueError, OverflowError):
        raise InputError("the answer must be a real number or an array of them") from None
    scores = _scores(quantities, numbers, working)
    return [
        Judged(q, each, working, assumption) for q, each in zip(quantities, scores, strict=True)
    ]


def _scores(truths: list[Quantity], numbers: list[float], working: Reading) -> list[ScoredAnswer]:
    """Score a certificate's answers as a batch, since a component's loadings share one free sign.

    A quantity that is answered again goes into a further batch.
    """
    batches: dict[tuple[Source, int], dict[str, float]] = defaultdict(dict)
    places = []
    for quantity, number in zip(truths, numbers, strict=True):
        repeat = 0
        while quantity.name in batches[quantity._source, repeat]:
            repeat += 1
        batches[quantity._source, repeat][quantity.name] = number
        places.append((quantity._source, repeat, quantity.name))
    found = {place: ScoredAnswer(place[2], Verdict.UNSUPPORTED) for place in places}
    for (source, repeat), batch in batches.items():
        for each in source.judge(working).score_all(batch):
            found[source, repeat, each.quantity] = each
    return [found[place] for place in places]


def _flat(truth: Any) -> list[Quantity]:
    if isinstance(truth, Quantity):
        return [truth]
    if isinstance(truth, list | tuple | np.ndarray) and len(truth):
        return [quantity for part in truth for quantity in _flat(part)]
    raise InputError(
        "the truth must be a quantity such as certificate['sd'], or a list of them, "
        f"not {type(truth).__name__}"
    )


def _public(judged: Judged) -> Score:
    s = judged.score
    k = None if s.k is None else nearest_float(s.k)
    figures = s.lre, s.lre_ceiling, s.lre_stored, s.attainable, k, s.p
    return Score(s.verdict.value, *figures, (), s.conclusive, s.solved, judged.note)
