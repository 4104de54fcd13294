"""True values as Python users meet them: one at a time, or in arrays."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.api.arguments import checked_digits
from certify.api.truths import Source
from certify.proofs.arrays import Label
from certify.records import ends_of
from certify.text import printable, suggestion
from certify.values.printing import number_text, value_text
from certify.values.value import Exact, Status, nearest_double

_WORTH_ALL = (
    200  # about how many entries compiled code rounds in the time that rationals take for one
)


class Quantity:
    """One true value. Ask it for any number of digits."""

    def __init__(self, source: Source, name: str, place: int | None = None) -> None:
        self._source, self._key, self._place = source, name, place
        if place is None:
            self.name, self._value = name, source.truths.values[name]
        else:
            array = source.truths.arrays[name]
            self.name, self._value = array.entry_name(name, place), array.value(place)

    def __reduce__(self) -> tuple[Any, ...]:
        return Quantity, (self._source, self._key, self._place)

    def digits(self, count: int = 30) -> str:
        """The value, correctly rounded, in scientific notation; or "inf", or "nan" if undefined.

        A value that is only `bounded` comes with its radius, as in "0 +/- 1.2e-2400".

        Parameters
        ----------
        count : int
            The number of significant digits.

        Returns
        -------
        str
        """
        return number_text(self._value.rounded(checked_digits(count)))

    def __float__(self) -> float:
        """The nearest double; NaN if it is undefined."""
        return nearest_double(self._value)

    @property
    def status(self) -> str:
        """`exact`, `proved`, `bounded` or `undefined`, at 30 digits."""
        return self._value.rounded(30).status.value

    @property
    def reason(self) -> str | None:
        """The reason that the value is undefined, or None if it is defined."""
        return self._value.rounded(30).reason

    @property
    def fraction(self) -> Fraction | None:
        """The value itself, if it is known as a rational."""
        value = self._value.resolved()
        if not isinstance(value, Exact):
            return None
        return Fraction(int(value.rational.numerator), int(value.rational.denominator))

    def __eq__(self, other: object) -> bool:
        """Quantities are equal if they have the same name, and agree to 30 digits."""
        if not isinstance(other, Quantity):
            return NotImplemented
        return (self.name, self.digits()) == (other.name, other.digits())

    def __hash__(self) -> int:
        return hash(self.name)

    def __str__(self) -> str:
        rounded = self._value.rounded(30)
        text = value_text(rounded)
        return f"undefined {text}" if rounded.status is Status.UNDEFINED else text

    def __repr__(self) -> str:
        status = "" if self.status == Status.UNDEFINED else f" ({self.status})"
        return f"<{self.name} = {self}{status}>"


class QuantityArray:
    """A quantity with many entries, each of which is a `Quantity`, proved when it is asked for.

    It is indexed as a NumPy array is, or by a label; an integer is always a position.
    `numpy.asarray` gives the correctly rounded doubles, with NaN for those that are undefined.
    """

    def __init__(self, source: Source, name: str, places: NDArray[Any] | None = None) -> None:
        self._source, self.name, self._chosen = source, name, places
        self._array = source.truths.arrays[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return QuantityArray, (self._source, self.name, self._chosen)

    @cached_property
    def _places(self) -> NDArray[Any]:
        """Where each entry is in the whole array, of which this may be a part."""
        if self._chosen is None:
            return np.arange(len(self._array)).reshape(self._array.shape)
        return self._chosen

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis, as in NumPy."""
        return self._array.shape if self._chosen is None else self._chosen.shape

    @property
    def labels(self) -> list[Label] | None:
        """The group or column that each entry is of, in order; or None if they have no names."""
        labels = self._array.labels
        return None if labels is None else [labels[place] for place in self._places.flat]

    def digits(self, count: int = 30) -> list[Any]:
        """The `Quantity.digits` of every entry, in lists of this shape.

        Parameters
        ----------
        count : int
            The number of significant digits.

        Returns
        -------
        list
        """
        return [entry.digits(count) for entry in self]

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        """A `Quantity`, or for several entries a `QuantityArray`."""
        if isinstance(index, str | date | np.datetime64):
            index, texts = str(index), list(map(str, self.labels or ()))
            if index not in texts:
                hint = suggestion(index, texts, "see .labels" if texts else "they have positions")
                raise KeyError(f"no entry of {self.name} has the label {index!r}; {hint}")
            index = texts.index(index)
        places = self._places[index]
        if np.ndim(places):
            return QuantityArray(self._source, self.name, places)
        return Quantity(self._source, self.name, int(places))

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("the doubles of a QuantityArray are always a copy")
        if self._chosen is None:
            doubles = self._array.doubles.reshape(self.shape).copy()
        elif self._chosen.size * _WORTH_ALL < len(self._array):
            own = [nearest_double(self._array.value(int(place))) for place in self._chosen.flat]
            doubles = np.reshape(own, self.shape)
        else:
            doubles = self._array.doubles[self._chosen]
        return np.asarray(doubles, dtype)

    def __eq__(self, other: object) -> bool:
        """Arrays are equal if their entries are."""
        if not isinstance(other, QuantityArray):
            return NotImplemented
        return self.shape == other.shape and all(a == b for a, b in zip(self, other, strict=True))

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        size = " × ".join(f"{length:,}" for length in self.shape)
        lines = [f"<{self.name}: {size} {'entry' if size == '1' else 'entries'}"]
        for at in ends_of(self._places.size):
            if at is None:
                lines.append("...")
            else:
                entry = Quantity(self._source, self.name, int(self._places.flat[at]))
                lines.append(printable(repr(entry)[1:-1]))
        return "\n  ".join(lines) + ">"
