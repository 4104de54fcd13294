"""What a user asks of a hunt, and the kinds of problem that this leaves."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np

from certify import registry
from certify.auditing.conventions import conventions
from certify.errors import InputError
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer, drawer_type
from certify.limits import HUNT_TIMEOUT
from certify.tables.options import Interface
from certify.text import listed, no_such_quantity
from certify.values.formats import Reading

_SAMPLES = 60


@dataclass(frozen=True, kw_only=True)
class Terms:
    kind: str | None = None
    quantity: str | None = None
    fixed: Mapping[str, Any] = field(default_factory=dict)
    """Options that every problem has. A real number is a float."""
    reading: Reading = Reading.BINARY64
    extremes: bool = True
    max_rows: int | None = None
    trials: int | None = None
    """Problems to score for each program and kind. Without it or `seconds`, the kind decides."""
    seconds: float | None = None
    seed: int = 0
    timeout: float = HUNT_TIMEOUT
    interface: Interface = Interface.PYTHON
    is_for_function: bool = False
    """Whether the problems are for a user's function, which gets them as its kind's arguments."""

    @property
    def first_kind(self) -> str:
        """The kind to assume for a function: the first that fits the options and the quantity."""
        return next(self._drawers(registry.kinds())).spec.name

    def drawers(self, covered: Collection[str]) -> list[Drawer]:
        """One for each of these kinds that has the fixed options and the quantity."""
        return list(self._drawers(covered))

    def _drawers(self, covered: Collection[str]) -> Iterator[Drawer]:
        specs = [spec for spec in registry.kinds().values() if spec.name in covered]
        specs = [spec for spec in specs if self.kind in (None, spec.name)]
        fitting = [spec.name for spec in specs if self.fixed.keys() <= spec.fixable.keys()]
        if not fitting:
            spelt = " with ".join(map(self.interface.spell, self.fixed))
            raise InputError(
                f"{spelt} does not apply to {listed([spec.name for spec in specs], 20)}"
            )
        known: dict[str, None] = {}
        for drawer in map(self._drawer, fitting):
            known |= (names := self._names_in(drawer))
            if self.quantity in (None, *names):
                yield drawer
        if self.quantity not in (None, *known):
            raise InputError(no_such_quantity(self.quantity, known))

    def _drawer(self, kind: str) -> Drawer:
        fixed, own, spec = dict(self.fixed), drawer_type(kind), registry.kinds()[kind]
        for key, value in fixed.items():
            if value is not None and not (option := spec.fixable[key]).allows(value):
                raise InputError(f"{self.interface.spell(key)} must be {option.wording}")
        declared = {each.name for each in spec.quantities}
        if own.named_by_quantity and self.quantity in declared:
            fixed[own.named_by_quantity] = self.quantity
        return own(
            kind, self.reading, fixed, extremes=self.extremes, is_for_function=self.is_for_function
        )

    def _names_in(self, drawer: Drawer) -> dict[str, None]:
        """The kind's quantities and lists, found by sampling, since names such as `b2` vary."""
        dice, names = Dice(Random(0), drawer.binary), dict[str, None]()
        for _ in range(_SAMPLES):
            with np.errstate(all="ignore"):
                specimen = drawer.stored(drawer.draw(dice, 6))
            if dataset := specimen and drawer.dataset(specimen):
                names |= dict.fromkeys(
                    [*dataset.quantities, *conventions(dataset.kind).lists(dataset)]
                )
                if self.quantity in (None, *names):
                    break
        if not names:
            raise InputError(f"no {drawer.spec.name} problem has these options: {drawer.refusal}")
        return names
