"""A graded family: reference pairs that grow harder as one parameter moves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate.draws import Draws
from certify.generate.grid import GRIDS, geometric, steps
from certify.generate.pair import Pair
from certify.generate.settings import Setting, choice, positive, resolve, several, whole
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
            "last": Setting(self.last, "the hardest", self.parse),
            "steps": Setting(str(self.steps), f"levels, spaced {spacing}", whole(1, MAX_LEVELS)),
            "levels": Setting("", "a list of levels, in place of those", several(self.parse)),
        }

    def levels(self, first: Any, last: Any, count: int) -> list[Any]:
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
    """From a level, draws, `grid` and the family's own settings."""
    axis: Axis
    scored: str
    """What its profile is about."""
    quantities: Callable[[Any], list[str]]
    """The same, as the quantities of a dataset."""
    own_settings: Mapping[str, Setting] = field(default_factory=dict)
    grid: str | None = "binary64"
    """The default, or None if the family's numbers are taken as given."""
    replicates: int = 5
    plotted: str | None = None
    """The name of `Pair.parameter`, where that is not the level itself."""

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


class Plan:
    """A family with its settings chosen: the same pairs on any machine."""

    def __init__(
        self, family: Family, given: Mapping[str, str], *, seed: int, replicates: int | None
    ) -> None:
        self.family, self.seed = family, seed
        self.replicates = family.replicates if replicates is None else replicates
        self._values = resolve(family.settings, given, owner=family.name)
        self.settings = {name: given.get(name, s.default) for name, s in family.settings.items()}
        first, last, count, listed = (self._values.pop(name) for name in family.axis.settings)
        if listed and given.keys() & {"first", "last", "steps"}:
            raise InputError(f"{family.name}: give levels, or first, last and steps, but not both")
        self._levels = listed or family.axis.levels(first, last, count)
        self.places = [
            (i, r) for i in range(len(self._levels)) for r in range(1, self.replicates + 1)
        ]
        """Each set's level, by position, and its replicate."""

    def name(self, place: tuple[int, int]) -> str:
        width = max(2, len(str(len(self._levels))))
        return f"{self.family.name}-{place[0] + 1:0{width}}-r{place[1]}"

    def pair(self, place: tuple[int, int]) -> Pair:
        level, replicate = self._levels[place[0]], place[1]
        # Keyed by the level itself, so a set does not change when others are added around it.
        draws = Draws(self.family.name, self.seed, level, replicate=replicate)
        try:
            pair = self.family.build(level, draws, **self._values)
        except InputError as error:
            raise InputError(f"{self.family.name}: {error}") from None
        return replace(
            pair,
            dataset=replace(pair.dataset, name=self.name(place)),
            parameter=mpq(level) if pair.parameter is None else pair.parameter,
            replicate=replicate,
        )


def rows(default: int, least: int) -> Setting:
    return Setting(str(default), "observations", whole(least, MAX_ROWS))
