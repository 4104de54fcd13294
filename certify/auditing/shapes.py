"""Notice a function whose results always have the shape of another kind's."""

from collections.abc import Sequence

from certify import registry
from certify.auditing.program import Outcome
from certify.datasets.dataset import Dataset
from certify.scoring.record import ScoredAnswer
from certify.tables.options import Interface


class Shapes:
    """How the sizes of a function's results compare with those that are due.

    A wrong size now and then is a fault. An array for every single number, or the converse, shows
    that the function was taken for the wrong kind.
    """

    def __init__(self) -> None:
        self._too_long: set[int] = set()
        """The lengths of the data on which it gave an array where one number is due."""
        self._single: set[int] = set()
        """The lengths of those on which it rightly gave one number."""
        self._is_too_short = self._has_arrays = False
        """Whether, where an array is due, it ever gave one number; and ever gave several."""

    def record(self, dataset: Dataset, outcome: Outcome, scores: Sequence[ScoredAnswer]) -> None:
        for score in scores:
            spec, given = dataset.quantities[score.quantity], outcome.sizes.get(score.quantity)
            if not given or spec.per_row:
                continue
            if score.entry and score.entry.among > 1:
                self._is_too_short |= given == 1
                self._has_arrays |= given > 1
            else:
                (self._single if given == 1 else self._too_long).add(dataset.n)

    @property
    def is_misdescribed(self) -> bool:
        return not self._has_arrays and (self._gives_arrays or self._gives_numbers)

    def complaint(self, name: str, kind: str, interface: Interface) -> str:
        """The error message for a function that `is_misdescribed`."""
        kinds = [
            each.name
            for each in registry.kinds().values()
            if any(spec.has_entries for spec in each.quantities) == self._gives_arrays
        ]
        given, due = "an array", "one number"
        if not self._gives_arrays:
            given, due = due, given
        return (
            f"{name} returns {given} where the kind {kind} has {due}; say what it computes with "
            f"{interface.spell('kind', 'NAME')}. The kinds whose results are "
            f"{'arrays' if self._gives_arrays else 'single numbers'} are {', '.join(kinds)}"
        )

    @property
    def _gives_arrays(self) -> bool:
        """An array that grows with the data has just one entry at one length, the shortest."""
        if not self._too_long or len(self._single) > 1:
            return False
        return all(n < min(self._too_long) for n in self._single)

    @property
    def _gives_numbers(self) -> bool:
        return self._is_too_short and not self._too_long
