"""Find the entries of a long array that decide its score, so that only those are scored exactly.

The search is in doubles, against the correctly rounded truths. That moves an error by at most
K η / 2, so any entry that could be unstable is scored, and a P under 1 can be out by 0.18.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from certify.proofs.arrays import Doubles
from certify.scoring.blame import standing, worst_of
from certify.scoring.record import ScoredAnswer, Verdict
from certify.values.formats import BinaryFormat

SHORT = 64
"""Up to so many entries are all scored exactly."""

_NEARLY_UNSTABLE = 8.4  # P reaches 1 at an error of 9 K η
_LEAST_TRIED = 16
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
        with np.errstate(all="ignore"):
            extremes, ratios = sorted(set(self._extremes())), self._ratios()
        found = {at: score(at) for at in extremes}
        worst = 0.0
        for tried, at in enumerate(map(int, np.argsort(-ratios, kind="stable"))):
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

    def _extremes(self) -> Iterator[int]:
        """The entries with the fewest digits of each sort, and those most likely out of range."""
        q, c, written = self.answers, self.stored, self.written
        may_lack_a_digit = 2 * abs(q - c) > float(self.working.least_positive)
        for figure in (
            _relative(q - written, written),
            _relative(c - written, written),
            _relative(q - c, c),
            np.where(may_lack_a_digit, _relative(q - c, c), 0),
            np.where(may_lack_a_digit & (c == 0), self.k, 0),
            np.where(np.isfinite(c), _relative(self._allowances, c), 0),
            np.where(np.isnan(c), np.nan, q),
            np.where(np.isnan(c), np.nan, -q),
            np.isposinf(q) & np.isnan(c),
            np.isneginf(q) & np.isnan(c),
        ):
            yield int(np.argmax(np.where(np.isnan(figure), -np.inf, figure)))
        is_beyond_doubles = (
            np.isinf(c) | (self.k < _NEARLY_SUBNORMAL) | (abs(c) > 0) & (abs(c) < _NEARLY_SUBNORMAL)
        )
        yield from np.flatnonzero(is_beyond_doubles)[:_MOST_BEYOND].tolist()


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
