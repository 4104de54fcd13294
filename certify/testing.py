"""Assertions whose tolerance comes from the problem's condition, and not from a guess."""

from typing import Any

from certify.api.scoring import Judged, judge
from certify.errors import InputError
from certify.report.scores import figure
from certify.scoring.record import Verdict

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
    faults = [
        each
        for each in judged
        if each.score.verdict is Verdict.FAILED or not (each.score.p or 0) < max_p
    ]
    if faults:
        count = [f"{len(faults)} of {len(judged)} answers are not accurate"] * (len(judged) > 1)
        raise AssertionError(
            "\n".join(count + [_explain(each, max_p) for each in faults[:_MOST_SHOWN]])
        )


def _explain(judged: Judged, max_p: float) -> str:
    score, quantity = judged.score, judged.quantity
    why = (
        score.note
        or f"P = {score.p:.2f} digits lost beyond a stable algorithm, where {max_p:g} is the limit"
    )
    spec = quantity._source.truths.quantities.get(quantity.name)
    sign_is_free = spec is not None and spec.sign_group
    lines = {
        "answer": repr(score.answer),
        "true value": f"{quantity}, up to the component's sign" if sign_is_free else str(quantity),
        "digits right": figure(score.lre),
        "attainable": f"{figure(score.attainable)} digits, by a stable algorithm",
        "ceiling": f"{figure(score.lre_ceiling)} digits, with the data in {judged.reading}",
    }
    return "\n".join(
        [
            f"{quantity.name}: {score.verdict} ({why})",
            *(f"  {label:13}{text}" for label, text in lines.items()),
        ]
    )
