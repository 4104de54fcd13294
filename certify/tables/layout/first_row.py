"""Weigh whether a first row that holds numbers is data, or the names of the columns."""

import re
from collections.abc import Sequence
from enum import IntEnum
from itertools import pairwise

from gmpy2 import mpq

from certify.tables.cells import CellType, cell_type, text_of, value_of
from certify.tables.layout.search import SAMPLE, Layout, is_run_of_years, is_year
from certify.tables.table import Row
from certify.values.decimals import exact_text

_HEADING = re.compile(
    r"(?i)(country|region|state|city|name|id|sample|subject|site|station|group|item|label|gene"
    r"|year|month|date|time|variable|series|wavelength|wavenumber|frequency|category|dose|treatment)"
    r"([ _](name|id|code))?"
)
_FAR = 5
"""A number is far from its column if it exceeds the greatest by this many times the column's range,
and by this many times that greatest value."""


def _is_round(number: mpq) -> bool:
    """Whether it is a multiple of 5 or has one significant digit, as doses and times often do."""
    return number % 5 == 0 or len(exact_text(number).strip("-0.")) == 1


class Suspicion(IntEnum):
    NONE = 0
    WEAK = 1
    """It is read as data, with a warning."""
    STRONG = 2
    """It is more likely names than data."""


class FirstRow:
    """The evidence that the body's first row is a header. Each `_by_` method weighs one sign."""

    def __init__(self, body: Sequence[Row], layout: Layout) -> None:
        self._row, self._rest, self._layout = body[0], body[1:SAMPLE], layout
        self._texts = [text_of(cell) for cell in body[0].cells[: layout.width]]
        # The columns in which it has a number, those numbers, and the numbers below each.
        self._places = [j for j in layout.numeric if value_of(body[0].cells[j]) is not None]
        self._values = [value_of(body[0].cells[j]) or mpq(0) for j in self._places]
        self._below = [
            [x for row in self._rest if (x := value_of(row.cells[j])) is not None]
            for j in self._places
        ]
        self._is_whole = all(self._texts[j].isdecimal() for j in self._places)
        cells = [text_of(row.cells[j]) for row in self._rest for j in self._places]
        self._whole_share = sum(map(str.isdecimal, cells)) / max(len(cells), 1)

    def as_header(self) -> Suspicion:
        """How likely it is to be the header of a table that has no other."""
        if not self._places or not all(self._below):
            return Suspicion.NONE
        return max(self._by_words(), self._by_counting(), self._by_years(), self._by_scale())

    def as_second_header(self) -> Suspicion:
        """How likely it is to be a header's second row. Only years or a scale count as signs."""
        if len(self._places) < 2 or not all(self._below):
            return Suspicion.NONE
        if Suspicion.STRONG not in (self._by_years(), self._by_scale()):
            return Suspicion.NONE
        return Suspicion.STRONG if "" in self._texts else Suspicion.WEAK

    def _by_words(self) -> Suspicion:
        """Numbers beside a word, a heading such as `country`, or an empty top left cell."""
        numeric = self._layout.numeric
        has_word = any(cell_type(self._row.cells[j]) is CellType.TEXT for j in numeric)
        has_corner = not self._texts[0] and self._layout.width > 1
        labels = [text for j, text in enumerate(self._texts) if j not in numeric]
        repeats = {text_of(cell) for row in self._rest for cell in row.cells}
        has_heading = any(_HEADING.fullmatch(text) and text not in repeats for text in labels)
        are_names = self._is_whole or (len(self._values) > 1 and self._is_monotonic)
        if (has_word or has_heading or (has_corner and 0 in numeric)) and are_names:
            return Suspicion.STRONG
        if labels and len(self._values) > 1 and self._is_monotonic:
            if has_corner:
                return Suspicion.STRONG
            below = [x for column in self._below for x in column]
            are_few_round_below = 2 * sum(map(_is_round, below)) < len(below)
            stands_out = all(map(_is_round, self._values)) and are_few_round_below
            if stands_out and repeats.isdisjoint(labels):
                return Suspicion.WEAK
        numbered = [f"({i})" for i in range(1, len(self._places) + 1)]  # as in a table of models
        is_numbered = [self._texts[j] for j in self._places] == numbered
        return Suspicion.STRONG if is_numbered and len(numbered) > 1 else Suspicion.NONE

    def _by_counting(self) -> Suspicion:
        """The 0, 1, 2 that pandas writes for columns with no names, or 1, 2, 3."""
        width, count = self._layout.width, len(self._values)
        if self._texts == list(map(str, range(width))) and count < width:
            return Suspicion.STRONG  # a number stands above a column of text
        if not self._is_whole or any(b - a != 1 for a, b in pairwise(self._values)):
            return Suspicion.NONE
        has_rows = len(self._rest) > 1
        if self._values[0] == 0 and (count > 1 or width == 1):
            is_unlike = self._whole_share < 0.5 if count > 1 else not self._whole_share
            return Suspicion.STRONG if is_unlike and has_rows else Suspicion.WEAK
        return (
            Suspicion.STRONG if count > 1 and has_rows and not self._whole_share else Suspicion.NONE
        )

    def _by_years(self) -> Suspicion:
        """Years, above numbers that are mostly not years."""
        if not (self._is_whole and all(map(is_year, self._values))):
            return Suspicion.NONE
        below = [x for column in self._below for x in column]
        share = sum(map(is_year, below)) / len(below)
        if len(self._values) > 1:
            stands_out = not share or (share < 0.5 and is_run_of_years(self._values))
            return Suspicion.STRONG if stands_out else Suspicion.NONE
        if self._are_far or not self._whole_share:
            return Suspicion.STRONG
        return Suspicion.WEAK if share < 0.5 else Suspicion.NONE

    def _by_scale(self) -> Suspicion:
        """Wavelengths, doses or times: they are in order, and unlike the numbers below them."""
        count, is_unlike = len(self._values), self._is_whole and not self._whole_share
        if len(self._rest) < 2 or not self._is_monotonic:
            return Suspicion.NONE
        is_evenly_spaced = count > 2 and self._is_evenly_spaced(self._values)
        rows = zip(*self._below, strict=False)
        if is_evenly_spaced and sum(map(self._is_evenly_spaced, rows)) * 2 > len(self._rest):
            return Suspicion.NONE  # so do most rows
        if (self._are_far and (count > 2 or (count == 2 and is_unlike))) or (
            is_evenly_spaced and is_unlike
        ):
            return Suspicion.STRONG
        stands_out = (self._are_far and (is_unlike or count > 1)) or (
            is_evenly_spaced and count > 3
        )
        return Suspicion.WEAK if stands_out else Suspicion.NONE

    @property
    def _is_monotonic(self) -> bool:
        """Whether the numbers only rise, or, as wavenumbers do, only fall."""
        steps = [b - a for a, b in pairwise(self._values)]
        return all(step > 0 for step in steps) or all(step < 0 for step in steps)

    @property
    def _are_far(self) -> bool:
        return all(
            x - max(below) > _FAR * max(max(below) - min(below), abs(max(below)))
            for x, below in zip(self._values, self._below, strict=True)
        )

    @staticmethod
    def _is_evenly_spaced(numbers: Sequence[mpq]) -> bool:
        return len({b - a for a, b in pairwise(numbers)}) == 1
