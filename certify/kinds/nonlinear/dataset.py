"""A model with its data and its starting points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from gmpy2 import mpq

from certify.datasets.dataset import Dataset, Options
from certify.expressions.model import Model
from certify.expressions.parser import parse_model
from certify.kinds.nonlinear.binding import bound_columns, column_names, stored_names
from certify.kinds.nonlinear.spec import KIND
from certify.spec.quantities import Description
from certify.tables.table import Table
from certify.values.decimals import Column


@dataclass(frozen=True, kw_only=True)
class Nonlinear(Dataset):
    spec = KIND

    model: Model
    starts: Mapping[int, Column]
    """Starting points by their number, each in the order of the model's parameters."""
    bounds: Mapping[str, tuple[mpq | None, mpq | None]] = field(default_factory=dict)
    """The least and the most that a parameter may be, where the user gave either."""

    @classmethod
    def stated(cls, options: Options, **table: Any) -> Self:
        """The formula may spell a column in another case, or in backticks."""
        return cls._parsed(options, stored_names(options, list(table["columns"])), table)

    @classmethod
    def posed(cls, options: Options, **table: Any) -> Self:
        """`roles_in` has put the columns in the order in which the formula names them."""
        return cls._parsed(options, column_names(options, list(table["columns"])), table)

    @classmethod
    def _parsed(cls, options: Options, names: Sequence[str], table: dict[str, Any]) -> Self:
        parameters = list(options["starts"][0])
        starts = {
            number: tuple(start[name] for name in parameters)
            for number, start in enumerate(options["starts"], 1)
        }
        model = parse_model(options["model"], parameters=parameters, columns=names)
        return cls(**table, model=model, starts=starts)

    @classmethod
    def names_in(cls, options: Options) -> list[str]:
        return [name.strip("`") for name in column_names(options, [])]

    @classmethod
    def roles_in(cls, options: Options, table: Table) -> dict[str, list[int]]:
        bound = bound_columns(options, table)
        # A mistake in the formula is reported before any in the rows.
        parse_model(options["model"], parameters=list(options["starts"][0]), columns=list(bound))
        places = list(bound.values())
        return {"response": places[:1], "predictors": places[1:]}

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        count = len(options["starts"][0])
        return count, f"a fit of {count} parameters"

    @classmethod
    def facts(cls, problem: Description) -> Iterator[tuple[str, str]]:
        yield "model", problem["model"]

    @property
    def options(self) -> Options:
        starts = [dict(zip(self.model.parameters, s, strict=True)) for s in self.starts.values()]
        return {"model": self.model.text, "starts": starts}

    @property
    def searched_for(self) -> Sequence[str]:
        return self.model.parameters

    @property
    def starting_points(self) -> Mapping[int, Column]:
        return self.starts

    def with_starts(self, numbers: Sequence[int]) -> Self:
        return replace(self, starts={number: self.starts[number] for number in numbers})
