"""`Quantity` and `QuantityArray`: the true values in a certificate."""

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

_BULK_SPEEDUP = 200
"""About how many entries compiled code rounds in the time that it takes to round one exactly."""


class Quantity:
    """One true value, which can give any number of proved digits.

    It comes from a `Certificate` or a `QuantityArray`, and is not made directly. ``float()`` gives
    the nearest double, or NaN if it is undefined.

    Attributes
    ----------
    name : str
        Its name in the certificate, such as "sd", or "mean[2]" for an entry of an array.
    status : str
        "exact", "proved", "bounded" or "undefined".
    reason : str or None
        Why it is undefined, if it is.
    fraction : fractions.Fraction or None
        The value itself, if it is known to be rational.

    Examples
    --------
    >>> import certify
    >>> c = certify.univariate([1, 2, 4])
    >>> c["mean"].status, c["mean"].fraction, float(c["mean"])
    ('exact', Fraction(7, 3), 2.3333333333333335)
    >>> c["sd"]
    <sd = 1.52752523165194666886268239791 (proved)>
    >>> certify.univariate([5, 5, 5])["skewness"].reason
    'the observations are all equal'
    """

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
        """Give the value correctly rounded to any number of significant digits.

        Parameters
        ----------
        count : int, default 30
            The number of significant digits, from 1 to 100,000.

        Returns
        -------
        str
            The value in scientific notation; or "0", "inf" or "-inf"; or "nan" if it is undefined.
            A value that is only bounded comes with its error bound, as in "0 +/- 1.2e-2400".

        Examples
        --------
        >>> import certify
        >>> certify.univariate([1, 3])["sd"].digits(40)
        '1.414213562373095048801688724209698078570e+0'
        """
        return number_text(self._value.rounded(checked_digits(count)))

    def __float__(self) -> float:
        """The nearest double; NaN if it is undefined."""
        return nearest_double(self._value)

    @property
    def status(self) -> str:
        """What is known of the value, when it is asked for 30 digits.

        It is "exact" if it is known as a fraction or is infinite, "proved" if every digit is
        proved, and "undefined" if the statistic does not exist for these data. It is "bounded" if
        it is proved to lie in a narrow interval that does not settle its digits, as around zero.
        """
        return self._value.rounded(30).status.value

    @property
    def reason(self) -> str | None:
        """The reason that the value is undefined, or None if it is defined."""
        return self._value.rounded(30).reason

    @property
    def fraction(self) -> Fraction | None:
        """The value itself if it is known to be rational, and otherwise None."""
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
    """An array of true values, each of which is a `Quantity`, proved when it is asked for.

    It comes from a `Certificate`, and is not made directly. Index it as a NumPy array, or by a
    label as text; an integer is always a position. `numpy.asarray` gives the correctly rounded
    doubles, with NaN for an entry that is undefined.

    Attributes
    ----------
    name : str
        Its name in the certificate, such as "mean".
    shape : tuple of int
        The length of each axis.
    labels : list or None
        The group or column that each entry belongs to, if they have names.

    Examples
    --------
    >>> import certify, numpy as np
    >>> means = certify.grouped([1, 2, 5, 7], ["a", "a", "b", "b"])["mean"]
    >>> means.shape, means.labels
    ((2,), ['a', 'b'])
    >>> means["b"]
    <mean[b] = 6 (exact)>
    >>> np.asarray(means)
    array([1.5, 6. ])
    """

    def __init__(self, source: Source, name: str, places: NDArray[Any] | None = None) -> None:
        self._source, self.name, self._chosen = source, name, places
        self._array = source.truths.arrays[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return QuantityArray, (self._source, self.name, self._chosen)

    @cached_property
    def _places(self) -> NDArray[Any]:
        """Each entry's flat index in the whole array, of which this may be a slice."""
        if self._chosen is None:
            return np.arange(len(self._array)).reshape(self._array.shape)
        return self._chosen

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis, as in NumPy."""
        return self._array.shape if self._chosen is None else self._chosen.shape

    @property
    def labels(self) -> list[Label] | None:
        """The group or column that each entry belongs to, or None if they have no names."""
        labels = self._array.labels
        return None if labels is None else [labels[place] for place in self._places.flat]

    def digits(self, count: int = 30) -> list[Any]:
        """Give every entry correctly rounded to any number of significant digits.

        Parameters
        ----------
        count : int, default 30
            The number of significant digits, from 1 to 100,000.

        Returns
        -------
        list
            The text that `Quantity.digits` gives for each entry, in nested lists of this shape.

        Examples
        --------
        >>> import certify
        >>> certify.rolling([1, 2, 4], 2)["sd"].digits(5)
        ['nan', '7.0711e-1', '1.4142e+0']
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
        elif self._chosen.size * _BULK_SPEEDUP < len(self._array):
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
