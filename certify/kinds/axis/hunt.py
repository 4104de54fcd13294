"""Hunting: a few samples, which lie along either axis."""

from collections.abc import Iterator
from typing import Any

from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.specimen import Specimen

_WIDEST = 300


class MatrixDrawer(Drawer):
    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        return {"axis": dice.whole(0, 1)}

    def draw(self, dice: Dice, n: int) -> Specimen:
        specimen = super().draw(dice, n)
        return (
            specimen.with_rows(specimen.rows[:_WIDEST].T) if specimen.options["axis"] else specimen
        )

    def stored(self, specimen: Specimen) -> Specimen | None:
        samples = super().stored(_by_columns(specimen))
        if samples and specimen.options["axis"]:
            return specimen.with_rows(samples.rows.T)
        return samples

    def statement(self, specimen: Specimen) -> dict[str, str]:
        """List the data one sample at a time, whether the samples are rows or columns."""
        samples, word = _by_columns(specimen), "row" if specimen.options["axis"] else "column"
        names = tuple(f"{word} {place}" for place in range(samples.width))
        return super().statement(Specimen(samples.rows, specimen.options, names=names))

    def traits(self, specimen: Specimen) -> list[str]:
        found = super().traits(_by_columns(specimen))
        return [trait for trait in found if trait != "nearly dependent columns"]

    def strangeness(self, specimen: Specimen) -> float:
        return super().strangeness(_by_columns(specimen))

    def with_plainer_options(self, specimen: Specimen) -> Iterator[Specimen]:
        if specimen.options["axis"] and not self.fixed:
            yield _by_columns(specimen)


def _by_columns(specimen: Specimen) -> Specimen:
    """The same samples, with a column for each."""
    return Specimen(specimen.rows.T, {"axis": 0}) if specimen.options["axis"] else specimen
