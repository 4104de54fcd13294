"""A fault that has been given a cause, and the rules by which two faults count as one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from certify.hunting.shrinking import complexity
from certify.hunting.sightings import Sighting, Symptom
from certify.hunting.traits import EXTREME, INCIDENTAL, ORDINARY


@dataclass(frozen=True, eq=False)
class Defect:
    """A fault with its likely cause. `sighting` shows it on the smallest data that were found."""

    sighting: Sighting
    trait: str
    """The trait of the data that seems to cause it."""
    also: Sequence[Sighting] = ()
    """The other quantities that the same call gets wrong on these data, in the same way."""
    is_shrunk: bool = True
    is_repeatable: bool = True

    @classmethod
    def of(
        cls,
        shrunk: Sighting,
        origin: Sighting,
        beside: Sequence[Sighting] = (),
        *,
        is_shrunk: bool = True,
    ) -> "Defect":
        """The defect that shrinking `origin` to `shrunk` has shown.

        `beside` has all the faults on the shrunk data. Of the quantities that go wrong as clearly
        and in the same way, the one that the kind declares first stands for the defect.
        """
        needed = (
            trait for trait in shrunk.traits if trait not in INCIDENTAL or trait in origin.traits
        )
        alike = [
            each
            for each in beside
            if each.subject.method == shrunk.subject.method and each.sort[1] is shrunk.sort[1]
        ]
        declared = [spec.name for spec in shrunk.drawer.spec.quantities]
        alike.sort(key=lambda each: ["", *declared].index(each.subject.quantity))
        first = next((each for each in alike if each.grade >= shrunk.grade), shrunk)
        also = [each for each in alike if each.subject != first.subject]
        return cls(first, next(needed, ORDINARY), also, is_shrunk)

    @cached_property
    def conditions(self) -> tuple[str, ...]:
        return self.sighting.drawer.conditions(self.sighting.specimen)

    @property
    def cause(self) -> str:
        condition = f", with {' and '.join(self.conditions)}" if self.conditions else ""
        doubt = "" if self.is_repeatable else ", but not every time"
        return f"{self.sighting.symptom.value} on {self.trait}{condition}{doubt}"

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """The order in a report: clear faults, mild ones, and then those on extreme data."""
        sighting = self.sighting
        return self.trait in EXTREME, self._is_mild, sighting.drawer.strangeness(sighting.specimen)

    @cached_property
    def merit(self) -> tuple[float, ...]:
        """A sort key for defects of one cause, best example first. A wrong number beats a NaN."""
        sighting = self.sighting
        is_loud = sighting.symptom is not Symptom.WRONG
        return (
            not self.is_shrunk,
            -sighting.grade,
            sighting.specimen.rows.size,
            is_loud,
            *complexity(sighting.drawer, sighting.specimen),
        )

    def accounts_for(self, other: Sighting) -> bool:
        """Whether that fault is likely to be this one again."""
        own = self._like(other)
        if not (own and set(self.conditions) <= set(other.drawer.conditions(other.specimen))):
            return False
        # A fainter fault is most often a borderline case of this one.
        if other.grade < self.sighting.grade:
            return self.trait not in EXTREME or self.trait in other.traits
        is_plainer = own is self.sighting and other.grade > own.grade
        return not is_plainer and (self._is_general or self.trait in other.traits)

    def supersedes(self, other: "Defect") -> bool:
        """Whether the other defect is this one again, but fainter or in a special case."""
        is_general = self._is_general or self.trait in (other.trait, *other.sighting.traits[:1])
        is_plainer = self.sighting.grade > other.sighting.grade
        return (is_general or is_plainer) and self.accounts_for(other.sighting)

    @property
    def _is_general(self) -> bool:
        """Whether it covers its sort of fault on any data. One example of a mild one is enough."""
        return self.trait == ORDINARY or (self._is_mild and self.trait not in EXTREME)

    @property
    def _is_mild(self) -> bool:
        """Whether it is faint, or is a number for an undefined value, which may be a convention."""
        return self.sighting.symptom is Symptom.SPURIOUS or not self.sighting.grade

    def _like(self, other: Sighting) -> Sighting | None:
        """This defect's sighting of the same sort as `other`, if it has one.

        A sighting in `also` counts only if the main quantity is wrong in the other call too.
        """
        goes_along = self.sighting.subject.quantity in other.companions
        ours = (self.sighting, *self.also) if goes_along else (self.sighting,)
        return next((s for s in ours if s.sort == other.sort), None)
