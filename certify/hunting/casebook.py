"""The faults seen so far: those that are shrunk, one for each cause, and those that wait to be."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

from certify.hunting.shrinking import complexity
from certify.hunting.sightings import Sighting, Symptom
from certify.hunting.traits import EXTREME, ORDINARY

Likeness = tuple[Hashable, ...]

_SHORT_ENOUGH = 3  # numbers


@dataclass(frozen=True, eq=False)
class Defect:
    """A fault with its cause."""

    sighting: Sighting
    trait: str
    """The first trait that its data had both before and after shrinking."""
    is_shrunk: bool = True

    @classmethod
    def of(cls, shrunk: Sighting, origin: Sighting) -> "Defect":
        shared = (trait for trait in shrunk.traits if trait in origin.traits)
        return cls(shrunk, next(shared, ORDINARY))

    @cached_property
    def conditions(self) -> tuple[str, ...]:
        return self.sighting.drawer.conditions(self.sighting.specimen)

    @property
    def cause(self) -> str:
        condition = f", with {' and '.join(self.conditions)}" if self.conditions else ""
        return f"{self.sighting.symptom.value} on {self.trait}{condition}"

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """Ordinary data come first; but a faint fault waits, as does what may be a convention."""
        sighting = self.sighting
        is_mild = sighting.symptom is Symptom.SPURIOUS or not _grade(sighting)
        return self.trait in EXTREME, is_mild, sighting.drawer.strangeness(sighting.specimen)

    def accounts_for(self, other: Sighting) -> bool:
        """Whether that fault is likely to be this one again."""
        if other.sort != self.sighting.sort:
            return False
        if not set(self.conditions) <= set(other.drawer.conditions(other.specimen)):
            return False
        if lead := _grade(self.sighting) - _grade(other):
            # A faint fault is most often the edge of a plainer one.
            return lead > 0 and (self.trait not in EXTREME or other.is_extreme)
        return self.trait == ORDINARY or self.trait in other.traits


class Casebook:
    def __init__(self, counts: Callable[[Sighting], bool]) -> None:
        """`counts` says whether a fault is on a problem that the program takes."""
        self._counts = counts
        self._shrunk: dict[Hashable, Defect] = {}
        self._waiting: dict[Likeness, Sighting] = {}
        """The shortest fault of each sort, for each set of traits."""
        self._followed: dict[Likeness, int] = {}
        """The rows of the last of those that was taken up."""

    @property
    def count(self) -> int:
        """The sorts of fault seen so far. It is quick, for showing progress."""
        return len({key[0] for key in (*self._waiting, *self._followed)})

    def note(self, sighting: Sighting) -> None:
        key = _likeness(sighting)
        known = self._waiting.get(key)
        rows = known.specimen.rows.size if known else self._followed.get(key, math.inf)
        if sighting.specimen.rows.size < rows:
            self._waiting[key] = sighting

    def leads(self) -> list[Sighting]:
        """For each subject and symptom, the most ordinary fault that nothing yet accounts for."""
        found: dict[Hashable, Sighting] = {}
        for sighting in self._unexplained():
            found.setdefault(sighting.sort, sighting)
        return list(found.values())

    def close(self, origin: Sighting, defect: Defect | None) -> None:
        """A lead has been followed. There is no defect if the fault did not come again."""
        key = _likeness(origin)
        self._followed[key] = origin.specimen.rows.size
        if self._waiting.get(key) is origin:
            del self._waiting[key]
        if defect:
            cause = defect.sighting.sort, defect.trait, defect.conditions
            rivals = filter(None, [self._shrunk.get(cause), defect])
            self._shrunk[cause] = min(rivals, key=_merit)

    def defects(self) -> list[Defect]:
        """Every finding. A lead that has not been followed is given as it was seen."""
        found = [each for each in self._shrunk.values() if self._counts(each.sighting)]
        for lead in self._unexplained():
            if not any(each.sighting.sort == lead.sort for each in found if _may_hide(each, lead)):
                found.append(Defect(lead, next(iter(lead.traits), ORDINARY), is_shrunk=False))
        kept: list[Defect] = []
        for defect in sorted(
            found, key=lambda q: (q.trait != ORDINARY, len(q.conditions), _merit(q))
        ):
            if not any(_supersedes(each, defect) for each in kept):
                kept = [each for each in kept if not _supersedes(defect, each)] + [defect]
        return sorted(kept, key=lambda defect: defect.rank)

    def _unexplained(self) -> Iterator[Sighting]:
        by_sort: dict[Hashable, list[Defect]] = {}
        for defect in self._shrunk.values():
            by_sort.setdefault(defect.sighting.sort, []).append(defect)
        for sighting in sorted(filter(self._counts, self._waiting.values()), key=_promise):
            size = sighting.specimen.rows.size
            if not any(
                each.accounts_for(sighting)
                and (
                    each.sighting.specimen.rows.size <= max(size, _SHORT_ENOUGH)
                    or not sighting.is_clear
                )
                for each in by_sort.get(sighting.sort, ())
            ):
                yield sighting


def _grade(sighting: Sighting) -> int:
    """How plainly it shows, from 0 to 2."""
    return int(2 * sighting.strength / sighting.clear)


def _likeness(sighting: Sighting) -> Likeness:
    variety = sighting.drawer.variety(sighting.specimen)
    return sighting.sort, sighting.traits, variety, _grade(sighting)


def _promise(sighting: Sighting) -> tuple[int, ...]:
    """Which to shrink first. Data with the fewest traits show best what a fault needs."""
    conditions = sighting.drawer.conditions(sighting.specimen)
    traits, size = len(sighting.traits) + len(conditions), sighting.specimen.rows.size
    return sighting.is_extreme, -_grade(sighting), sighting.specimen.n > 32, traits, size


def _merit(defect: Defect) -> tuple[float, ...]:
    sighting = defect.sighting
    return -_grade(sighting), *complexity(sighting.drawer, sighting.specimen)


def _may_hide(defect: Defect, lead: Sighting) -> bool:
    return (defect.trait in EXTREME) <= lead.is_extreme


def _supersedes(defect: Defect, other: Defect) -> bool:
    """Whether the other is this fault again: fainter, under more conditions, or a special case."""
    if not defect.accounts_for(other.sighting):
        return False
    is_general = defect.trait in (ORDINARY, other.trait, *other.sighting.traits[:1])
    return is_general or _grade(defect.sighting) > _grade(other.sighting)
