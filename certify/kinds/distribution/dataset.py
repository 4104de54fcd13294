"""One function of one law at one point, or at an array of them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self

import numpy as np
from gmpy2 import mpq

from certify.datasets.dataset import Dataset, Options
from certify.errors import InputError
from certify.kinds.distribution.arguments import common_shape, read_numbers_of
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import KIND
from certify.spec.quantities import Description
from certify.values.printing import readable


@dataclass(frozen=True, kw_only=True)
class Distribution(Dataset):
    """A row for each point: the argument `x`, and then the parameters in SciPy's order."""

    spec = KIND

    law: str
    function: str
    shape: tuple[int, ...] = ()
    """The shape of the array of points. It is () for a single point."""

    def __post_init__(self) -> None:
        if self.n != math.prod(self.shape) or next(iter(self.columns)) != "x":
            raise InputError(f"{self.name} must have one row for each point, with x first")
        law = law_named(self.law)
        law.check_names(self.function, self.columns)
        for place in range(self.n):
            try:
                law.check(self.function, self.row(place))
            except InputError as error:
                raise InputError(f"{self.place_of(place)}{error}") from None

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
            yield name, text if "/" in text or "inf" in text else readable(Decimal(text), trim=True)

    @property
    def options(self) -> Options:
        return {"distribution": self.law, "function": self.function, "numbers": self.numbers}

    @property
    def numbers(self) -> dict[str, mpq]:
        """The numbers that all points share. Those that vary are data, and are not described."""
        return {name: own[0] for name, own in self.columns.items() if len(set(own)) == 1}

    def row(self, place: int) -> dict[str, mpq]:
        return {name: column[place] for name, column in self.columns.items()}

    def point(self, place: int) -> Self:
        """One entry, as a problem of its own."""
        columns = {name: (number,) for name, number in self.row(place).items()}
        return replace(self, columns=columns, shape=())

    def place_of(self, place: int) -> str:
        """The prefix of an error about one entry, such as `entry [1]: `, if there is an array."""
        index = ", ".join(map(str, np.unravel_index(place, self.shape))) if self.shape else ""
        return index and f"entry [{index}]: "

    @property
    def is_standard(self) -> bool:
        """Whether neither loc nor scale was given."""
        return not self.columns.keys() & {"loc", "scale"}


def distribution_at(
    law: str, function: str, x: object, parameters: Mapping[str, object]
) -> Dataset:
    """Pose a function of a law, from numbers of any type or from arrays that broadcast."""
    if "x" in parameters:
        raise InputError("x is the argument, and comes before the parameters")
    order = ["x", *law_named(law).parameters, *parameters]
    given = sorted({"x": x, **parameters}.items(), key=lambda item: order.index(item[0]))
    arguments = {name: read_numbers_of(name, value) for name, value in given}
    shape = common_shape(arguments)
    if function in ("pmf", "logpmf") and law_named(law).is_discrete:
        function = function.replace("pmf", "pdf")
    dataset = Distribution(
        name=f"{law}.{function}",
        columns={n: tuple(np.broadcast_to(a.numbers, shape).flat) for n, a in arguments.items()},
        law=law,
        function=function,
        shape=shape,
    )
    return dataset.as_stored({stored for each in arguments.values() for stored in each.formats})
