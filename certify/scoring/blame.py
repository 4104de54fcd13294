"""Split the digits of a result into those kept, the algorithm's losses, and the data's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from certify.scoring.record import ScoredAnswer, Verdict

OUTDONE_BY = 1.5
"""Stable algorithms differ by about a digit through luck alone."""

SOLVED = 4
"""The digits at which McCullough counts a nonlinear problem as solved."""

_SEVERITY = list(Verdict)


@dataclass(frozen=True, slots=True)
class Standing:
    """The worst of each figure over some scores, such as those of all the coefficients."""

    verdict: Verdict
    lre: float | None
    lre_ceiling: float | None
    lre_stored: float | None
    p: float | None
    attainable: float | None
    note: str | None

    @property
    def at_fault(self) -> bool:
        return self.verdict in (Verdict.UNSTABLE, Verdict.FAILED)


@dataclass(frozen=True, slots=True)
class Share:
    """Three marks on the way from no digits to all of them."""

    kept: float
    reach: float
    """The digits from `kept` to here are the algorithm's loss."""
    ceiling: float
    """From `reach` to here, the problem's ill-conditioning; beyond, the rounding of the data."""


def standing(scores: Sequence[ScoredAnswer]) -> Standing:
    worst = max(scores, key=lambda score: _SEVERITY.index(score.verdict))
    losses = [score.p for score in scores if score.p is not None]
    return Standing(
        worst.verdict,
        lre=_least(score.lre for score in scores),
        lre_ceiling=_least(score.lre_ceiling for score in scores),
        lre_stored=_least(score.lre_stored for score in scores),
        p=None if worst.verdict is Verdict.FAILED else max(losses, default=None),
        attainable=_least(score.attainable for score in scores),
        note=worst.note,
    )


def shares(rivals: Sequence[Standing], full: int, *, alike: bool = True) -> list[Share]:
    """A share for each of some programs handed the same numbers, in a format of `full` digits.

    K allows for the worst case, so P can pass a result that a rival shows to be needlessly poor.
    That holds only among `alike` rivals: a real program may work in extended precision.
    """
    best = max(rival.lre or 0.0 for rival in rivals) if alike else 0.0

    def share(rival: Standing) -> Share:
        kept, ceiling = min(rival.lre or 0.0, full), min(rival.lre_ceiling or 0.0, full)
        reach = min(max(best, rival.attainable or 0.0) if rival.at_fault else best, ceiling)
        if reach < kept + (0 if rival.at_fault else OUTDONE_BY):
            reach = kept
        return Share(kept, reach, max(reach, ceiling))

    return list(map(share, rivals))


def data_at_fault(rivals: Iterable[Share], full: int) -> bool:
    """Whether more than a digit is beyond the reach of every program."""
    return all(round(rival.reach, 1) < full - 1 for rival in rivals)


def _least(figures: Iterable[float | None]) -> float | None:
    return min((figure for figure in figures if figure is not None), default=None)
