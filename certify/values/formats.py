"""All that is known of each number format. To add one, give it a `Reading` and a line in `FORMATS`.

The formats have no order: binary16 has more digits than bfloat16, and bfloat16 has more range.
Only the standard library is imported, so that `--help` can list them.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from importlib import import_module
from typing import Any

from certify.errors import InputError


@dataclass(frozen=True)
class BinaryFormat:
    """A floating-point format that follows IEEE 754's rules, subnormals included."""

    precision: int
    """The bits of the significand, with the leading one."""
    max_exponent: int
    digits: int
    """The decimal digits that a result can be relied on to hold."""
    type_name: str
    library: str = "numpy"
    """The module that has the array type of that name."""

    @cached_property
    def eta(self) -> Fraction:
        """Machine epsilon, η: the gap between 1 and the next number."""
        return Fraction(2) ** (1 - self.precision)

    @cached_property
    def least_normal(self) -> Fraction:
        return Fraction(2) ** (1 - self.max_exponent)

    @cached_property
    def least_positive(self) -> Fraction:
        return self.eta * self.least_normal

    @cached_property
    def largest(self) -> float:
        return float((2 - self.eta) * 2**self.max_exponent)

    @property
    def dtype(self) -> Any:
        try:
            return getattr(import_module(self.library), self.type_name)
        except ImportError:
            advice = f"pip install {self.library}"
            raise InputError(f"arrays of {self.type_name} need {self.library}: {advice}") from None

    def holds(self, other: "BinaryFormat") -> bool:
        """Whether every number of `other` is one of this format too."""
        return self.precision >= other.precision and self.max_exponent >= other.max_exponent


class Reading(StrEnum):
    """Which numbers the data stand for: those written, or those that a program would hold."""

    DECIMAL = "decimal"
    BINARY64 = "binary64"
    BINARY32 = "binary32"
    BINARY16 = "binary16"
    BFLOAT16 = "bfloat16"

    @property
    def binary(self) -> BinaryFormat:
        """The format of a binary reading. The decimal one rounds nothing, and so has none."""
        return FORMATS[self]

    def holds(self, other: "Reading") -> bool:
        """Whether data in the reading `other` are sure to be left as they are by this one."""
        if Reading.DECIMAL in (self, other):
            return self is Reading.DECIMAL
        return self.binary.holds(other.binary)


FORMATS = {
    Reading.BINARY64: BinaryFormat(53, 1023, digits=15, type_name="float64"),
    Reading.BINARY32: BinaryFormat(24, 127, digits=7, type_name="float32"),
    Reading.BINARY16: BinaryFormat(11, 15, digits=3, type_name="float16"),
    Reading.BFLOAT16: BinaryFormat(8, 127, digits=2, type_name="bfloat16", library="ml_dtypes"),
}
BINARY = tuple(FORMATS)
"""The readings in which a program can work. The first is the default."""

DOUBLE_ONLY = (Reading.BINARY64,)
HARDWARE = (Reading.BINARY64, Reading.BINARY32)
"""The formats that processors, LAPACK and Numba compute in."""


def reading_of_type(type_name: str) -> Reading | None:
    """The reading of an array type such as `float32`, or None if it is no float that we know."""
    return next((r for r in BINARY if r.binary.type_name == type_name.lower()), None)


def formats_holding(reading: Reading) -> frozenset[Reading]:
    """The binary formats that hold every number of this reading."""
    return frozenset(wide for wide in BINARY if wide.holds(reading))


def narrowest_holding(readings: Iterable[Reading], among: Iterable[Reading] = BINARY) -> Reading:
    """The format with the fewest digits that holds every number of all these readings."""
    held = list(readings)
    wide_enough = [wide for wide in among if all(map(wide.holds, held))]
    return min(wide_enough, key=lambda reading: reading.binary.precision)
