"""Find the entries of a long array that decide its score, so that only those are scored exactly.

The search is in doubles, against the correctly rounded truths. That moves an error by at most
K η / 2, so any entry that could be unstable is scored, and a P under 1 can be out by 0.18.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.proofs.arrays import Doubles
from certify.scoring.blame import standing, worst_of
from certify.scoring.record import ScoredAnswer, Verdict
from certify.values.formats import BinaryFormat
from certify.workers import spread

SHORT = 64
"""Up to so many entries are all scored exactly."""

_NEARLY_UNSTABLE = 8.4  # P reaches 1 at an error of 9 K η
_LEAST_TRIED = 16
_BATCH = 2**15  # entries, which stay in the processor's cache
_NEARLY_SUBNORMAL = 1e-290
_MOST_BEYOND = 1000  # of the entries whose digits doubles cannot count; a verdict never rests on it


@dataclass(frozen=True)
class Screen:
    """For each entry: its answer, its truths rounded to doubles, and about its K."""

    answers: Doubles
    written: Doubles
    stored: Doubles
    k: Doubles
    working: BinaryFormat

    def decisive(self, score: Callable[[int], ScoredAnswer]) -> dict[int, ScoredAnswer]:
        """The scores of the entries that have the worst of some figure, by their position here."""
        extremes, ratios = self._survey()
        found = {at: score(at) for at in extremes}
        worst = 0.0
        for tried, at in enumerate(_largest_first(ratios)):
            is_clear = ratios[at] < _NEARLY_UNSTABLE and tried >= _LEAST_TRIED
            if is_clear or (worst >= 1 and np.log10(1 + ratios[at]) <= worst + 0.005):
                break
            own = found[at] = found.get(at) or score(at)
            if own.verdict is Verdict.FAILED:
                break
            worst = max(worst, own.p or 0.0)
        return dict(sorted(found.items()))

    @property
    def _allowances(self) -> Doubles:
        allowances: Doubles = self.k * float(self.working.eta) + float(self.working.least_positive)
        return allowances

    def _ratios(self) -> Doubles:
        """Each error over K η. It is infinite wherever doubles cannot tell."""
        q, c = self.answers, self.stored
        ratios: Doubles = abs(q - c) / self._allowances
        ratios[np.isnan(ratios) | np.isinf(self.k)] = np.inf
        ratios[(q == c) | (np.isnan(c) & ~np.isfinite(q))] = 0
        return ratios

    def _survey(self) -> tuple[list[int], Doubles]:
        """The entries that are scored whatever their errors, and the ratios of all."""
        firsts = range(0, len(self.answers), _BATCH)
        found = spread(self._of_batch, firsts, None) if firsts[1:] else [self._of_batch(0)]
        peaks, places, beyond, ratios = zip(*found, strict=True)
        extremes = np.take_along_axis(np.array(places), np.argmax(peaks, axis=0)[None], axis=0)
        chosen = np.union1d(extremes, np.concatenate(beyond)[:_MOST_BEYOND])
        return chosen.tolist(), np.concatenate(ratios)

    @np.errstate(all="ignore")
    def _of_batch(self, first: int) -> tuple[list[float], list[int], NDArray[np.int64], Doubles]:
        """Each figure's peak and its place, the entries beyond doubles, and the ratios."""
        arrays = self.answers, self.written, self.stored, self.k
        answers, written, stored, k = (each[first : first + _BATCH] for each in arrays)
        part, peaks, places = Screen(answers, written, stored, k, self.working), [], []
        for figure in part._figures():
            known = np.fmax(figure, -np.inf)
            places.append(first + (at := int(known.argmax())))
            peaks.append(known[at])
        is_tiny = (k < _NEARLY_SUBNORMAL) | (stored != 0) & (abs(stored) < _NEARLY_SUBNORMAL)
        return peaks, places, first + np.flatnonzero(np.isinf(stored) | is_tiny), part._ratios()

    def _figures(self) -> Iterator[NDArray[Any]]:
        """They peak at the fewest digits of each sort, and at what is most likely out of range."""
        q, c, written = self.answers, self.stored, self.written
        may_lack_a_digit = 2 * abs(q - c) > float(self.working.least_positive)
        is_undefined, against_stored = np.isnan(c), _relative(q - c, c)
        yield _relative(q - written, written)
        yield _relative(c - written, written)
        yield against_stored
        yield np.where(may_lack_a_digit, against_stored, 0)
        yield np.where(may_lack_a_digit & (c == 0), self.k, 0)
        yield np.where(np.isfinite(c), _relative(self._allowances, c), 0)
        yield np.where(is_undefined, np.nan, q)
        yield np.where(is_undefined, np.nan, -q)
        yield (q == np.inf) & is_undefined
        yield (q == -np.inf) & is_undefined


def _largest_first(ratios: Doubles) -> Iterator[int]:
    """Their places, the earlier of equals first. Few are ever wanted, so few are sorted."""
    count, is_given = _LEAST_TRIED, np.zeros(len(ratios), bool)
    while not is_given.all():
        count = min(16 * count, len(ratios))
        is_large = ratios >= np.partition(ratios, -count)[-count]
        places, is_given = np.flatnonzero(is_large & ~is_given), is_large
        yield from map(int, places[np.argsort(-ratios[places], kind="stable")])


def _relative(errors: Doubles, truths: Doubles) -> Doubles:
    """As LRE has it: absolute against 0, and NaN where there is no truth."""
    relative = abs(errors) / np.where(truths == 0, 1, abs(truths))
    return np.where(np.isnan(relative) & np.isfinite(truths), np.inf, relative)


def whole_score(scores: list[ScoredAnswer]) -> ScoredAnswer:
    """The worst entry's score, but with the fewest digits that any entry has."""
    least = standing(scores)
    digits = {
        key: getattr(least, key) for key in ("lre", "lre_ceiling", "lre_stored", "attainable")
    }
    return replace(worst_of(scores), **digits)
