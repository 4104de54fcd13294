"""Split the digits of a result into those kept, the algorithm's losses, and the data's."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass

from certify.scoring.record import SOLVED, ScoredAnswer, Verdict, finding_for, is_fault

OUTDONE_BY = 1.5
"""Stable algorithms differ by about a digit through luck alone."""

DATA_COST = 4
"""The data are blamed only where they cost so many digits."""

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
    conclusive: bool
    solved: bool | None

    @property
    def at_fault(self) -> bool:
        return is_fault(self.verdict, self.solved)

    @property
    def finding(self) -> str:
        return finding_for(self.verdict, self.conclusive, self.solved)


@dataclass(frozen=True, slots=True)
class Share:
    """Three marks on the way from no digits to all of them."""

    kept: float
    reach: float
    """The digits from `kept` to here are the algorithm's loss."""
    ceiling: float
    """From `reach` to here, the problem's ill-conditioning; beyond, the rounding of the data."""


def badness(score: ScoredAnswer) -> tuple[int, bool, float, bool]:
    """By verdict, then conclusiveness, then P. An entry that exists is of more interest."""
    return _SEVERITY.index(score.verdict), not score.conclusive, score.p or 0, score.k is not None


def worst_of(scores: Iterable[ScoredAnswer]) -> ScoredAnswer:
    return max(scores, key=badness)


def standing(scores: Sequence[ScoredAnswer]) -> Standing:
    worst = worst_of(scores)
    arrivals = [score.solved for score in scores if score.solved is not None]
    losses = [score.p for score in scores if score.p is not None]
    return Standing(
        worst.verdict,
        lre=_least(score.lre for score in scores),
        lre_ceiling=_least(score.lre_ceiling for score in scores),
        lre_stored=_least(score.lre_stored for score in scores),
        p=None if worst.verdict is Verdict.FAILED else max(losses, default=None),
        attainable=_least(score.attainable for score in scores),
        note=worst.note,
        conclusive=worst.conclusive,
        solved=all(arrivals) if arrivals else None,
    )


def shares(rivals: Sequence[Standing], full: int, *, extended: Container[int] = ()) -> list[Share]:
    """A share for each of some programs handed the same numbers, in a format of `full` digits.

    K allows for the worst case, so P can pass a result that a rival shows to be needlessly poor.
    The rivals at the places `extended` have more precision, and so show no such thing.
    """
    best = max((r.lre or 0.0 for i, r in enumerate(rivals) if i not in extended), default=0.0)

    def share(rival: Standing) -> Share:
        kept, ceiling = min(rival.lre or 0.0, full), min(rival.lre_ceiling or 0.0, full)
        is_unstable = rival.at_fault or rival.verdict is Verdict.UNSTABLE
        reach = min(max(best, rival.attainable or 0.0) if is_unstable else best, ceiling)
        if reach < kept + (0 if is_unstable else OUTDONE_BY):
            reach = kept
        return Share(kept, reach, max(reach, ceiling))

    return list(map(share, rivals))


def is_outdone(result: Standing, share: Share) -> bool:
    """Whether it is stable, and yet well behind a rival. A search need only arrive."""
    return result.solved is None and not result.at_fault and share.reach > share.kept


def data_limit(full: int) -> int:
    """The data are blamed if no more digits than this can be had from them."""
    return max(full - DATA_COST, 1)


def data_at_fault(rivals: Sequence[Standing], full: int) -> bool:
    reached = max(max(rival.lre or 0.0, rival.attainable or 0.0) for rival in rivals)
    kept = min(reached, max(rival.lre_ceiling or 0.0 for rival in rivals))
    limit = data_limit(full) if rivals[0].solved is None else SOLVED
    return rivals[0].lre is not None and round(kept, 1) <= limit


def _least(figures: Iterable[float | None]) -> float | None:
    return min((figure for figure in figures if figure is not None), default=None)
