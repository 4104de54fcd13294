"""Hunting: a few columns, and at times fewer rows than that."""

from typing import Any

import numpy as np

from certify.hunting.columns import largest_of
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen
from certify.kinds.pca.audit import centred


class PcaDrawer(Drawer):
    def width(self, dice: Dice) -> int:
        return dice.weighted({2: 8, 3: 6, 4: 2, 1: 1})

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        """A user's function may centre the data itself, so its problems are always centred."""
        return {"center": self.is_for_function or not dice.chance(0.25)}

    def stored(self, specimen: Specimen) -> Specimen | None:
        """Refuse data that are all subnormal, since our own centring would lose their digits."""
        is_subnormal = largest_of(specimen.rows) < self.binary.least_normal
        return None if is_subnormal else super().stored(specimen)

    def as_handed(self, specimen: Specimen) -> Specimen:
        """A function gets the matrix centred and rounded, and so the truth must be for that."""
        if not (self.is_for_function and specimen.options["center"]):
            return specimen
        rows = centred(specimen.rows.astype(self.binary.dtype)).astype(np.float64)
        return Specimen(np.where(np.isnan(rows), np.inf, rows + 0.0), {"center": False})

    def variety(self, specimen: Specimen) -> tuple[str, ...]:
        wide = ("more columns than rows",) if specimen.width > specimen.n else ()
        return (*super().variety(specimen), *wide)

    def conditions(self, specimen: Specimen) -> tuple[str, ...]:
        return super().variety(specimen)
