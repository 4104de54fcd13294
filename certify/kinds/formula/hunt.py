"""Hunting: columns of one length, for the user's formula or else for the log-sum-exp."""

from typing import Any

from certify.errors import InputError
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen
from certify.kinds.formula.audit import LOG_SUM_EXP
from certify.kinds.formula.dataset import columns_named


class FormulaDrawer(Drawer):
    most_rows, unspoken = 2_049, ("formula",)

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        return {"formula": LOG_SUM_EXP}

    def width(self, dice: Dice) -> int:
        return len(self.names(0))

    def names(self, width: int) -> tuple[str, ...]:
        if names := columns_named(self.fixed.get("formula", LOG_SUM_EXP), ()):
            return tuple(names)
        raise InputError("the formula uses no column")

    def stored(self, specimen: Specimen) -> Specimen | None:
        return super().stored(specimen) if specimen.width == len(self.names(0)) else None
