"""Hunting: a series with a short window, so that large values have time to leave it."""

from collections.abc import Iterator
from typing import Any

from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen


class WindowDrawer(Drawer):
    most_rows, keywords = 2_049, ("min_periods", "center")

    def width(self, dice: Dice) -> int:
        return dice.weighted({1: 3, 2: 1})

    def draw(self, dice: Dice, n: int) -> Specimen:
        return super().draw(dice, n + (self.fixed.get("window") or 2))

    def as_usual(self, specimen: Specimen) -> Specimen:
        """The usual problem has one series, and windows of a fixed length."""
        usual = super().as_usual(specimen.with_rows(specimen.rows[:, :1]))
        return usual.with_options(**{"window": usual.options["window"] or usual.n, **self.fixed})

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        window = dice.pick((dice.whole(2, min(5, n)),) * 5 + (dice.count(1, n), None))
        window = self.fixed.get("window", window)
        least = dice.whole(1, window or 1) if dice.chance(0.15) else None
        return {"window": window, "min_periods": least, "center": dice.chance(0.15)}

    def names(self, width: int) -> tuple[str, ...]:
        return ("x", "y")[:width]

    def with_plainer_options(self, specimen: Specimen) -> Iterator[Specimen]:
        """A window of one row would make an unconvincing example."""
        plainer = super().with_plainer_options(specimen)
        return (
            each
            for each in plainer
            if each.options["window"] != 1 or specimen.options["window"] == 1
        )

    def variety(self, specimen: Specimen) -> tuple[str, ...]:
        window, least = specimen.options["window"], specimen.options["min_periods"]
        checks = {
            "two series": specimen.width > 1,
            "a window of 1": window == 1,
            "an expanding window": window is None,
            "min_periods": least not in (None, window or 1),
        }
        return (*(name for name, holds in checks.items() if holds), *super().variety(specimen))
