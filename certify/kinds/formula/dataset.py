"""A formula, and the columns that it names, which may differ in length."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, Self

from certify.datasets.dataset import Dataset, Options
from certify.errors import InputError
from certify.kinds.formula.spec import KIND
from certify.kinds.formula.syntax import CONSTANTS, parse_formula
from certify.spec.quantities import Description
from certify.tables.table import Table
from certify.text import folded, shortened


@dataclass(frozen=True, kw_only=True)
class Formula(Dataset):
    """Each column has the name that the formula gives it."""

    spec, is_matrix = KIND, True

    formula: str

    @classmethod
    def posed(cls, options: Options, **table: Any) -> Self:
        """`roles_in` has put the columns in the order in which the formula names them."""
        names = columns_named(options["formula"], table["columns"])
        table["columns"] = dict(zip(names, table["columns"].values(), strict=True))
        return cls.stated(options, **table)

    @classmethod
    def names_in(cls, options: Options) -> list[str]:
        return columns_named(options["formula"], ())

    @classmethod
    def roles_in(cls, options: Options, table: Table) -> dict[str, list[int]]:
        return {"columns": list(bound(options["formula"], table).values())}

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 1, "a formula"

    @classmethod
    def facts(cls, problem: Description) -> Iterator[tuple[str, str]]:
        yield "formula", shortened(" ".join(problem["formula"].split()), 1000)

    @property
    def n(self) -> int:
        return max(map(len, self.columns.values()))

    def refusal(self) -> str | None:
        if columns_named(self.formula, self.columns) != list(self.columns):
            return "its columns are not those that the formula names, in that order"
        return None

    def remarks(self) -> list[str]:
        """A note for each of `var` and `std` that is called with no ddof."""
        steps = parse_formula(self.formula).steps
        unstated = (
            s.function
            for s in steps
            if s.function in ("var", "std") and "ddof" not in dict(s.keywords)
        )
        return [
            f"{name} divides by n, as in NumPy; for n − 1, add ddof=1"
            for name in dict.fromkeys(unstated)
        ]


def columns_named(formula: str, available: Collection[str]) -> list[str]:
    """The columns that a formula uses, in order. `pi` and `e` count only if `available`."""
    return [n for n in parse_formula(formula).names if n not in CONSTANTS or n in available]


def bound(formula: str, table: Table) -> dict[str, int]:
    """The table's column for each name, in the formula's order. An inexact match gets a note."""
    places: dict[str, int] = {}
    for name in columns_named(formula, table.names):
        try:
            place = table.find(name)
        except InputError as error:
            advice = "; the count of x's values is len(x)" if folded(name) == "n" else ""
            raise InputError(f"{error}{advice}") from None
        if others := [other for other, j in places.items() if j == place]:
            column = table.names[place]
            raise table.error(
                f"{others[0]} and {name} are both the column {column}; spell them alike"
            )
        if name in CONSTANTS:
            constant = "acos(-1)" if name == "pi" else "exp(1)"
            table.notes.append(f"{name} in the formula is the column; the constant is {constant}")
        elif table.names[place] != name:
            table.notes.append(f"{name} in the formula is the column {table.names[place]}")
        places[name] = place
    if not places:
        raise table.error("the formula uses no column")
    return places
