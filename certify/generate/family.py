"""A graded family: reference pairs that grow harder as one parameter moves."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpy2 import mpq

from certify.datasets.dataset import Dataset
from certify.generate.grid import GRIDS, geometric, steps
from certify.generate.pair import Pair
from certify.generate.settings import Setting, choice, positive, several, whole
from certify.values.rounding import round_rational

MAX_ROWS = 1_000_000
MAX_LEVELS = 1_000


@dataclass(frozen=True, slots=True)
class Axis:
    """The graded parameter, and its default levels from the easiest to the hardest."""

    label: str
    first: str
    last: str
    steps: int
    parse: Callable[[str], Any] = positive
    logarithmic: bool = True

    @property
    def settings(self) -> dict[str, Setting]:
        spacing = "geometrically" if self.logarithmic else "evenly"
        return {
            "first": Setting(self.first, f"the easiest {self.label}", self.parse),
            "last": Setting(self.last, f"the hardest {self.label}", self.parse),
            "steps": Setting(str(self.steps), f"levels, spaced {spacing}", whole(1, MAX_LEVELS)),
            "levels": Setting("", "a list, in place of first, last and steps", several(self.parse)),
        }

    def levels(self, first: Any, last: Any, count: int) -> list[Any]:
        """Up to `count` distinct levels. Those in between are rounded to integers or 3 digits."""
        gaps = max(count - 1, 1)
        if self.logarithmic:
            between = geometric(mpq(first), mpq(last), count)
        else:
            between = [first + mpq(last - first) * i / gaps for i in range(count)]
        if isinstance(first, int):
            return list(dict.fromkeys(steps(level, 1) for level in between))
        inner = [mpq(round_rational(level, 3)) for level in between[1:-1]]
        return list(dict.fromkeys([first, *inner, last][:count]))


@dataclass(frozen=True, slots=True)
class Family:
    name: str
    summary: str
    build: Callable[..., Pair]
    """Makes a pair from a level and a `Draws`, with `grid` and `own_settings` as keywords."""
    axis: Axis
    scored: str
    """What a profile of this family scores, in words."""
    quantities: Callable[[Any], list[str]]
    """Gives the names of the quantities that a profile scores on a dataset."""
    own_settings: Mapping[str, Setting] = field(default_factory=dict)
    grid: str | None = "binary64"
    """The default grid, or None if the family's numbers are taken as given."""
    replicates: int = 5
    plotted: str | None = None
    """The name of `Pair.parameter`, where that is not the level itself."""
    is_classic: bool = False
    """Whether it is one of Cox and Harris's two examples, which head the list."""

    @property
    def settings(self) -> dict[str, Setting]:
        settings = {**self.axis.settings, **self.own_settings}
        if self.grid:
            meaning = "binary64 for data that are exact doubles, or decimal"
            settings["grid"] = Setting(self.grid, meaning, choice(*GRIDS))
        return settings

    @property
    def parameter(self) -> str:
        return self.plotted or self.axis.label


class FixedSuite(NamedTuple):
    """The datasets that one kind adds to a built-in suite, such as `wilkinson`."""

    name: str
    origin: str
    datasets: Callable[[], Iterable[Dataset]]
    scored: tuple[str, ...] = ()
    """The quantities that an audit scores on them, if not all."""


def rows(default: int, least: int) -> Setting:
    """The setting for the number of observations."""
    return Setting(str(default), "observations", whole(least, MAX_ROWS))
