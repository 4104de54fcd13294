"""The faults seen so far: one shrunk defect for each cause, and the leads that await shrinking."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable

from certify.hunting.defects import Defect
from certify.hunting.sightings import Sighting
from certify.hunting.traits import EXTREME, ORDINARY

Likeness = tuple[Hashable, ...]

_SMALL_ENOUGH = 4  # numbers
_MOST_REPEATS = 2


class Casebook:
    def __init__(self, counts: Callable[[Sighting], bool]) -> None:
        """`counts` says whether a fault is on a problem that the program takes."""
        self._counts = counts
        self._shrunk: dict[Hashable, dict[Hashable, Defect]] = defaultdict(dict)
        """The defects, by method and heading, and then by subject and cause."""
        self._waiting: dict[Likeness, Sighting] = {}
        """The leads: the smallest fault seen for each `_likeness`."""
        self._followed: dict[Likeness, int] = {}
        """For each likeness, the size of the last lead that was shrunk. Only a smaller one is kept.
        """
        self._repeats = Counter[Hashable]()
        """For each `_line_of`, how often shrinking a lead gave nothing new."""

    @property
    def count(self) -> int:
        """How many sorts of fault have been seen. It is a quick count, for showing progress."""
        return len({key[0] for key in (*self._waiting, *self._followed)})

    def note(self, sighting: Sighting) -> None:
        """Keep a fault as a lead, if it is the smallest of its likeness so far."""
        key = _likeness(sighting)
        known = self._waiting.get(key)
        size = known.specimen.rows.size if known else self._followed.get(key, math.inf)
        if sighting.specimen.rows.size < size:
            self._waiting[key] = sighting

    def leads(self) -> list[Sighting]:
        """The leads to shrink next. Each sort has its best on ordinary and on extreme data."""
        found: dict[Hashable, Sighting] = {}
        for sighting in sorted(self._waiting.values(), key=_promise):
            key = sighting.sort, sighting.is_extreme
            if (
                key not in found
                and self._repeats[_line_of(sighting)] < _MOST_REPEATS
                and self.is_open(sighting)
            ):
                found[key] = sighting
        return list(found.values())

    def is_open(self, sighting: Sighting) -> bool:
        """Whether it is worth shrinking: no defect explains it on so few numbers."""
        may_replace = sighting.is_clear and not sighting.outcome.is_lost
        size = max(sighting.specimen.rows.size, _SMALL_ENOUGH) if may_replace else math.inf
        return self._counts(sighting) and not any(
            each.sighting.specimen.rows.size <= size and each.accounts_for(sighting)
            for each in self._shrunk[_call_of(sighting)].values()
        )

    def close(self, origin: Sighting, defect: Defect | None) -> None:
        """Record what shrinking the lead `origin` gave. `defect` is None if it gave nothing new."""
        key = _likeness(origin)
        self._followed[key] = origin.specimen.rows.size
        if self._waiting.get(key) is origin:
            del self._waiting[key]
        if not (defect and self.is_open(defect.sighting)):
            self._repeats[_line_of(origin)] += _MOST_REPEATS if origin.outcome.is_lost else 1
        if defect:
            known = self._shrunk[_call_of(origin)]
            cause = defect.sighting.sort, defect.trait, defect.conditions
            known[cause] = min(known.get(cause, defect), defect, key=lambda each: each.merit)

    def defects(self) -> list[Defect]:
        """Every distinct defect, in order. A lead that none of them covers is included unshrunk."""
        shrunk = [each for known in self._shrunk.values() for each in known.values()]
        found = [each for each in shrunk if self._counts(each.sighting)]
        shown = {(s.subject, d.trait in EXTREME) for d in found for s in (d.sighting, *d.also)}
        for lead in self.leads():
            if shown.isdisjoint({(lead.subject, False), (lead.subject, lead.is_extreme)}):
                shown.add((lead.subject, lead.is_extreme))
                found.append(Defect.of(lead, lead, is_shrunk=False))
        kept: list[Defect] = []
        for defect in sorted(
            found, key=lambda d: (d.trait != ORDINARY, len(d.conditions), d.merit)
        ):
            if not any(each.supersedes(defect) for each in kept):
                kept = [*(each for each in kept if not defect.supersedes(each)), defect]
        return sorted(kept, key=lambda defect: defect.rank)


def _line_of(sighting: Sighting) -> Likeness:
    """A coarser class than `_likeness`. Its leads are dropped once a few have led nowhere."""
    return sighting.sort, sighting.is_extreme, sighting.grade


def _call_of(sighting: Sighting) -> Hashable:
    return sighting.subject.method, sighting.subject.heading


def _likeness(sighting: Sighting) -> Likeness:
    """A key that is equal for faults so alike that only the smallest is worth keeping."""
    variety = sighting.drawer.variety(sighting.specimen)
    return sighting.sort, sighting.traits, variety, sighting.grade, sighting.companions


def _promise(sighting: Sighting) -> tuple[int, ...]:
    """A sort key for shrinking. Data with the fewest traits show best what causes a fault."""
    conditions = sighting.drawer.conditions(sighting.specimen)
    traits, size = len(sighting.traits) + len(conditions), sighting.specimen.rows.size
    return sighting.is_extreme, -sighting.grade, sighting.specimen.n > 32, traits, size
