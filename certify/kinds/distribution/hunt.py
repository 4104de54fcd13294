"""Hunting: any law, with plain or extreme parameters, at its middle or far into a tail."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import numpy as np
from gmpy2 import mpq

from certify.errors import InputError, Undecided
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.short_numbers import to_digits
from certify.hunting.specimen import Specimen
from certify.hunting.traits import extreme_traits
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.laws import NAMES, law_named
from certify.kinds.distribution.spec import FUNCTIONS, QUANTILES
from certify.proofs.solution import Solution
from certify.values.precision import ball_precision

_PLACING = ("loc", "scale")
_MOST_DRAWS = 50
_MOST_SHAPE = 1e20
_ROUGH_BITS = 64
_FAR_TAIL, _RARE = "a far tail", 1e-5


class Budget(NamedTuple):
    """How far a law's shapes may go before a hunt grows slow."""

    most: float = 1e8
    """The limit of a costly shape."""
    most_in_quantile: float = 1e6
    least: float = 1e-20
    """The least size of any shape but 0."""
    slowness: Literal[1, 2, 4] = 1
    """The law is drawn, and its faults pursued, this many times less often."""


_BUDGETS = {
    "hypergeom": Budget(1e5, 1e5),  # programs hold every term of its sums in memory
    "nbinom": Budget(1e6, 1e6),
    "nct": Budget(2e3, 100, least=0.01, slowness=4),
    "ncx2": Budget(1e4, 1e3, slowness=2),
    "ncf": Budget(1e4, 1e3, least=1e-3, slowness=2),
    "skewnorm": Budget(slowness=2),
}


class PointDrawer(Drawer):
    most_rows, usual_trials = 1, 4_000
    named_by_quantity = "function"

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        law = dice.weighted({name: 4 // _budget(name).slowness for name in NAMES})
        return {"distribution": law, "function": dice.pick(FUNCTIONS)}

    def draw(self, dice: Dice, n: int) -> Specimen:
        """Here x is always a probability. `finished` turns it into a point, which is slow."""
        options = {**self.options(dice, n), **self.fixed}
        law = law_named(options["distribution"])
        numbers = {"x": _probability(dice)} | _shapes(dice, law)
        if not law.is_discrete and dice.chance(0.1):
            numbers |= {"loc": dice.sign() * dice.size(-1, 9), "scale": dice.size(-9, 9)}
        return Specimen(np.array([list(numbers.values())], float), options, names=tuple(numbers))

    def finished(self, dice: Dice, specimen: Specimen) -> Specimen:
        """Except for a quantile, replace x by the point with that tail, or by any point."""
        if _is_quantile(specimen):
            return specimen
        law, x = _law(specimen), math.nan
        if dice.chance(0.75) and self.stored(specimen.with_column(0, 0)):
            x = _point_at(law, dice.pick(QUANTILES), _numbers(specimen))
        if not math.isfinite(x):
            far = dice.size(dice.bottom, dice.top - 1)
            x = dice.pick((dice.whole(0, 20), dice.size(-3, 4), dice.size(-20, 20), far))
            x *= dice.pick((1, 1, 1, -1))
        return specimen.with_column(0, round(x, 0) if law.is_discrete else x)

    def mutated(self, dice: Dice, specimen: Specimen) -> Specimen:
        """Scale one number; or all of them, so that x keeps its place as the shapes grow."""
        law, factor = _law(specimen), dice.size(0, dice.pick((0.01, 0.3, 1, 3)) * dice.sign())
        numbers = _numbers(specimen)
        moving = [dice.pick(specimen.names)]
        if dice.chance(0.3):
            moving = [name for name in numbers if name != "x" or not _is_quantile(specimen)]
        for name in moving:
            numbers[name] *= factor
            if _is_whole(specimen, law, name):
                numbers[name] = round(numbers[name], 0)
        return specimen.with_rows(np.array([list(numbers.values())]))

    def with_plainer_options(self, specimen: Specimen) -> Iterator[Specimen]:
        """Simpler problems to shrink to: without loc and scale, or with a smaller shape.

        A smaller shape takes x with it, either in proportion or keeping (x − shape) / √shape.
        """
        numbers, shapes = _numbers(specimen), _law(specimen).shapes
        if "scale" in numbers and "loc" in numbers:
            without_scale = specimen.without_column(specimen.width - 1)
            standard = without_scale.without_column(specimen.width - 2)
            yield standard
            yield standard.with_column(0, (numbers["x"] - numbers["loc"]) / numbers["scale"])
        for shape in () if _is_quantile(specimen) else shapes:
            old, place = numbers[shape.name], specimen.names.index(shape.name)
            for new in (to_digits(old / share, 1) for share in (1000, 10, 2, 1) if old > share):
                x = new + (numbers["x"] - old) * math.sqrt(new / old)
                for each in round(x, 0), numbers["x"] * new / old:
                    yield specimen.with_column(place, new).with_column(0, each)

    def stored(self, specimen: Specimen) -> Specimen | None:
        """Also refuse a missing shape, a fractional count, and shapes beyond the law's budget."""
        law, numbers = _law(specimen), _numbers(specimen)
        if not numbers.keys() >= {"x", *(shape.name for shape in law.shapes)}:
            return None
        if _is_whole(specimen, law, "x") and numbers["x"] % 1:
            return None  # programs differ on whether such a count is an error
        budget = _budget(law.name)
        for shape in law.shapes:
            if (size := abs(numbers[shape.name])) and not budget.least <= size <= _MOST_SHAPE:
                return None
        most = budget.most_in_quantile if _is_quantile(specimen) else budget.most
        return super().stored(specimen) if _costliest(specimen) <= most else None

    def exact_options(self, specimen: Specimen) -> dict[str, Any]:
        return dict(specimen.options)

    def is_fair(self, specimen: Specimen, solution: Solution) -> bool:
        """Two quantiles are unfair to ask for: that of counts at 0 or 1, which is a convention, and
        any at a subnormal probability, which has few digits."""
        if not _is_quantile(specimen):
            return True
        p = float(specimen.rows[0, 0])
        return not _law(specimen).is_discrete if p in (0, 1) else p >= self.binary.least_normal

    def variety(self, specimen: Specimen) -> tuple[str, ...]:
        own = f"{specimen.options['distribution']} {specimen.options['function']}"
        return (own, *self.conditions(specimen))

    def conditions(self, specimen: Specimen) -> tuple[str, ...]:
        return ("loc or scale",) if set(specimen.names) & set(_PLACING) else ()

    def heading(self, specimen: Specimen) -> str:
        return str(specimen.options["distribution"])

    def traits(self, specimen: Specimen) -> list[str]:
        numbers = _numbers(specimen)
        x, sizes = numbers.pop("x"), abs(specimen.rows[specimen.rows != 0])
        shapes = [abs(value) for value in numbers.values()]
        is_point = not _is_quantile(specimen)
        checks = {
            _FAR_TAIL: not is_point and not _RARE < x < 1 - _RARE,
            "a large parameter": max(shapes, default=1) >= 100,
            "a small parameter": min(shapes, default=1) <= 0.1,
            "a large argument": is_point and abs(x) >= 100,
            "a small argument": is_point and abs(x) <= 0.01,
            "a negative argument": x < 0,
        }
        return [*extreme_traits(sizes, self.binary), *(t for t, holds in checks.items() if holds)]

    def traits_of_answer(self, specimen: Specimen, truth: mpq) -> list[str]:
        if _is_quantile(specimen):
            return []
        if not truth:
            return ["a point beyond the support"]
        is_log = specimen.options["function"].startswith("log")
        is_central = math.log(_RARE) < truth < -_RARE if is_log else truth > _RARE
        return [] if is_central else [_FAR_TAIL]

    def effort(self, specimen: Specimen) -> float:
        slowness = _budget(_law(specimen).name).slowness
        return (slowness + math.sqrt(_costliest(specimen)) / 30) * (
            4 if _is_quantile(specimen) else 1
        )

    def options_stated(self, specimen: Specimen) -> dict[str, str]:
        return {}


def _budget(law: str) -> Budget:
    return _BUDGETS.get(law, Budget())


def _law(specimen: Specimen) -> Law:
    return law_named(specimen.options["distribution"])


def _numbers(specimen: Specimen) -> dict[str, float]:
    return dict(zip(specimen.names, specimen.rows[0].tolist(), strict=True))


def _is_quantile(specimen: Specimen) -> bool:
    return specimen.options["function"] in QUANTILES


def _is_whole(specimen: Specimen, law: Law, name: str) -> bool:
    if name == "x":
        return law.is_discrete and not _is_quantile(specimen)
    return law.parameters[name].domain.is_whole


def _costliest(specimen: Specimen) -> float:
    """The size of the largest shape among those that slow a proof."""
    numbers = _numbers(specimen)
    return max((abs(numbers[s.name]) for s in _law(specimen).shapes if s.is_costly), default=0)


def _probability(dice: Dice) -> float:
    """A probability in the middle, in a tail, near 1 or near ½; or exactly 0, ½ or 1."""
    middle, tail = dice.between(0.001, 0.999), dice.size(-1, -min(20, -dice.bottom))
    far, near_one = dice.size(dice.bottom / 16, dice.bottom), 1 - dice.size(-1, -dice.digits)
    near_half, special = 0.5 + dice.sign() * dice.size(-2, -dice.digits), dice.pick((0.5, 0, 1))
    return dice.pick((*[middle, tail, far] * 3, near_one, near_one, near_half, special))


def _shapes(dice: Dice, law: Law) -> dict[str, float]:
    """Draw shapes until they pass the law's checks, such as that a sample fits its population."""
    for _ in range(_MOST_DRAWS):
        shapes = {shape.name: _shape(dice, shape) for shape in law.shapes}
        for shape in () if law.is_discrete else law.shapes:
            if 0 in shape.domain and dice.chance(0.1):  # where programs change their method
                shapes[shape.name] = 0
        with suppress(InputError):
            law.check("cdf", {"x": mpq(0)} | {name: mpq(value) for name, value in shapes.items()})
            break
    return shapes


def _shape(dice: Dice, shape: Parameter) -> float:
    domain, (low, high) = shape.domain, shape.typical
    if domain.high == 1 and dice.chance(0.5):
        return _probability(dice)
    value = to_digits(dice.size(math.log10(low), math.log10(high)), dice.pick((1, 2, 3, 17)))
    if domain.high == math.inf:
        most = dice.weighted({4: 12, 6: 4, 8: 1}) if shape.is_costly else 18
        unusual = dice.whole(1, 5), dice.size(2, most), dice.size(0, dice.pick((-2, -2, -12)))
        value = dice.pick((value, value, *unusual))
    value = min(value, domain.high) * (dice.sign() if domain.low < 0 else 1)
    return round(value, 0) if domain.is_whole else value


def _point_at(law: Law, function: str, numbers: dict[str, float]) -> float:
    """A rough value of the quantile `function`, or NaN if there is none."""
    try:
        exact = {name: mpq(number) for name, number in numbers.items()}
        law.check(function, exact)
        with ball_precision(_ROUGH_BITS):
            return float(law.evaluate(function, exact).ball())
    except (InputError, Undecided):
        return math.nan
