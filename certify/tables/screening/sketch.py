"""One pass over each column, in doubles, to gather what is needed to suspect a total or a code."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from certify.tables.rows import Notable, Rows
from certify.values.formats import Reading

_CODE = re.compile(
    r"-?9{2,9}(\.9+)?|-9(\.9+)?|-7{3,5}|-8{3,5}|-?3276[78]|65535|-?214748364[78]"
    r"|9\.96921e\+36|-3\.402823e\+38"  # what netCDF and GIS programs fill gaps with
)


def code_text(number: float) -> str | None:
    """How the number is written, if it is one that people use to mark a missing value."""
    is_in_range = abs(number) <= Reading.BINARY32.binary.largest
    is_single = is_in_range and number == float(np.float32(number))
    texts = [f"{number:.15g}", f"{number:.7g}"] if is_single else [f"{number:.15g}"]
    return next(filter(_CODE.fullmatch, texts), None)


@dataclass
class Sketch:
    """One column's partial sums and extremes. Rows are known by their positions in `notable`."""

    values: list[float] = field(default_factory=list)
    """The column's number in each notable row."""
    between: list[float] = field(default_factory=lambda: [0.0])
    """The sum of the other rows before each of those, and then after the last."""
    nonzero: int = 0
    codes: Counter[float] = field(default_factory=Counter)
    """How often each code for a missing value occurs, of those at the column's extremes."""
    low: float = math.inf
    high: float = -math.inf
    """The least and the greatest value, apart from those codes."""

    def add(self, numbers: NDArray[np.float64], notable: NDArray[np.int64]) -> None:
        """Take in the next rows. `notable` has the positions of the notable ones among them."""
        self.values += numbers[notable].tolist()
        first, *others = np.split(numbers, notable)
        self.between[-1] += float(first.sum())
        self.between += [float(part[1:].sum()) for part in others]
        self.nonzero += int(np.count_nonzero(numbers))
        while len(numbers):  # peel codes off both ends, until the extremes are ordinary numbers
            low, high = float(numbers.min()), float(numbers.max())
            if low < 0 and code_text(low):
                code = low
            elif high > 0 and code_text(high):
                code = high
            else:
                self.low, self.high = min(self.low, low), max(self.high, high)
                return
            self.codes[code] += int(np.count_nonzero(numbers == code))
            numbers = numbers[numbers != code]

    @property
    def largest(self) -> float:
        """The greatest absolute value, codes included."""
        ends = [end for end in (self.low, self.high) if math.isfinite(end)]
        return max(map(abs, [*ends, *self.codes]), default=0.0)

    def total(self, first: int, last: int) -> float:
        """The sum of the rows after the notable row `first` and before `last`; -1 is the top."""
        return sum(self.between[first + 1 : last + 1]) + sum(self.values[first + 1 : last])


def sketches_of(
    rows: Rows, columns: Sequence[int], notable: Sequence[Notable]
) -> dict[int, Sketch]:
    found, start = {column: Sketch() for column in columns}, 0
    places = np.array([row.place for row in notable], np.int64)
    with np.errstate(all="ignore"):
        for chunk in rows.doubles(columns):
            end = start + len(chunk[0])
            for sketch, numbers in zip(found.values(), chunk, strict=True):
                sketch.add(numbers, places[(start <= places) & (places < end)] - start)
            start = end
    return found
