"""A problem to be solved: exact columns and a model, and never an expected answer."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import InputError, OutOfRange
from certify.spec.kind import GROUP, Kind, Option, WeightKind
from certify.spec.quantities import Declarations, Description
from certify.tables.bulk.columns import Bulk
from certify.tables.bulk.doubles import nearest_doubles
from certify.tables.table import Table
from certify.text import counted, listed
from certify.values.arrays import Floats
from certify.values.binary import nearest_in
from certify.values.decimals import Column, exact_text
from certify.values.formats import HARDWARE, Reading, narrowest_holding
from certify.values.rounding import round_rational

T = TypeVar("T")

Options = Mapping[str, Any]
"""A kind's options by their keys in JSON, but with numbers as rationals."""


@dataclass(frozen=True, slots=True)
class Weights:
    name: str
    values: Column = field(repr=False)
    """Every weight is above zero."""
    kind: WeightKind


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """The data and model of a problem. Each kind has a subclass, with a field for each option."""

    spec: ClassVar[Kind]
    is_matrix: ClassVar[bool] = False
    """Whether all the columns play the same part, so that the first is not a response."""

    name: str
    columns: Mapping[str, Column] = field(repr=False)
    """The response first, then any predictors."""
    reading: Reading = Reading.DECIMAL
    weights: Weights | None = None
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    """Any column of group labels, by its name."""
    gaps: Mapping[str, Sequence[int]] = field(default_factory=dict, repr=False)
    """For each column that has them, the rows whose values are missing. It holds 0 there."""

    def __post_init__(self) -> None:
        if not self.n:
            raise InputError(f"{self.name} has no observations")

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the cached `quantities`, whose lambdas cannot be pickled."""
        return {key: value for key, value in vars(self).items() if key != "quantities"}

    @classmethod
    def stated(cls, options: Options, **table: Any) -> Self:
        """The dataset with these options. `table` has the fields of this base class."""
        return cls(**options, **table)

    @classmethod
    def posed(cls, options: Options, **table: Any) -> Self:
        """As `stated`, for columns fresh from a user's table, which a kind may need to rename."""
        return cls.stated(options, **table)

    @classmethod
    def names_in(cls, options: Options) -> list[str]:
        """The columns that the options name, which help to find a file's header."""
        return []

    @classmethod
    def completed(cls, options: Options, table: Table) -> Options:
        """The options, with any that depend on the table's columns filled in."""
        return options

    @classmethod
    def roles_in(cls, options: Options, table: Table) -> dict[str, list[int]]:
        """The places of the columns that the options name, for the roles that have no flag."""
        return {}

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        """How many rows a user's table must have, and the X of "X needs at least" that many."""
        return 2, "this"

    @classmethod
    def title(cls, name: str, n: int) -> str:
        return f"{name}: {cls.spec.name}, {counted(n, 'observation')}"

    @classmethod
    def facts(cls, problem: Description) -> Iterator[tuple[str, str]]:
        """The options as a certificate prints them: a name and a text for each."""
        for option in cls.spec.options:
            value = problem[option.json_key]
            yield option.key, listed(value) if isinstance(value, list) else str(value)

    def refusal(self) -> str | None:
        """Why a user cannot pose this problem, if there is a reason."""
        return None

    def remarks(self) -> list[str]:
        """Notes for the user on how the options were interpreted."""
        return []

    @property
    def kind(self) -> str:
        return self.spec.name

    @property
    def options(self) -> Options:
        return {option.json_key: getattr(self, option.json_key) for option in self.spec.options}

    @cached_property
    def quantities(self) -> Declarations:
        return Declarations(self.spec.quantities, self.description(), self.n)

    @property
    def searched_for(self) -> Sequence[str]:
        """The quantities that are the coordinates of a starting point."""
        return ()

    @property
    def starting_points(self) -> Mapping[int, Column]:
        """The points from which a search starts, by the number of the start."""
        return {}

    def with_starts(self, numbers: Sequence[int]) -> Self:
        """The same problem with only these starting points, in this order."""
        return self

    def started_at(self, point: Mapping[str, mpq]) -> Self | None:
        """The problem with these values as its start, if it has none and they make one."""
        return None

    def for_programs(self) -> Self:
        """The problem as programs under audit are given it. Raises InputError if they cannot be."""
        return self

    @property
    def untold(self) -> str | None:
        """A part of the problem, such as "weights", that cannot be sent to programs under audit."""
        return "weights" if self.weights else None

    @property
    def has_extended_model(self) -> bool:
        """Whether its model uses syntax that only release formats from version 5 can hold."""
        return False

    @property
    def response(self) -> Column:
        return next(iter(self.columns.values()))

    @cached_property
    def n(self) -> int:
        return len(self.response)

    @property
    def group_order(self) -> list[str]:
        """The distinct labels, in the order in which they are numbered for programs under audit."""
        return list(dict.fromkeys(next(iter(self.labels.values()), ())))

    def filled(self, name: str, convert: Callable[[mpq], T], blank: T) -> list[T]:
        """A column's numbers converted, with `blank` for each that is missing."""
        cells = list(map(convert, self.columns[name]))
        for row in self.gaps.get(name, ()):
            cells[row] = blank
        return cells

    def presence(self, name: str) -> NDArray[np.bool_]:
        """Which rows of a column have a value."""
        is_present = np.ones(self.n, bool)
        is_present[list(self.gaps.get(name, ()))] = False
        return is_present

    @property
    def weight_values(self) -> Column | None:
        return self.weights.values if self.weights else None

    @property
    def frequencies(self) -> Column | None:
        """The weights, if degrees of freedom are counted from them."""
        weights = self.weights
        return weights.values if weights and weights.kind is WeightKind.FREQUENCY else None

    def description(self) -> dict[str, object]:
        """The problem without its data, as JSON holds it. `dataset_described` is the inverse."""
        fields: dict[str, object] = {"columns": list(self.columns)}
        if self.weights:
            fields |= {"weights": self.weights.name, "weight_kind": self.weights.kind}
        for name in self.labels:
            fields[GROUP.key] = name
        for option in self.spec.options:
            if (value := self.options[option.json_key]) or not option.of_ranges:
                fields[option.json_key] = converted(option, value, exact_text)
        return fields

    def with_response(self, response: Column) -> Self:
        return replace(self, columns={**self.columns, next(iter(self.columns)): response})

    def is_exact_in(self, reading: Reading) -> bool:
        """Whether rounding to this format would change nothing."""
        if reading is Reading.DECIMAL:
            return True
        columns = [*self.columns.values(), self.weight_values or ()]
        try:
            return not self._rounded_options() and all(_is_exact(c, reading) for c in columns)
        except (OverflowError, OutOfRange):
            return False

    def _rounded_options(self) -> dict[str, Any]:
        """The numeric options that change when rounded to doubles, with their rounded values."""
        nearest = partial(nearest_in, Reading.BINARY64.binary)
        given = {o: self.options[o.key] for o in self.spec.options if o.type is Fraction}
        held = {option: converted(option, value, nearest) for option, value in given.items()}
        for option, value in held.items():
            if not option.allows(value):
                raise OutOfRange(f"once rounded to a double, {option.key} is not {option.wording}")
        return {option.key: value for option, value in held.items() if value != given[option]}

    def as_stored(self, formats: Collection[Reading]) -> Self:
        """For data that came as floats in these formats: the dataset, with that as its reading.

        It stays decimal if other numbers in it, such as text or long integers, would have to be
        rounded.
        """
        if formats:
            for reading in narrowest_holding(formats), narrowest_holding(formats, among=HARDWARE):
                if self.is_exact_in(reading):
                    return replace(self, reading=reading)
        return self

    def read_as(self, reading: Reading) -> Self:
        """The same problem, with its observations rounded to a binary format."""
        if reading is Reading.DECIMAL:
            return self
        columns = {name: _stored(column, reading, name) for name, column in self.columns.items()}
        weights = self.weights
        if weights:
            given = weights.values
            weights = replace(weights, values=_stored(given, reading, weights.name))
            if weights.values is not given and not all(weights.values):
                raise OutOfRange(f"column {weights.name}: a weight is too small for {reading}")
        options = self._rounded_options()
        try:
            return replace(self, columns=columns, weights=weights, reading=reading, **options)
        except InputError as error:
            raise OutOfRange(f"once rounded to {reading}, {error}") from None


def converted(option: Option, value: Any, convert: Callable[[Any], Any]) -> Any:
    """An option's value with each of its numbers converted, to text or from it."""
    if option.type is Fraction:
        return list(map(convert, value)) if isinstance(value, list) else convert(value)
    if option.type is not dict or value is None:
        return value

    def if_given(number: Any) -> Any:
        return None if number is None else convert(number)

    if option.of_ranges:
        return {name: list(map(if_given, ends)) for name, ends in value.items()}
    points = value if option.listed_as else [value]
    changed = [{name: if_given(number) for name, number in point.items()} for point in points]
    return changed if option.listed_as else changed[0]


def _is_exact(column: Column, reading: Reading) -> bool:
    known = isinstance(column, Bulk) and column.is_known_exact(reading)
    if not known and reading is Reading.BINARY64:  # this is the usual case, and a quicker test
        return all(float(x) == x for x in column)
    return known or all(nearest_in(reading.binary, x) == x for x in column)


def _stored(column: Column, reading: Reading, name: str) -> Column:
    """The column as a program would hold it, each number rounded once."""
    if isinstance(column, Bulk) and column.is_in_range(reading):
        return column.read_as(reading)
    if isinstance(column, Bulk) and reading is Reading.BINARY64:  # such as a power
        doubles = nearest_doubles(column)
        if np.isfinite(doubles).all():
            return Floats(doubles)
    stored = []
    for row, number in enumerate(column, 1):
        try:
            stored.append(nearest_in(reading.binary, number))
        except OverflowError:
            cause = f"{round_rational(number, 3):e} is too large for {reading}"
            raise OutOfRange(f"column {name}, observation {row}: {cause}") from None
    return tuple(stored)
