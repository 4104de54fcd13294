"""What a user asks of a table, and the record of what was used to answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gmpy2 import mpq

from certify.data.dataset import WeightKind
from certify.values.formats import Reading

ColumnRef = str | int
"""A name as a user typed it, or a position from 0."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Request:
    kind: str
    name: str = "data"
    columns: Sequence[ColumnRef] = ()
    """The one column of a univariate problem, a regression's predictors, or all of the others'."""
    response: ColumnRef | None = None
    group: ColumnRef | None = None
    weights: ColumnRef | None = None
    weight_kind: WeightKind | None = None
    degree: int = 1
    intercept: bool = True
    center: bool = True
    model: str | None = None
    starts: Sequence[Mapping[str, mpq]] = ()
    reading: Reading = Reading.DECIMAL
    drop_missing: bool = False


@dataclass(frozen=True, slots=True)
class Provenance:
    source: str
    sha256: str | None
    rows: int
    dropped: int
    """For missing values."""
    roles: Mapping[str, Sequence[str]]
    """The names of the columns used, by what they were used as."""
    unused: Sequence[str]
    notes: Sequence[str] = field(default_factory=list)
