"""Hunting: a well-posed curve in any units, from a start near its one minimum."""

from collections.abc import Callable, Iterator

import numpy as np

from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.mutations import jittered
from certify.hunting.short_numbers import decade_of, plainer, short_text, steps_down
from certify.hunting.specimen import Specimen
from certify.proofs.arrays import Doubles
from certify.proofs.solution import Solution
from certify.values.value import nearest_double

_SHAPES: dict[str, Callable[[Doubles], Doubles]] = {
    "y = b1*x/(b2 + x)": lambda t: t / (1 + t),
    "y = b1*exp(-x/b2)": lambda t: np.exp(-t),
    "y = b1*(1 - exp(-x/b2))": lambda t: 1 - np.exp(-t),
    "y = b1*exp(-(x/b2)^2)": lambda t: np.exp(-t * t),
}
"""Each model, and the curve of x / b2 that b1 multiplies."""
_PARAMETERS = ("b1", "b2")
_DECADES = 12
_LEAST_ROWS = 4


class CurveDrawer(Drawer):
    most_rows, usual_trials = 129, 200

    def draw(self, dice: Dice, n: int) -> Specimen:
        model, n = dice.pick(list(_SHAPES)), n + _LEAST_ROWS
        t = np.round((np.arange(n) + dice.noise.uniform(0.2, 1, n)) * 3 / n, 3)
        y = _SHAPES[model](t) + dice.size(-1.5, -10) * dice.noise.normal(size=n)
        start = {name: round(dice.between(0.8, 1.25), 2) for name in _PARAMETERS}
        options = {"model": model, "starts": [start], "bounds": None}
        specimen = Specimen(np.column_stack([y, t]), options)
        for place in range(2):
            if dice.chance(0.6):
                specimen = _in_units(specimen, place, dice.size(0, _DECADES * dice.sign()))
        return specimen

    def names(self, width: int) -> tuple[str, ...]:
        return ("y", "x")

    def mutated(self, dice: Dice, specimen: Specimen) -> Specimen:
        if dice.chance(0.2):
            return specimen.with_column(1, jittered(dice, specimen.rows[:, 1]))
        return _in_units(specimen, dice.whole(0, 1), dice.size(-2, 2))

    def with_plainer_options(self, specimen: Specimen) -> Iterator[Specimen]:
        (start,) = specimen.options["starts"]
        for place, name in enumerate(_PARAMETERS):
            for step in steps_down(decade_of(start[name])):
                yield _in_units(specimen, place, 10.0**-step)
            for value in plainer(start[name]):
                yield specimen.with_options(starts=[{**start, name: value}])

    def stored(self, specimen: Specimen) -> Specimen | None:
        """The start must nearly fit, and the points must lie on both sides of the curve's bend."""
        if specimen.width != 2 or len(np.unique(specimen.rows[:, 1])) < _LEAST_ROWS:
            return None
        (y, x), (b1, b2) = specimen.rows.T, specimen.options["starts"][0].values()
        if not (b1 > 0 and 0 <= x.min() < b2 < x.max() < 10 * b2):
            return None
        misfit = abs(y / b1 - _SHAPES[specimen.options["model"]](x / b2)).max()
        return super().stored(specimen) if misfit < 0.3 else None

    def is_fair(self, specimen: Specimen, solution: Solution) -> bool:
        (start,) = specimen.options["starts"]
        return all(0.5 < nearest_double(solution[name]) / start[name] < 2 for name in start)

    def traits(self, specimen: Specimen) -> list[str]:
        """Only whether the curve's units, as its start shows them, are unusually large or small."""
        units = Specimen(np.array([list(specimen.options["starts"][0].values())]))
        return [trait for trait in super().traits(units) if trait.endswith("values")]

    def effort(self, specimen: Specimen) -> float:
        return 12 + specimen.n / 2

    def options_stated(self, specimen: Specimen) -> dict[str, str]:
        (start,) = specimen.options["starts"]
        values = ", ".join(f"{name}={short_text(value)}" for name, value in start.items())
        return {"model": specimen.options["model"], "start": values}


def _in_units(specimen: Specimen, place: int, factor: float) -> Specimen:
    """The same problem in other units: scale a column, and the start that shares its units."""
    start = dict(specimen.options["starts"][0])
    start[_PARAMETERS[place]] = float(f"{start[_PARAMETERS[place]] * factor:.3g}")
    return specimen.with_column(place, specimen.rows[:, place] * factor).with_options(
        starts=[start]
    )
