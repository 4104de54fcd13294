"""Find the entries of a long array that decide its score, so that only those are scored exactly.

The search compares answers with the truths rounded to doubles, which shifts each error by at most K
η / 2. So every entry that could be unstable is found, but a reported P under 1 can be 0.18 below
that of the worst entry.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.proofs.arrays import Doubles
from certify.scoring.blame import standing, worst_of
from certify.scoring.measures import STABLE_ERROR
from certify.scoring.record import ScoredAnswer, Verdict
from certify.values.formats import BinaryFormat
from certify.workers import spread

SHORT = 64
"""An array with at most this many entries is scored exactly throughout."""

_SLACK = 0.6  # in units of K η; the search can be out by 0.5
_NEARLY_UNSTABLE = STABLE_ERROR - _SLACK
_LEAST_TRIED = 16
_BATCH = 2**15  # entries at a time, few enough to stay in the processor's cache
_NEARLY_SUBNORMAL = 1e-290
# At most this many entries that underflow or overflow doubles are scored for that reason alone; the
# verdict does not depend on them.
_MOST_BEYOND = 1000


@dataclass(frozen=True)
class Screen:
    """An array's answers, its truths rounded to doubles, and its approximate K, entry by entry."""

    answers: Doubles
    written: Doubles
    stored: Doubles
    k: Doubles
    working: BinaryFormat

    def decisive(self, score: Callable[[int], ScoredAnswer]) -> dict[int, ScoredAnswer]:
        """The exact scores of the entries that are worst by some measure, keyed by their index."""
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

    @np.errstate(all="ignore")
    def suspects(
        self, max_p: float, min_lre: float | None, limits: tuple[float, float]
    ) -> NDArray[np.int64]:
        """The indices of all the entries that may fail, or miss `min_lre` or else `max_p`.

        `limits` are the ends of the quantity's range.
        """
        q, ratios = self.answers, self._ratios()
        if min_lre is None:
            is_poor = ratios >= np.power(10.0, max_p) - 1 - _SLACK
        else:  # an LRE is 0 if it would be under 1, and is at most 15
            errors = _relative(q - self.written, self.written)
            is_poor = 2 * errors + 1e-15 > 10.0 ** -max(min_lre, 1)
        return np.flatnonzero(is_poor | np.isinf(ratios) | (q < limits[0]) | (q > limits[1]))

    @property
    def _allowances(self) -> Doubles:
        allowances: Doubles = self.k * float(self.working.eta) + float(self.working.least_positive)
        return allowances

    def _ratios(self) -> Doubles:
        """Each entry's error in units of K η, or infinity where doubles cannot measure it."""
        q, c = self.answers, self.stored
        ratios: Doubles = abs(q - c) / self._allowances
        ratios[np.isnan(ratios) | np.isinf(self.k)] = np.inf
        ratios[(q == c) | (np.isnan(c) & ~np.isfinite(q))] = 0
        return ratios

    def _survey(self) -> tuple[list[int], Doubles]:
        """The indices that must be scored whatever their P, and the `_ratios` of all entries."""
        firsts = range(0, len(self.answers), _BATCH)
        found = spread(self._of_batch, firsts, None) if firsts[1:] else [self._of_batch(0)]
        peaks, places, beyond, ratios = zip(*found, strict=True)
        extremes = np.take_along_axis(np.array(places), np.argmax(peaks, axis=0)[None], axis=0)
        chosen = np.union1d(extremes, np.concatenate(beyond)[:_MOST_BEYOND])
        return chosen.tolist(), np.concatenate(ratios)

    @np.errstate(all="ignore")
    def _of_batch(self, first: int) -> tuple[list[float], list[int], NDArray[np.int64], Doubles]:
        """Survey the batch that starts at index `first`.

        Returns the maximum of each of `_figures`, the indices of those maxima, the indices of
        entries that underflow or overflow doubles, and the batch's `_ratios`.
        """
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
        """Arrays whose maxima mark the entries that decide the parts of a score other than P."""
        q, c, written = self.answers, self.stored, self.written
        may_lack_a_digit = 2 * abs(q - c) > float(self.working.least_positive)
        is_undefined, against_stored = np.isnan(c), _relative(q - c, c)
        # The least `lre`, `lre_ceiling` and `lre_stored`.
        yield _relative(q - written, written)
        yield _relative(c - written, written)
        yield against_stored
        # The entries most likely to be inconclusive.
        yield np.where(may_lack_a_digit, against_stored, 0)
        yield np.where(may_lack_a_digit & (c == 0), self.k, 0)
        # The least `attainable`.
        yield np.where(np.isfinite(c), _relative(self._allowances, c), 0)
        # The answers most likely to be out of the quantity's range.
        yield np.where(is_undefined, np.nan, q)
        yield np.where(is_undefined, np.nan, -q)
        yield (q == np.inf) & is_undefined
        yield (q == -np.inf) & is_undefined


def _largest_first(ratios: Doubles) -> Iterator[int]:
    """Indices by falling ratio, with ties in order. Few are ever needed, so sorting is lazy."""
    count, is_given = _LEAST_TRIED, np.zeros(len(ratios), bool)
    while not is_given.all():
        count = min(16 * count, len(ratios))
        is_large = ratios >= np.partition(ratios, -count)[-count]
        places, is_given = np.flatnonzero(is_large & ~is_given), is_large
        yield from map(int, places[np.argsort(-ratios[places], kind="stable")])


def _relative(errors: Doubles, truths: Doubles) -> Doubles:
    """Relative errors as the LRE takes them: absolute where the truth is 0, NaN if it is NaN."""
    relative = abs(errors) / np.where(truths == 0, 1, abs(truths))
    return np.where(np.isnan(relative) & np.isfinite(truths), np.inf, relative)


def whole_score(scores: list[ScoredAnswer]) -> ScoredAnswer:
    """The worst entry's score, but with the fewest digits that any entry has."""
    least = standing(scores)
    digits = {
        key: getattr(least, key) for key in ("lre", "lre_ceiling", "lre_stored", "attainable")
    }
    return replace(worst_of(scores), **digits)
