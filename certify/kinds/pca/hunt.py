"""Hunting: a few columns, and at times fewer rows than that."""

from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer


class PcaDrawer(Drawer):
    def width(self, dice: Dice) -> int:
        return dice.weighted({2: 8, 3: 6, 4: 2, 1: 1})
