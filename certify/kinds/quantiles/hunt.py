"""Hunting: probabilities at the ends, at observations, halfway between them, and anywhere."""

from typing import Any

from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen
from certify.kinds.quantiles.spec import METHODS


class QuantileDrawer(Drawer):
    keywords, is_summed = ("method",), False

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        several = [_probability(dice, n) for _ in range(dice.whole(1, 3))]
        method = dice.pick(METHODS) if dice.chance(0.4) else "linear"
        return {"q": several if dice.chance(0.4) else several[0], "method": method}

    def variety(self, specimen: Specimen) -> tuple[str, ...]:
        form = "a list for q" if isinstance(specimen.options["q"], list) else "a single q"
        return (form, *super().variety(specimen))

    def conditions(self, specimen: Specimen) -> tuple[str, ...]:
        return super().variety(specimen)


def _probability(dice: Dice, n: int) -> float:
    steps = 2 * dice.pick((max(n - 1, 1), n, n + 1))
    tail = dice.size(-1, -12)
    usual = 0.5, dice.whole(0, 4) / 4, dice.whole(0, 100) / 100, float(dice.noise.random())
    return dice.pick((*usual, dice.whole(0, steps) / steps, dice.pick((tail, 1 - tail))))
