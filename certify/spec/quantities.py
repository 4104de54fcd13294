"""What each result of a problem means, and what values it can take."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Description = Mapping[str, Any]
"""A problem without its data, as the JSON has it: its `columns`, and its kind's options."""


@dataclass(frozen=True, slots=True)
class Range:
    """The values that a quantity or an option can take."""

    wording: str
    """The words that follow "must be" in an error message."""
    low: float = -math.inf
    high: float = math.inf
    excludes_low: bool = False
    is_whole: bool = False
    may_cancel: bool = False
    """Whether sound programs find it by subtraction, and so may land just below `low`."""

    def __contains__(self, number: Any) -> bool:
        if (self.excludes_low and number == self.low) or (self.is_whole and number % 1 != 0):
            return False
        return bool(self.low <= number <= self.high)


ANY = Range("a number")
NON_NEGATIVE = Range("0 or more", low=0)
POSITIVE = Range("above 0", low=0, excludes_low=True)
UNIT = Range("from 0 to 1", low=0, high=1)
SQUARES = Range("0 or more", low=0, may_cancel=True)
"""For a sum of squares."""
SHARE = Range("from 0 to 1", low=0, high=1, may_cancel=True)
"""For a proportion such as R²."""
SIGNED_UNIT = Range("from -1 to 1", low=-1, high=1)


@dataclass(frozen=True, slots=True)
class QuantitySpec:
    """One result, or a numbered family of them such as `loading_{0}_{1}`."""

    name: str
    meaning: str
    """One sentence that can be read alone, and that states the convention."""
    range: Range = ANY
    places: Callable[[Description, int], Iterable[Sequence[object]]] = lambda _problem, _n: [()]
    """Given a problem and its number of rows, yields what fills the braces for each member."""
    heading: str = ""
    """What a report calls the members together."""
    sign_group: str = ""
    """A template like `name`. Members for which it comes out the same are defined only up to a
    common sign, as the loadings of one principal component are."""
    is_count: bool = False
    """True of degrees of freedom: no program is asked for them, and NIST writes them whole."""
    per_row: bool = False
    """It has an entry for each row. It is scored as one vector, and is in no certificate."""
    has_entries: bool = False
    """It is an array, or may be one. Each entry has its own proof and condition number K."""
    is_symmetric: bool = False
    """Its members are the upper triangle of a matrix with a row for each column of the data."""
    alias: str = ""
    """Another name under which a certificate gives it."""


def freedom(name: str, meaning: str) -> QuantitySpec:
    """Declare a number of degrees of freedom."""
    return QuantitySpec(name, meaning, NON_NEGATIVE, is_count=True)


class Declarations(dict[str, QuantitySpec]):
    """The quantities of one problem, by their full names."""

    def __init__(self, specs: Iterable[QuantitySpec], problem: Description, n: int) -> None:
        groups: dict[str, list[str]] = {}
        for spec in specs:
            for place in spec.places(problem, n):
                name = spec.name.format(*place)
                self[name] = spec
                if spec.sign_group:
                    groups.setdefault(spec.sign_group.format(*place), []).append(name)
        self.sign_groups = list(groups.values())

    def members(self, spec: QuantitySpec) -> list[str]:
        return [name for name, own in self.items() if own is spec]
