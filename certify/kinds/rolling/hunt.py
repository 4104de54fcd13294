"""Hunting: a series with a short window, so that large values have time to leave it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from certify.hunting.columns import largest_of
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen
from certify.proofs.arrays import Doubles

_LARGE, _OUTLYING = 10, 100
"""A large value is so many times any in the window. An outlier is so many of its ranges away."""


class WindowDrawer(Drawer):
    most_rows, keywords = 2_049, ("min_periods", "center")

    def width(self, dice: Dice) -> int:
        return dice.weighted({1: 3, 2: 1})

    def draw(self, dice: Dice, n: int) -> Specimen:
        window = self.fixed.get("window")
        specimen = super().draw(dice, n + (window or 2))
        if not (window and dice.chance(0.12)):
            return specimen
        # A spike at a random row would mostly be in the last window, and so never leave it.
        x = specimen.rows[:, 0].copy()
        x[dice.whole(0, n - 1)] = dice.sign() * largest_of(x) * dice.size(1, dice.digits)
        return specimen.with_column(0, x)

    def as_usual(self, specimen: Specimen) -> Specimen:
        """The usual problem has one series, and windows of a fixed length."""
        usual = super().as_usual(specimen.with_rows(specimen.rows[:, :1]))
        return usual.with_options(**{"window": usual.options["window"] or usual.n, **self.fixed})

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        window = dice.pick((dice.whole(2, min(5, n)),) * 5 + (dice.count(1, n), None))
        window = self.fixed.get("window", window)
        least = dice.whole(1, window or 1) if dice.chance(0.15) else None
        return {"window": window, "min_periods": least, "center": dice.chance(0.15)}

    @property
    def forced_rows(self) -> int:
        return self.fixed.get("window") or super().forced_rows

    def traits_of_entry(self, specimen: Specimen, place: int) -> list[str]:
        if (window := specimen.options["window"]) is None:
            return []
        stop = place + 1 + ((window - 1) // 2 if specimen.options["center"] else 0)
        start = max(stop - window, 0)
        found = (trait for x in specimen.rows.T for trait in _departed(x[:start], x[start:stop]))
        return list(dict.fromkeys(found))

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


def _departed(earlier: Doubles, window: Doubles) -> Iterator[str]:
    """The traits of the values that a window has passed, whose rounding errors may linger."""
    earlier, window = earlier[~np.isnan(earlier)], window[~np.isnan(window)]
    if not (earlier.size and window.size):
        return
    low, high = float(window.min()), float(window.max())
    if float(abs(earlier).max()) > _LARGE * max(-low, high):
        yield "a large value that has left the window"
    if max(low - float(earlier.min()), float(earlier.max()) - high) > _OUTLYING * (high - low):
        yield "an outlier that has left the window"
