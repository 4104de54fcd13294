"""Split the digits of a result into those kept, the algorithm's losses, and the data's."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass

from certify.scoring.record import SOLVED, ScoredAnswer, Verdict, finding_for, is_fault

OUTDONE_BY = 1.5
"""A stable result is outdone if a rival has this many more digits. Luck explains about one."""

DATA_COST = 4
"""The data are blamed only where they cost at least this many digits."""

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
    """Three digit counts that divide a format's digits by who lost them.

    The program got `kept` digits right. Its algorithm lost those from `kept` to `reach`, the
    problem's ill-conditioning those from `reach` to `ceiling`, and rounding the data the rest.
    """

    kept: float
    reach: float
    ceiling: float


def badness(score: ScoredAnswer) -> tuple[int, bool, float, bool]:
    """A sort key: by verdict, then inconclusiveness, then P, then whether the truth exists."""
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
    """A `Share` for each of some programs given the same numbers, in a format of `full` digits.

    K allows for the worst case, so P can pass a result that a rival shows to be needlessly poor.
    `extended` has the indices of rivals that compute with extra precision, and so set no standard.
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
    """Whether a result is stable, yet well behind a rival. An iterative fit never counts."""
    return result.solved is None and not result.at_fault and share.reach > share.kept


def data_limit(full: int) -> int:
    """The data are blamed if no more digits than this can be had from them."""
    return max(full - DATA_COST, 1)


def data_at_fault(rivals: Sequence[Standing], full: int) -> bool:
    """Whether the data leave too few digits for any stable algorithm, or any of these rivals."""
    reached = max(max(rival.lre or 0.0, rival.attainable or 0.0) for rival in rivals)
    kept = min(reached, max(rival.lre_ceiling or 0.0 for rival in rivals))
    limit = data_limit(full) if rivals[0].solved is None else SOLVED
    return rivals[0].lre is not None and round(kept, 1) <= limit


def _least(figures: Iterable[float | None]) -> float | None:
    return min((figure for figure in figures if figure is not None), default=None)
