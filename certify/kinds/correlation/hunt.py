"""Hunting: mostly one pair of columns."""

from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer


class PairsDrawer(Drawer):
    def width(self, dice: Dice) -> int:
        return dice.weighted({2: 4, 3: 1})
