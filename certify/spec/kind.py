"""What a user says to pose a problem. Flags, manifest keys, JSON and the protocol follow it."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from fractions import Fraction
from typing import Any

from certify.spec.quantities import ANY, QuantitySpec, Range

TYPE_WORDINGS: dict[type, str] = {
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}


class WeightKind(StrEnum):
    FREQUENCY = "frequency"
    """An observation counts as many times as its weight."""
    PRECISION = "precision"
    """Weights are proportional to 1 / variance, and each observation counts once."""


class Missing(Enum):
    """What a kind makes of a missing value, unless the user has its row left out."""

    REFUSED = auto()
    SKIPPED = auto()
    """Its row keeps its place, and the statistics are of the values that are there."""
    SKIPPED_IF_ASKED = auto()
    """It is refused, but dropping it skips the value, and not its row."""
    ENDS_COLUMN = auto()
    """At the foot of a file it shows that a column is shorter. Elsewhere it is refused."""

    @property
    def leaves_gaps(self) -> bool:
        return self in (Missing.SKIPPED, Missing.SKIPPED_IF_ASKED)


@dataclass(frozen=True, slots=True)
class Role:
    """What some columns are used as. If the user names none, the unused numeric columns serve."""

    key: str
    metavar: str = ""
    help: str = ""
    """Without help, the role has no flag, and its dataset finds the columns for itself."""
    least: int = 1
    most: int = 1
    """The least and the greatest number of columns that it takes."""

    @property
    def flag(self) -> str:
        return f"--{self.key}"

    @property
    def type(self) -> type:
        return str if self.most == 1 else list

    @property
    def is_optional(self) -> bool:
        """Whether it has a column only if the user names one."""
        return (self.least, self.most) == (0, 1)


@dataclass(frozen=True, slots=True)
class Option:
    """A setting of a problem, other than its columns."""

    key: str
    type: type
    """It is bool; int, from `least` to `most`; str, among any `choices`; Fraction, for a number in
    `range`; or dict, of named numbers."""
    help: str
    default: Any = None
    """Without a default, the option must be given, unless it `is_optional`."""
    metavar: str | None = None
    least: int = 1
    most: int = 10**9
    range: Range = ANY
    is_optional: bool = False
    may_be_several: bool = False
    """Whether a list of numbers can stand where one does."""
    of_ranges: bool = False
    """Whether a dict gives each name a low and a high end, or None for one that is open.
    A problem with no ranges does not state the option at all."""
    choices: tuple[str, ...] = ()
    listed_as: str = ""
    """If a problem can hold several of these, the key of their list."""
    in_protocol: bool = True
    """Whether a program under audit is sent a line with its key and value."""
    in_hunt: bool = True
    """Whether a user may fix it for every problem of a hunt."""

    @property
    def flag(self) -> str:
        name = self.key.replace("_", "-")
        return f"--no-{name}" if self.default is True else f"--{name}"

    @property
    def json_key(self) -> str:
        return self.listed_as or self.key

    @property
    def wording(self) -> str:
        """The words that follow "must be" in an error message."""
        if self.type is int:
            return f"a whole number from {self.least} to {self.most:,}"
        if self.type is Fraction:
            return self.range.wording
        return " or ".join(self.choices) or TYPE_WORDINGS[self.type]

    def allows(self, value: Any) -> bool:
        """Whether a value of the right type is in range."""
        if self.type is int:
            return bool(self.least <= value <= self.most)
        if self.type is Fraction:
            numbers = value if self.may_be_several and isinstance(value, list) else [value]
            return bool(numbers) and all(number in self.range for number in numbers)
        return not self.choices or value in self.choices


COLUMN = Role("column", "C", "a name, or a position from 1 (default: the one numeric column)")
RESPONSE = Role("response", "Y", "the column to explain")
GROUP = Role("group", "G", "the column of group labels")
"""The one role that takes text, and so must be named."""
WEIGHTS = Role("weights", "W", "the column of weights")
WEIGHT_KIND = Option(
    "weight_kind",
    str,
    "whether a weight is a frequency (a count of its row) or a precision (1/variance)",
    choices=tuple(map(str, WeightKind)),
)
MIN_PERIODS = Option(
    "min_periods",
    int,
    "the fewest values that give a result (default: a whole window, or else 1)",
    metavar="N",
    least=0,
    is_optional=True,
)


def columns_role(*, least: int, most: int) -> Role:
    return Role("columns", "A,B", "the columns to use (default: every numeric one)", least, most)


@dataclass(frozen=True, eq=False, kw_only=True)
class Kind:
    """All that the generic stages know of a kind of problem. Each kind's `spec.py` has one."""

    name: str
    """The name of the kind's folder."""
    summary: str
    quantities: tuple[QuantitySpec, ...]
    roles: tuple[Role, ...] = ()
    """The roles, in the order of the dataset's columns. A kind with none takes no table."""
    options: tuple[Option, ...] = ()
    weights: WeightKind | None = None
    """What weights mean by default, if it takes them."""
    missing: Missing = Missing.REFUSED
    takes_infinity: bool = False
    """Whether its numbers may be `inf` and `-inf`."""
    usage: str = ""
    """The arguments of an example for `--help`."""
    implied_by: tuple[str, ...] = ()
    """The settings whose use selects this kind, in a command that is not told the kind."""
    in_bulk: bool = True
    """False if the solver goes row by row, and so gains nothing from packed columns."""
    is_search: bool = False
    """Whether programs iterate to a tolerance, and so are judged on whether they converged."""

    @property
    def settings(self) -> dict[str, Role | Option]:
        """All that a user can give, by key."""
        found: list[Role | Option] = [role for role in self.roles if role.help]
        found += self.options
        if self.weights:
            found += [WEIGHTS, WEIGHT_KIND]
        return {setting.key: setting for setting in found}

    @property
    def fixable(self) -> dict[str, Option]:
        """The options that a user may fix in a hunt, by key."""
        return {option.key: option for option in self.options if option.in_hunt}

    @property
    def number_roles(self) -> list[Role]:
        return [role for role in self.roles if role is not GROUP]
