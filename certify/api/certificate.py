"""Certificates and their quantities, as Python users meet them."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from fractions import Fraction
from typing import Any

from rich.console import Group

from certify.api.arguments import checked_digits, unknown_quantity
from certify.api.truths import Loaded, Source
from certify.records import SCHEMA
from certify.report.certificate import certificate_html, certificate_view
from certify.report.terminal import console
from certify.values.printing import scientific, value_text
from certify.values.value import Exact, Status, nearest_double


class Quantity:
    """One true value. Ask it for any number of digits."""

    def __init__(self, source: Source, name: str) -> None:
        self._source, self.name = source, name
        self._value = source.truths.values[name]

    def digits(self, count: int = 30) -> str:
        """The value, correctly rounded, in scientific notation; or "inf", or "nan" if undefined.

        A value that is only `bounded` comes with its radius, as in "0 +/- 1.2e-2400".
        """
        rounded = self._value.rounded(checked_digits(count))
        if rounded.number is None:
            return "nan"
        text = scientific(rounded.number)
        return text if rounded.radius is None else f"{text} +/- {scientific(rounded.radius)}"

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


class Certificate(Mapping[str, Quantity]):
    """The true values for one dataset, by name. The solvers and `from_json` make them."""

    def __init__(self, source: Source, quantities: Sequence[str] | None = None) -> None:
        self._source = source
        self._names = dict.fromkeys(source.truths.values if quantities is None else quantities)
        for name in self._names:
            if name not in source.truths.values:
                raise unknown_quantity(name, source.truths.values)

    def __getitem__(self, name: str) -> Quantity:
        if name not in self._names:
            declared = self._source.truths.quantities.items()
            name = next((own for own, spec in declared if name and spec.alias == name), name)
        if name not in self._names:
            raise KeyError(str(unknown_quantity(name, self._names)))
        return Quantity(self._source, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def matching(self, pattern: str) -> list[Quantity]:
        """The quantities whose names fit a pattern such as "b*" or "singular_value_*", in order."""
        found = [self[name] for name in self if fnmatchcase(name, str(pattern))]
        if not found:
            raise unknown_quantity(pattern, self._names)
        return found

    @property
    def kind(self) -> str:
        return str(self._source.heading["kind"])

    @property
    def reading(self) -> str:
        """`decimal` (exactly as given), or a format such as `binary64`."""
        return str(self._source.heading["reading"])

    @property
    def n(self) -> int:
        """The rows that were used."""
        return int(self._source.heading["n"])

    @property
    def dropped(self) -> int:
        """The rows that `drop_missing` left out."""
        return int(self._source.heading.get("input", {}).get("dropped", 0))

    def to_json(self, digits: int | None = None, *, with_k: bool = True) -> str:
        """The document that `certify solve --json` prints. K lets it score answers once loaded."""
        record = self._record(None if digits is None else checked_digits(digits), with_k)
        return json.dumps({"schema": SCHEMA, "datasets": [record]}, indent=2)

    @classmethod
    def from_json(cls, text: str | bytes, *, reading: str | None = None) -> "Certificate":
        """Load a certificate, trusting it: the data are not there to prove it again.

        `reading` chooses among those of a file from `certify generate`.
        """
        return cls(Loaded(text, reading))

    def _record(self, digits: int | None = None, with_k: bool = False) -> dict[str, Any]:
        return self._source.record(list(self), digits, with_k)

    def __eq__(self, other: object) -> bool:
        """Certificates are equal if their kind, reading, size and quantities are."""
        if not isinstance(other, Certificate):
            return NotImplemented
        alike = (self.kind, self.reading, self.n) == (other.kind, other.reading, other.n)
        return alike and dict(self) == dict(other)

    def __rich__(self) -> Group:
        return certificate_view(self._record())

    def __repr__(self) -> str:
        text = io.StringIO()
        console(file=text).print(self)
        return text.getvalue().rstrip()

    def _repr_html_(self) -> str:
        return certificate_html(self._record())
