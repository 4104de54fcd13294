"""Performance profiles: P over a graded family, and the trend that each program shows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import median

from certify.auditing.trial import Trial
from certify.generate.family import Family
from certify.scoring.record import Verdict

_LEAST_SLOPE = 0.3
_SHOULDER = 0.5  # within this of its peak, a curve has stopped rising


@dataclass(frozen=True, slots=True)
class Level:
    """One program's replicates at one value of the parameter."""

    parameter: float
    losses: list[float]
    """The P of each replicate that did not fail."""
    failures: int
    digitless: int
    """How many replicates have no correct digit, failures included."""
    inconclusive: int = 0
    solved: int | None = None
    """How many replicates are solved, if they are iterative fits."""

    @property
    def sets(self) -> int:
        return len(self.losses) + self.failures

    @property
    def typical(self) -> float:
        return median(self.losses) if self.losses else math.nan


@dataclass(frozen=True, slots=True)
class Rise:
    """Where a curve starts to lose digits, and how fast."""

    onset: float
    """The parameter at which the median P first reaches 1."""
    slope: float
    """Digits lost for each decade of the parameter, or for each step if it is a plain count."""


@dataclass(frozen=True, slots=True)
class Curve:
    """One program's P at each level of a family."""

    software: str
    levels: list[Level]
    """From easiest to hardest. It is empty if the program does not take these data."""
    logarithmic: bool

    @property
    def worst(self) -> Level | None:
        scored = [level for level in self.levels if level.losses]
        return max(scored, key=lambda level: max(level.losses), default=None)

    @property
    def unstable(self) -> int:
        return sum(p >= 1 for level in self.levels for p in level.losses)

    @property
    def failures(self) -> int:
        return sum(level.failures for level in self.levels)

    @property
    def sets(self) -> int:
        return sum(level.sets for level in self.levels)

    @property
    def rise(self) -> Rise | None:
        """The Theil-Sen slope of P, from just before it reaches 1 to where it levels off."""
        scored = [level for level in self.levels if math.isfinite(level.typical)]
        peak = max((level.typical for level in scored), default=0)
        if peak < 2:
            return None
        onset = next(i for i, level in enumerate(scored) if level.typical >= 1)
        top = next(i for i, level in enumerate(scored) if level.typical >= peak - _SHOULDER)
        rising = scored[max(onset - 1, 0) : top + 1]
        pairs = combinations([(self.position(v.parameter), v.typical) for v in rising], 2)
        slopes = [(p2 - p1) / abs(x2 - x1) for (x1, p1), (x2, p2) in pairs if x1 != x2]
        if len(slopes) < 3 or median(slopes) < _LEAST_SLOPE:
            return None
        return Rise(scored[onset].parameter, median(slopes))

    @property
    def exhausted(self) -> float | None:
        """The parameter from which, at every harder level too, most replicates keep no digit."""
        start = None
        for level in reversed(self.levels):
            if 2 * level.digitless <= level.sets:
                break
            start = level.parameter
        return start

    def position(self, parameter: float) -> float:
        return math.log10(parameter) if self.logarithmic else parameter


def curves(family: Family, graded: Iterable[tuple[float, Trial]]) -> list[Curve]:
    """A curve for each program, from its trials and the parameter of each."""
    by_program: dict[str, dict[float, list[Trial]]] = {}
    for parameter, trial in graded:
        levels = by_program.setdefault(trial.software, {})
        if trial.headline.verdict is not Verdict.UNSUPPORTED:
            levels.setdefault(parameter, []).append(trial)
    logarithmic = family.axis.logarithmic or family.plotted is not None
    return [
        Curve(name, [_level(*item) for item in levels.items()], logarithmic)
        for name, levels in by_program.items()
    ]


def _level(parameter: float, trials: Sequence[Trial]) -> Level:
    losses = [trial.headline.p for trial in trials if trial.headline.p is not None]
    digitless = sum(not trial.headline.lre for trial in trials)
    inconclusive = sum(not trial.headline.conclusive for trial in trials)
    arrivals = [trial.headline.solved for trial in trials if trial.headline.solved is not None]
    solved = sum(arrivals) if arrivals else None
    return Level(parameter, losses, len(trials) - len(losses), digitless, inconclusive, solved)
