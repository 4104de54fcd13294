"""A problem to be solved: exact columns and a model, and never an expected answer."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import chain, combinations
from typing import ClassVar, Self

from gmpy2 import mpq

from certify.data.bulk.columns import Bulk, raised
from certify.data.formula.model import Model
from certify.data.laws import check_question
from certify.data.numbers import Column, exact_text, stored_column
from certify.errors import InputError, OutOfRange
from certify.values.binary import nearest_in
from certify.values.formats import HARDWARE, Reading, narrowest_holding


class WeightKind(StrEnum):
    FREQUENCY = "frequency"
    """An observation counts as many times as its weight."""
    PRECISION = "precision"
    """Weights are proportional to 1 / variance, and each observation counts once."""


@dataclass(frozen=True, slots=True)
class Weights:
    name: str
    values: Column = field(repr=False)
    """All above zero."""
    kind: WeightKind


@dataclass(frozen=True, kw_only=True)
class Dataset:
    kind: ClassVar[str]

    name: str
    columns: Mapping[str, Column] = field(repr=False)
    """The response first, then any predictors."""
    reading: Reading = Reading.DECIMAL
    weights: Weights | None = None
    """Only univariate, linear and nonlinear problems take them."""

    def __post_init__(self) -> None:
        if not self.n:
            raise InputError(f"{self.name} has no observations")

    @property
    def response(self) -> Column:
        return next(iter(self.columns.values()))

    @property
    def n(self) -> int:
        return len(self.response)

    @property
    def weight_values(self) -> Column | None:
        return self.weights.values if self.weights else None

    @property
    def frequencies(self) -> Column | None:
        """The weights, if degrees of freedom are counted from them."""
        counted = self.weights and self.weights.kind is WeightKind.FREQUENCY
        return self.weight_values if counted else None

    @property
    def labels(self) -> Mapping[str, Sequence[str]]:
        """The columns that hold text."""
        return {}

    def description(self) -> dict[str, object]:
        """What, besides the table, states the problem."""
        fields: dict[str, object] = {"columns": list(self.columns)}
        if self.weights:
            fields |= {"weights": self.weights.name, "weight_kind": self.weights.kind}
        return fields

    def with_response(self, response: Column) -> Self:
        return replace(self, columns={**self.columns, next(iter(self.columns)): response})

    def is_exact_in(self, reading: Reading) -> bool:
        """Whether rounding to this format would change nothing."""
        columns = [*self.columns.values(), self.weight_values or ()]
        try:
            return reading is Reading.DECIMAL or all(_is_exact(c, reading) for c in columns)
        except OverflowError:
            return False

    def as_stored(self, formats: Collection[Reading]) -> Self:
        """Marked with the format that its floats came in, if that holds its other numbers too."""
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
        return replace(self, columns=columns, weights=weights, reading=reading)


def _is_exact(column: Column, reading: Reading) -> bool:
    known = isinstance(column, Bulk) and column.is_known_exact(reading)
    return known or all(nearest_in(reading.binary, x) == x for x in column)


def _stored(column: Column, reading: Reading, name: str) -> Column:
    if isinstance(column, Bulk) and column.is_in_range(reading):
        return column.read_as(reading)
    return stored_column(column, reading, name=name)


@dataclass(frozen=True, kw_only=True)
class Univariate(Dataset):
    kind = "univariate"


@dataclass(frozen=True, kw_only=True)
class Correlation(Dataset):
    kind = "correlation"

    @property
    def pearsons(self) -> list[str]:
        return [f"pearson_{i}_{j}" for i, j in combinations(range(1, len(self.columns) + 1), 2)]


@dataclass(frozen=True, kw_only=True)
class Anova(Dataset):
    kind = "anova"

    groups: Sequence[str] = field(repr=False)
    """The label of each observation's group."""
    group_name: str = "group"

    @property
    def labels(self) -> Mapping[str, Sequence[str]]:
        return {self.group_name: self.groups}

    def description(self) -> dict[str, object]:
        return super().description() | {"group": self.group_name}


@dataclass(frozen=True, kw_only=True)
class Linear(Dataset):
    kind = "linear"

    degree: int = 1
    intercept: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.columns:
            for power in range(2, self.degree + 1):
                if f"{name}^{power}" in self.columns:
                    raise InputError(f"{name}^{power} names both a column and a power; rename it")

    def description(self) -> dict[str, object]:
        return super().description() | {"degree": self.degree, "intercept": self.intercept}

    @property
    def terms(self) -> dict[str, Column]:
        """The design's columns after the intercept: each predictor and its exact powers."""
        return {
            name if power == 1 else f"{name}^{power}": raised(column, power)
            for name, column in list(self.columns.items())[1:]
            for power in range(1, self.degree + 1)
        }

    @property
    def design(self) -> list[Column]:
        return [raised(self.response, 0)] * self.intercept + list(self.terms.values())

    @property
    def coefficients(self) -> list[str]:
        """The names of the coefficients, in the design's order. `b0` is always the intercept."""
        last = (len(self.columns) - 1) * self.degree
        return [f"b{index}" for index in range(0 if self.intercept else 1, last + 1)]

    def expanded(self) -> Self:
        """The same problem with each power as a column of its own, as most programs take it."""
        return replace(
            self, columns={next(iter(self.columns)): self.response, **self.terms}, degree=1
        )


@dataclass(frozen=True, kw_only=True)
class Nonlinear(Dataset):
    kind = "nonlinear"

    model: Model
    starts: Mapping[int, tuple[mpq, ...]]
    """Starting points by their number, each in the order of the model's parameters."""

    def description(self) -> dict[str, object]:
        starts = [
            dict(zip(self.model.parameters, map(exact_text, start), strict=True))
            for start in self.starts.values()
        ]
        return super().description() | {"model": self.model.text, "starts": starts}


@dataclass(frozen=True, kw_only=True)
class Pca(Dataset):
    kind = "pca"

    center: bool = True

    def description(self) -> dict[str, object]:
        return super().description() | {"center": self.center}

    @property
    def components(self) -> range:
        return range(1, min(self.n, len(self.columns)) + 1)

    @property
    def loadings(self) -> list[list[str]]:
        """The names of each component's loadings."""
        columns = range(1, len(self.columns) + 1)
        return [[f"loading_{i}_{j}" for j in columns] for i in self.components]

    @property
    def decomposition(self) -> list[str]:
        """The names of the singular values and the loadings."""
        return [*(f"singular_value_{i}" for i in self.components), *chain(*self.loadings)]


@dataclass(frozen=True, kw_only=True)
class Posterior(Dataset):
    kind = "posterior"


@dataclass(frozen=True, kw_only=True)
class Distribution(Dataset):
    """One row: the argument `x`, and then the parameters in the order of scipy.stats."""

    kind = "distribution"

    law: str
    function: str

    def __post_init__(self) -> None:
        if self.n != 1 or next(iter(self.columns)) != "x":
            raise InputError(f"{self.name} must be one row that starts with x")
        check_question(self.law, self.function, self.numbers)

    def description(self) -> dict[str, object]:
        numbers = {name: exact_text(value) for name, value in self.numbers.items()}
        asked = {"distribution": self.law, "function": self.function, "numbers": numbers}
        return super().description() | asked

    @property
    def numbers(self) -> dict[str, mpq]:
        return {name: column[0] for name, column in self.columns.items()}

    @property
    def is_standard(self) -> bool:
        return not self.columns.keys() & {"loc", "scale"}
