"""Wording, marks and grouping that the reports of scores share."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from certify.auditing.trial import Trial
from certify.scoring.blame import Share, Standing, is_outdone, shares
from certify.scoring.record import Verdict
from certify.values.formats import HARDWARE, Reading

K = TypeVar("K")
T = TypeVar("T")

CEILING = "the digits that a flawless program would get, once the data are rounded"


def working_in(reading: Reading) -> str:
    """Programs usually compute on 16-bit data in a wider format, so the words differ there."""
    return (
        f"computing in {reading}" if reading in HARDWARE else f"with data and answers in {reading}"
    )


def figure(number: float | None) -> str:
    return "-" if number is None else f"{number:.1f}"


def shown_p(p: float, places: int) -> float:
    """P rounded for display. A P under 1 is never rounded up to 1, which would mean unstable."""
    return round(p if p >= 1 else min(p, 1 - 10**-places), places) if math.isfinite(p) else p


def digits_or_outcome(result: Standing) -> str:
    """The correct digits; or "fail"; or "ok" where a program rightly says there is no value."""
    if result.verdict is Verdict.FAILED:
        return "fail"
    return "ok" if result.lre is None and result.verdict is Verdict.STABLE else figure(result.lre)


def mark_of(trial: Trial, share: Share) -> str:
    """`!` is a fault, and `w` one with a warning; `~` trails a rival; `?` is inconclusive."""
    if trial.headline.at_fault:
        return "w" if trial.alerts else "!"
    return "~" if is_outdone(trial.headline, share) else "" if trial.headline.conclusive else "?"


def shares_of(rivals: Sequence[Trial], results: Sequence[Standing] = ()) -> list[Share]:
    """Split each rival's digits on one set by blame, for `results` or else for its headline."""
    extended = [i for i, trial in enumerate(rivals) if trial.is_extended]
    full = rivals[0].reading.binary.digits
    return shares(results or [trial.headline for trial in rivals], full, extended=extended)


def best_of(rivals: Sequence[Trial]) -> Trial:
    """The rival with the most correct digits. One with extra precision sets no standard."""
    return max(rivals, key=lambda trial: (not trial.is_extended, trial.headline.lre or 0))


def supported(trials: Iterable[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial.headline.verdict is not Verdict.UNSUPPORTED]


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)
