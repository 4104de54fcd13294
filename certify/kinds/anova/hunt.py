"""Hunting: groups that are alike, or that lie far apart for their spread."""

from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.mutations import with_groups_apart
from certify.hunting.specimen import Specimen


class AnovaDrawer(Drawer):
    most_groups = 40  # a program that makes a column for each would only be slow on more

    def draw(self, dice: Dice, n: int) -> Specimen:
        specimen = super().draw(dice, n)
        return with_groups_apart(dice, specimen) if dice.chance(0.3) else specimen

    def names(self, width: int) -> tuple[str, ...]:
        return ("y",)
