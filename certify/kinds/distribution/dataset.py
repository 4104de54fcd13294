"""One function of one law at one point."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from gmpy2 import mpq

from certify.datasets.dataset import Dataset, Options
from certify.errors import InputError
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import KIND
from certify.spec.quantities import Description
from certify.tables.arrays import Series, read_argument, table_of_series
from certify.values.printing import readable


@dataclass(frozen=True, kw_only=True)
class Distribution(Dataset):
    """One row: the argument `x`, and then the parameters in the order of scipy.stats."""

    spec = KIND

    law: str
    function: str

    def __post_init__(self) -> None:
        if self.n != 1 or next(iter(self.columns)) != "x":
            raise InputError(f"{self.name} must be one row that starts with x")
        law_named(self.law).check(self.function, self.numbers)

    @classmethod
    def stated(cls, options: Options, **table: Any) -> Self:
        return cls(**table, law=options["distribution"], function=options["function"])

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 1, "a point"

    @classmethod
    def title(cls, name: str, n: int) -> str:
        return name

    @classmethod
    def facts(cls, problem: Description) -> Iterator[tuple[str, str]]:
        for name, text in problem["numbers"].items():
            yield name, text if "/" in text else readable(Decimal(text), trim=True)

    @property
    def options(self) -> Options:
        return {"distribution": self.law, "function": self.function, "numbers": self.numbers}

    @property
    def numbers(self) -> dict[str, mpq]:
        return {name: column[0] for name, column in self.columns.items()}

    @property
    def is_standard(self) -> bool:
        return not self.columns.keys() & {"loc", "scale"}


def distribution_at(
    law: str, function: str, x: object, parameters: Mapping[str, object]
) -> Dataset:
    """A function of a distribution, from numbers of any type. `pmf` is another name for `pdf`."""
    if "x" in parameters:
        raise InputError("x is the argument, and comes before the parameters")
    order = ["x", *law_named(law).parameters, *parameters]
    given = sorted({"x": x, **parameters}.items(), key=lambda item: order.index(item[0]))
    columns, formats = {}, set()
    for name, value in given:
        table = table_of_series([Series(name, [value])])
        columns[name] = read_argument(table, name)
        formats |= set(table.formats.values())
    if function == "pmf" and law_named(law).is_discrete:
        function = "pdf"
    dataset = Distribution(name=f"{law}.{function}", columns=columns, law=law, function=function)
    return dataset.as_stored(formats)
