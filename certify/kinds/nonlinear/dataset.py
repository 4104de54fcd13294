"""A model with its data, its starting points and its bounds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from gmpy2 import mpq

from certify.datasets.dataset import Dataset, Options
from certify.datasets.numbers import Ends
from certify.errors import InputError
from certify.expressions.model import NOT_ELEMENTARY, Model, Step
from certify.expressions.parser import as_equation, free_names, parse_model
from certify.kinds.nonlinear.names.columns import bound_columns, column_names, stored_names
from certify.kinds.nonlinear.names.parameters import left_names, starts_for
from certify.kinds.nonlinear.spec import KIND
from certify.kinds.nonlinear.wording import unrounded_text
from certify.spec.quantities import Description
from certify.tables.table import Table
from certify.text import listed
from certify.values.decimals import Column


@dataclass(frozen=True, kw_only=True)
class Nonlinear(Dataset):
    spec = KIND

    model: Model
    starts: Mapping[int, Column]
    """Starting points by their number, each in the order of the model's parameters.
    Until the problem is solved, one may have None for values that are left to the search."""
    bounds: Mapping[str, Ends] = field(default_factory=dict)
    """The least and the most that a parameter may be, where the user gave either."""
    looks_further: bool = False
    """Whether the search goes beyond the starts. It does for a problem that a user has just posed.
    A stated problem, such as a release's, means the lowest minimum that its own starts lead to."""

    @classmethod
    def stated(cls, options: Options, **table: Any) -> Self:
        """The formula may spell a column in another case, or in backticks."""
        dataset = cls._parsed(options, stored_names(options, list(table["columns"])), table)
        if dataset.unstarted:
            raise ValueError("its starts leave out a parameter")
        return dataset

    @classmethod
    def posed(cls, options: Options, **table: Any) -> Self:
        """`roles_in` has put the columns in the order in which the formula names them."""
        dataset = cls._parsed(options, column_names(options, list(table["columns"])), table)
        return replace(dataset, looks_further=True)

    @classmethod
    def _parsed(cls, options: Options, names: Sequence[str], table: dict[str, Any]) -> Self:
        parameters = list(options["starts"][0])
        starts = {
            number: tuple(start[name] for name in parameters)
            for number, start in enumerate(options["starts"], 1)
        }
        model = parse_model(options["model"], parameters=parameters, columns=names)
        bounds = {name: (low, high) for name, (low, high) in (options["bounds"] or {}).items()}
        return cls(**table, model=model, starts=starts, bounds=bounds)

    @classmethod
    def names_in(cls, options: Options) -> list[str]:
        options = {**options, "model": as_equation(options["model"])}
        names = column_names(options, []) if options["starts"] else left_names(options["model"])
        return [name.strip("`") for name in names if name not in (options["bounds"] or ())]

    @classmethod
    def completed(cls, options: Options, table: Table) -> Options:
        options = {**options, "model": as_equation(options["model"])}
        return {**options, "starts": starts_for(options, table)}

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
        if bounds := problem.get("bounds"):
            ranges = (f"{name}={_range_text(ends)}" for name, ends in bounds.items())
            yield "bounds", ", ".join(ranges)

    def refusal(self) -> str | None:
        names = self.model.parameters
        for name, (low, high) in self.bounds.items():
            if name not in names:
                return f"{name} has bounds, but is no parameter; those are {listed(names)}"
            if low is not None and high is not None and low > high:
                ends = f"{unrounded_text(low)}, is above its upper bound, {unrounded_text(high)}"
                return f"the lower bound of {name}, {ends}"
            for value in (start[names.index(name)] for start in self.starts.values()):
                if value is not None and value != self.clipped(name, value):
                    return f"the start of {name}, {unrounded_text(value)}, is outside its bounds"
        return None

    @property
    def options(self) -> Options:
        starts = [dict(zip(self.model.parameters, s, strict=True)) for s in self.starts.values()]
        return {"model": self.model.text, "starts": starts, "bounds": self.bounds or None}

    @property
    def searched_for(self) -> Sequence[str]:
        return self.model.parameters

    @property
    def starting_points(self) -> Mapping[int, Column]:
        return self.starts

    def with_starts(self, numbers: Sequence[int]) -> Self:
        return replace(self, starts={number: self.starts[number] for number in numbers})

    def started_at(self, point: Mapping[str, mpq]) -> Self | None:
        names = self.model.parameters
        is_allowed = all(n in point and point[n] == self.clipped(n, point[n]) for n in names)
        if not is_allowed or len(self.unstarted) < len(names):
            return None
        return replace(self, starts={1: tuple(point[name] for name in names)})

    def for_programs(self) -> Self:
        """A program is held to the minimum that its start leads to, even if another is lower."""
        if self.bounds:
            raise InputError("other programs are not told bounds, and cannot be judged with them")
        if self.unstarted:
            raise InputError(f"other programs need a starting value for {listed(self.unstarted)}")
        return replace(self, looks_further=False)

    @property
    def untold(self) -> str | None:
        return "bounds" if self.bounds else super().untold

    @property
    def has_extended_model(self) -> bool:
        """A limit at a zero is not counted: its note already calls for the later format."""
        given = {*self.model.parameters, *stored_names(self.options, list(self.columns))}
        uses_e = "e" in set(free_names(self.model.text)) - given
        return uses_e or any(step.operation in NOT_ELEMENTARY for step in self.model.steps)

    @property
    def unstarted(self) -> list[str]:
        """The parameters that have no starting value."""
        return [name for name, value in self.options["starts"][0].items() if value is None]

    @property
    def fixed(self) -> dict[str, mpq]:
        """The parameters whose bounds allow just one value."""
        ends = self.bounds.items()
        return {name: low for name, (low, high) in ends if low is not None and low == high}

    def clipped(self, name: str, value: mpq) -> mpq:
        """The nearest value that a parameter's bounds allow."""
        low, high = self.bounds.get(name, (None, None))
        if low is not None and value < low:
            return low
        return high if high is not None and value > high else value

    def holding(self, held: Mapping[str, mpq]) -> Self:
        """The problem in the other parameters, with these held as constants of the formula."""
        names = self.model.parameters
        free = tuple(name for name in names if name not in held)

        def restated(step: Step) -> Step:
            if step.operation != "parameter":
                return step
            if (name := names[step.literal]) in held:
                return Step("number", (), held[name])
            return step._replace(literal=free.index(name))

        model = replace(self.model, parameters=free, steps=tuple(map(restated, self.model.steps)))
        starts = {n: tuple(s[names.index(name)] for name in free) for n, s in self.starts.items()}
        bounds = {name: ends for name, ends in self.bounds.items() if name in free}
        return replace(self, model=model, starts=starts, bounds=bounds)


def _range_text(ends: Sequence[str | None]) -> str:
    """Stored ends as `--bounds` takes them, with nothing for one that is open."""
    return ":".join("" if end is None else unrounded_text(mpq(end)) for end in ends)
