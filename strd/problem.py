"""One reference problem, with every number kept as text."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal


class StrdError(ValueError):
    """A set cannot be found, read or fetched. The message names the cause and the place."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Problem:
    """A dataset, its model, and the values published for it."""

    name: str
    kind: str
    """`univariate`, `anova`, `linear`, `nonlinear`, `posterior`, `correlation` or `pca`."""
    difficulty: str | None
    """NIST's grade: `lower`, `average` or `higher`."""
    origin: str
    """Who measured or constructed the data."""
    columns: Mapping[str, tuple[str, ...]] = field(repr=False)
    """The response comes first, except in ANOVA, where it follows the group."""
    published: Mapping[str, str]
    """Each certified value, by the name of its quantity."""
    formula: str | None = None
    """The regression model, without its error term."""
    degree: int = 1
    """Above 1, a linear model is a polynomial in its one predictor."""
    intercept: bool = True
    center: bool = True
    """Whether principal components are taken about the columns' means."""
    starts: tuple[Mapping[str, str], ...] = ()
    """The starting values of a nonlinear fit: Start 1, then Start 2."""

    @property
    def n(self) -> int:
        """The number of observations."""
        return len(next(iter(self.columns.values())))


def fingerprint(problem: Problem) -> str:
    """SHA-256 of the observations and published values, whatever their layout and notation."""
    lines = [" ".join(map(_canonical, column)) for column in problem.columns.values()]
    lines += [f"{name} {_canonical(text)}" for name, text in sorted(problem.published.items())]
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def _canonical(text: str) -> str:
    """One spelling for each number. Decimal.normalize would round to the caller's context."""
    number = Decimal(text)
    if not number.is_finite():
        return str(number)
    significand, _, exponent = f"{number:e}".partition("e")
    whole, _, fraction = significand.partition(".")
    return f"{whole}.{fraction.rstrip('0')}e{exponent}" if number else "0"
