"""Hunting: any predictors, or the powers of one; and a response that fits them well or not."""

from typing import Any

import numpy as np

from certify.hunting.columns import draw_column, draw_columns
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen
from certify.hunting.traits import RANKING


class RegressionDrawer(Drawer):
    most_rows = 4_097

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        """Powers are drawn as columns, so that every program is handed the same numbers."""
        return {"degree": 1, "intercept": not dice.chance(0.2)}

    def draw(self, dice: Dice, n: int) -> Specimen:
        count = dice.weighted({1: 5, 2: 3, 3: 2, 5: 1})
        n = max(n, count + dice.weighted({2: 5, 1: 1}))
        x = draw_columns(dice, n, count)
        if dice.chance(0.15):
            x = x[:, :1] ** np.arange(1, count + 1)
        y = draw_column(dice, n)
        if dice.chance(0.5):
            noise = 0 if dice.chance(0.2) else dice.size(0, -dice.digits)
            y = x @ dice.noise.integers(-3, 4, count) + dice.whole(0, 3) + noise * y
        return Specimen(np.column_stack([y, x]), {**self.options(dice, n), **self.fixed})

    def traits(self, specimen: Specimen) -> list[str]:
        """Look at the predictors alone too: with few rows, their collinearity shows only so."""
        found = {*super().traits(specimen), *super().traits(specimen.without_column(0))}
        return [trait for trait in RANKING if trait in found]

    def names(self, width: int) -> tuple[str, ...]:
        return ("y", *super().names(width - 1))
