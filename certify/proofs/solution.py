"""What a reference solver returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NoReturn, Self

from gmpy2 import mpq

from certify.datasets.dataset import Dataset
from certify.proofs.arrays import Span, TruthArray
from certify.proofs.global_minimum import GlobalMinimum
from certify.proofs.sensitivity import Sensitivities
from certify.spec.quantities import Declarations
from certify.values.decimals import Column
from certify.values.value import Singular, Value

EXACT_METHOD = "exact rational arithmetic"


@dataclass(frozen=True, kw_only=True)
class Truths(ABC):
    """True values and their sensitivities: all that is needed to score a program's answers."""

    values: Mapping[str, Value]
    sensitivity: Sensitivities
    vectors: Mapping[str, Callable[[], Column]] = field(default_factory=dict)
    """Exact results with an entry for each observation. They are scored, but not printed."""
    arrays: Mapping[str, TruthArray] = field(default_factory=dict)
    nearby: Callable[[str, mpq], Sequence[Span]] = lambda _quantity, _error: ()
    """Gives the ranges that a quantity takes for inputs within a relative error.

    An answer in one of them counts as right. It is for values that jump, or are so far from linear
    that K is no guide.
    """

    @property
    @abstractmethod
    def quantities(self) -> Declarations:
        """What each quantity means, and what it can be."""

    @property
    @abstractmethod
    def n(self) -> int:
        """The number of observations."""

    @property
    @abstractmethod
    def is_search(self) -> bool:
        """Whether programs search for these values, and stop at a tolerance."""

    def __getitem__(self, quantity: str) -> Value:
        return self.values[quantity]

    @property
    def names(self) -> list[str]:
        """The quantities of a certificate."""
        return [*self.values, *self.arrays]

    @cached_property
    def is_singular(self) -> bool:
        """Whether the design is singular, so that the data do not determine the coefficients."""
        return any(isinstance(value, Singular) for value in self.values.values())

    def entry(self, quantity: str, place: int) -> "Truths":
        """One entry of an array, as if it were the only quantity. It keeps the array's name."""
        array = self.arrays[quantity]
        return _Entry(
            values={quantity: array.value(place)},
            sensitivity=lambda _: array.sensitivity(place),
            nearby=lambda _, error: array.nearby(place, error),
            whole=self,
            rows=array.rows(place),
        )


@dataclass(frozen=True, kw_only=True)
class _Entry(Truths):
    whole: Truths
    rows: int | None

    @property
    def quantities(self) -> Declarations:
        return self.whole.quantities

    @property
    def n(self) -> int:
        return self.whole.n if self.rows is None else self.rows

    @property
    def is_search(self) -> bool:
        return self.whole.is_search


@dataclass(frozen=True)
class Solution(Truths):
    dataset: Dataset
    method: str
    """What was proved, and how."""
    starts: Mapping[int, bool] = field(default_factory=dict)
    """For each start of a search, whether it was proved to lead to this solution."""
    one_pass: Collection[str] = ()
    """The deferred values that need only sums over large data, and so are worth finding early."""
    notes: Sequence[str] = ()
    """Sentences about the result that its reader should see. They are not part of the proof."""
    global_minimum: GlobalMinimum | None = None
    """None unless a fit was asked to be proved globally best."""

    @classmethod
    def of_arrays(cls, dataset: Dataset, method: str, arrays: Mapping[str, TruthArray]) -> Self:
        """A solution made of arrays. A sole array of shape () becomes a plain value."""
        (name, first), *others = arrays.items()
        if others or first.shape:
            return cls(dataset, method, values={}, sensitivity=_of_no_quantity, arrays=arrays)
        return cls(
            dataset,
            method,
            values={name: first.value(0)},
            sensitivity=lambda _: first.sensitivity(0),
            nearby=lambda _, error: first.nearby(0, error),
        )

    @property
    def quantities(self) -> Declarations:
        return self.dataset.quantities

    @property
    def n(self) -> int:
        return self.dataset.n

    @property
    def is_search(self) -> bool:
        return self.dataset.spec.is_search


def _of_no_quantity(quantity: str) -> NoReturn:
    raise KeyError(quantity)
