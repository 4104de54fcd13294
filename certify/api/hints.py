"""Notes for an unstable answer that may be a sound one, passed to `score` in the wrong way."""

from collections.abc import Mapping
from decimal import Decimal

from gmpy2 import mpq

from certify.api.truths import Proved, Source
from certify.auditing.conventions import conventions
from certify.auditing.trial import Bench
from certify.errors import OutOfRange, Undecided
from certify.scoring.printing import Printing, printing_of, typed_answer
from certify.scoring.record import ScoredAnswer, Verdict
from certify.values.formats import Reading
from certify.values.rounding import round_rational

_MOST_TYPED_DIGITS = 8


def is_unstable(score: ScoredAnswer) -> bool:
    """An optimiser that solved its problem is not counted, whatever its P."""
    return score.verdict is Verdict.UNSTABLE and score.at_fault


def rounding_hint(score: ScoredAnswer) -> str | None:
    """A note, if an unstable answer has few digits and all of them are right."""
    answer, truth = score.answer, score.target.truth if score.target else None
    if not (answer and score.lre_stored and isinstance(truth, mpq)):
        return None
    shortest = Decimal(repr(answer)).normalize()
    typed = typed_answer(str(shortest))
    if typed.digits > _MOST_TYPED_DIGITS or abs(round_rational(truth, typed.digits)) != abs(
        shortest
    ):
        return None
    if (printing := printing_of([typed])) and printing.explains(mpq(answer), truth):
        return "it looks rounded; to have it judged as printed, pass it as text"
    return None


def handing_hint(
    source: Source, answers: Mapping[str, float], working: Reading, printing: Printing | None
) -> str | None:
    """A note, if no answer is at fault for a program that was handed columns as in an audit."""
    if not isinstance(source, Proved) or working is Reading.DECIMAL:
        return None
    own = conventions(source.truths.dataset.kind)
    if not (derived := own.derived(source.truths.dataset)):
        return None
    try:
        scores = Bench(source.truths).judge(own.usual, working).score_all(answers, printed=printing)
    except (OutOfRange, Undecided):  # the verdict stands without its hint
        return None
    if any(score.at_fault or not score.conclusive for score in scores):
        return None
    return (
        f"it would be stable for a program that is handed {derived.what}, as most are; "
        f"to judge it so, take the truth from {derived.call}"
    )
