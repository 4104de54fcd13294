"""Split the digits of a result into those kept, the algorithm's losses, and the data's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from certify.data.numbers import Reading
from certify.scoring.measures import full_digits
from certify.scoring.score import Score, Verdict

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

    @property
    def within_reach(self) -> float:
        """The digits kept, plus those that are the algorithm's fault. The rest are the data's."""
        kept = self.lre or 0.0
        if not self.at_fault:
            return kept
        return max(kept, min(self.lre_ceiling or 0.0, self.attainable or 0.0))


def standing(scores: Sequence[Score]) -> Standing:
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


def data_at_fault(rivals: Iterable[Standing], reading: Reading) -> bool:
    """Whether storing the data costs a digit, or two are beyond the reach of every program."""
    full = full_digits(reading)
    scored = [rival for rival in rivals if rival.lre is not None]
    return bool(scored) and (
        all((rival.lre_ceiling or 0) < full - 1 for rival in scored)
        or all(rival.within_reach < full - 2 for rival in scored)
    )


def _least(figures: Iterable[float | None]) -> float | None:
    return min((figure for figure in figures if figure is not None), default=None)
