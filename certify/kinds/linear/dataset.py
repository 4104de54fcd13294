"""A regression, and the design matrix that it stands for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Self

from certify.datasets.dataset import Dataset, Options
from certify.errors import InputError
from certify.kinds.linear.spec import COEFFICIENTS, KIND, MAX_TERMS
from certify.spec.quantities import Description
from certify.tables.bulk.columns import raised
from certify.values.decimals import Column


@dataclass(frozen=True, kw_only=True)
class Linear(Dataset):
    spec = KIND

    degree: int = 1
    intercept: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.columns:
            for power in range(2, self.degree + 1):
                if f"{name}^{power}" in self.columns:
                    raise InputError(f"{name}^{power} names both a column and a power; rename it")

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        terms = (columns - 1) * options["degree"] + int(options["intercept"])
        return max(terms, 2), f"a fit of {terms} coefficients"

    @classmethod
    def facts(cls, problem: Description) -> Iterator[tuple[str, str]]:
        response, *predictors = problem["columns"]
        powers = ["", *(f"^{k}" for k in range(2, problem["degree"] + 1))]
        terms = ["b0"] if problem["intercept"] else []
        for i, (name, power) in enumerate(product(predictors, powers), 1):
            terms.append(f"b{i}*{name}{power}")
        yield "model", f"{response} = {' + '.join(terms)}"

    def refusal(self) -> str | None:
        terms = (len(self.columns) - 1) * self.degree
        return f"{terms:,} terms are over the limit of {MAX_TERMS}" if terms > MAX_TERMS else None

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
        ones = [raised(self.response, 0)] if self.intercept else []
        return [*ones, *self.terms.values()]

    @property
    def coefficients(self) -> list[str]:
        """The names of the coefficients, in the design's order."""
        return self.quantities.members(COEFFICIENTS)

    def expanded(self) -> Self:
        """The same problem with each power as a column of its own, as most programs take it."""
        response_name = next(iter(self.columns))
        return replace(self, columns={response_name: self.response, **self.terms}, degree=1)
