"""What a user asks of a table, and the record of what was used to answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from certify.datasets.dataset import Options
from certify.spec.kind import WEIGHT_KIND, Kind, Option, Role, WeightKind
from certify.tables.choosing import ColumnRef
from certify.values.formats import Reading


@dataclass(frozen=True, kw_only=True, slots=True)
class Request:
    kind: Kind | None
    """None leaves it to a file in NIST's format, and otherwise to the default."""
    name: str = "data"
    columns: Mapping[str, Sequence[ColumnRef]] = field(default_factory=dict)
    """The columns that the user named, by role."""
    options: Options = field(default_factory=dict)
    """Only the options that the user gave."""
    weight_kind: WeightKind | None = None
    reading: Reading = Reading.DECIMAL
    drop_missing: bool = False

    @classmethod
    def of(cls, kind: Kind | None, given: Mapping[Role | Option, Any], **rest: Any) -> "Request":
        """The request made by what a user gave for each setting, as a flag, key or argument."""
        columns, options = {}, {}
        for setting, value in given.items():
            if isinstance(setting, Role):
                columns[setting.key] = [value] if setting.most == 1 else value
            elif setting is WEIGHT_KIND:
                rest["weight_kind"] = WeightKind(value)
            elif value not in (setting.default, "", {}):
                options[setting.json_key] = [value] if setting.listed_as else value
        named = {role: refs for role, refs in columns.items() if refs}
        return cls(kind=kind, columns=named, options=options, **rest)


@dataclass(frozen=True, slots=True)
class Provenance:
    source: str
    sha256: str | None
    rows: int
    dropped: int
    """How many rows were left out for their missing values."""
    roles: Mapping[str, Sequence[str]]
    """The names of the columns used, by what they were used as."""
    unused: Sequence[str]
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    """The notes that cast doubt on the reading."""
