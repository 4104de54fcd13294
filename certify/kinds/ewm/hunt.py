"""Hunting: a series with an ordinary alpha, or one very near 0 or 1."""

from typing import Any

from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen


class DecayDrawer(Drawer):
    most_rows, keywords = 2_049, ("adjust", "ignore_na", "min_periods")

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        by_span, slow, fast = 2 / dice.count(2, 100), dice.size(-1, -9), 1 - dice.size(-1, -9)
        alpha = dice.pick(
            (0.5, dice.whole(1, 9) / 10, dice.between(0.99, 0.01), by_span, slow, fast)
        )
        return {
            "alpha": alpha,
            "adjust": not dice.chance(0.25),
            "ignore_na": dice.chance(0.08),
            "min_periods": dice.whole(2, 4) if dice.chance(0.08) else None,
        }

    def variety(self, specimen: Specimen) -> tuple[str, ...]:
        waits = (specimen.options["min_periods"] or 1) > 1
        return ("min_periods", *super().variety(specimen)) if waits else super().variety(specimen)
