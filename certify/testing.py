"""Assertions whose tolerance comes from the problem's condition, and not from a guess."""

from typing import Any

from certify.api.scoring import Judged, judge
from certify.errors import InputError
from certify.report.scores import figure
from certify.scoring.record import ScoredAnswer, Verdict

__all__ = ["assert_accurate"]

_MOST_SHOWN = 5


def assert_accurate(
    answer: Any, truth: Any, *, max_p: float = 1.0, reading: str | None = None
) -> None:
    """Fail unless every entry of `answer` loses fewer than `max_p` digits beyond what it must.

    `answer`, `truth` and `reading` are as for `certify.score`. NaN is the right answer to an
    undefined statistic.
    """
    __tracebackhide__ = True  # pytest then points at the caller
    judged = judge(answer, truth, reading)
    if all(each.score.verdict is Verdict.UNSUPPORTED for each in judged):
        raise InputError(f"there is nothing to test: {judged[0].quantity!r}")
    if faults := [each for each in judged if not _is_accurate(each.score, max_p)]:
        lines = [_explain(each, max_p) for each in faults[:_MOST_SHOWN]]
        if len(judged) > 1:
            lines.insert(0, f"{len(faults)} of {len(judged)} answers are not accurate")
        raise AssertionError("\n".join(lines))


def _is_accurate(score: ScoredAnswer, max_p: float) -> bool:
    return score.verdict is not Verdict.FAILED and (score.p or 0) < max_p


def _explain(judged: Judged, max_p: float) -> str:
    score, quantity = judged.score, judged.quantity
    why = (
        score.note
        or f"P = {score.p:.2f} digits lost beyond a stable algorithm, where {max_p:g} is the limit"
    )
    spec = quantity._source.truths.quantities.get(quantity.name)
    sign_is_free = spec is not None and spec.sign_group
    facts = {
        "answer": repr(score.answer),
        "true value": f"{quantity}, up to the component's sign" if sign_is_free else str(quantity),
        "digits right": figure(score.lre),
        "attainable": f"{figure(score.attainable)} digits, by a stable algorithm",
        "ceiling": f"{figure(score.lre_ceiling)} digits, with the data in {judged.reading}",
    }
    lines = [f"  {label:13}{text}" for label, text in facts.items()]
    return "\n".join([f"{quantity.name}: {score.verdict} ({why})", *lines])
