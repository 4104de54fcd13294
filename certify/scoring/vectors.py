"""One score for a vector: its errors, true values and K are root mean squares."""

from collections.abc import Sequence

from gmpy2 import mpq

from certify.scoring.measures import digits_lost, digits_within, is_finite, root_mean_square
from certify.scoring.record import ScoredAnswer, Verdict, verdict_for
from certify.values.formats import BinaryFormat


def vector_score(
    quantity: str,
    answers: Sequence[mpq | float],
    written: Sequence[mpq],
    stored: Sequence[mpq],
    k: mpq,
    working: BinaryFormat,
) -> ScoredAnswer:
    def distance(a: Sequence[mpq], b: Sequence[mpq]) -> mpq:
        return root_mean_square([x - y for x, y in zip(a, b, strict=True)])

    def digits(a: Sequence[mpq], b: Sequence[mpq]) -> float:
        return digits_within(distance(a, b), root_mean_square(b))

    ceiling, allowance = digits(stored, written), k * mpq(working.eta)
    attainable = digits_within(allowance, root_mean_square(stored))
    if not all(map(is_finite, answers)):
        return ScoredAnswer(quantity, Verdict.FAILED, None, 0.0, ceiling, 0.0, k, None, attainable)
    p = digits_lost(distance(answers, stored), allowance + mpq(working.least_positive))
    lres = digits(answers, written), ceiling, digits(answers, stored)
    return ScoredAnswer(quantity, verdict_for(p), None, *lres, k, p, attainable)
