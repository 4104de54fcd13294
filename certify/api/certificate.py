"""Certificates, as Python users meet them."""

import copy
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any, cast

from rich.console import Group

from certify.api.arguments import checked_digits
from certify.api.quantities import Quantity, QuantityArray
from certify.api.truths import Loaded, Proved
from certify.errors import InputError
from certify.records import SCHEMA, Record, Shown, brief
from certify.report.certificate import certificate_html, certificate_view
from certify.report.terminal import console
from certify.text import no_such_quantity

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Q = TypeVar("Q", default=Quantity)
else:  # Python has defaults only from 3.13
    from typing import TypeVar

    Q = TypeVar("Q")


class Certificate(Mapping[str, Q]):
    """The true values for one dataset, by name. The solvers and `from_json` make them."""

    def __init__(self, source: Proved | Loaded, quantities: Sequence[str] | None = None) -> None:
        self._source = source
        known = dict.fromkeys(source.truths.names)
        self._names = known if quantities is None else dict.fromkeys(quantities)
        for name in self._names:
            if name not in known:
                raise InputError(no_such_quantity(name, known))

    def __getitem__(self, name: str) -> Q:
        if name not in self._names:
            declared = self._source.truths.quantities.items()
            name = next((own for own, spec in declared if name and spec.alias == name), name)
        if name not in self._names:
            raise KeyError(no_such_quantity(name, self._names))
        is_array = name in self._source.truths.arrays
        return cast(Q, (QuantityArray if is_array else Quantity)(self._source, name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def matching(self, pattern: str) -> list[Q]:
        """The quantities whose names fit a pattern such as "b*" or "singular_value_*", in order.

        Parameters
        ----------
        pattern : str
            A name in which * stands for any text.

        Returns
        -------
        list of Quantity or QuantityArray
        """
        found = [self[name] for name in self if fnmatchcase(name, str(pattern))]
        if not found:
            raise InputError(no_such_quantity(pattern, self._names))
        return found

    @property
    def kind(self) -> str:
        """The kind of problem, such as `linear`."""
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

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences about the result, such as that a start led to a poorer minimum."""
        return tuple(self._source.heading.get("notes", ()))

    @property
    def global_minimum(self) -> dict[str, Any] | None:
        """As in the JSON: `status`, `domain` and, if proved, `rss_at_least`. None if not asked."""
        return copy.deepcopy(self._source.heading.get("global_minimum"))

    def to_json(self, digits: int | None = None, *, with_k: bool = True) -> str:
        """The document that `certify solve --json` prints. K lets it score answers once loaded.

        Parameters
        ----------
        digits : int, optional
            The number of significant digits to write.
        with_k : bool
            Whether to include K, which measures a quantity's sensitivity to the data.

        Returns
        -------
        str
        """
        count = None if digits is None else checked_digits(digits)
        record = self._source.record(list(self), count, with_k)
        return json.dumps({"schema": SCHEMA, "datasets": [record]}, indent=2)

    @classmethod
    def from_json(cls, text: str | bytes, *, reading: str | None = None) -> "Certificate[Any]":
        """Load a certificate, trusting it: the data are not there to prove it again.

        `reading` chooses among those of a file from `certify generate`.

        Parameters
        ----------
        text : str or bytes
            The JSON, as `to_json` writes it.
        reading : str, optional
            The reading to load.

        Returns
        -------
        Certificate
        """
        return cls(Loaded(text, reading))

    def _shown(self) -> tuple[Record, Iterator[Shown]]:
        heading = self._source.heading
        return heading, brief(self._source.truths, self, heading.get("digits", 30))

    def __eq__(self, other: object) -> bool:
        """Certificates are equal if their kind, reading, size and quantities are."""
        if not isinstance(other, Certificate):
            return NotImplemented
        alike = (self.kind, self.reading, self.n) == (other.kind, other.reading, other.n)
        return alike and dict(self) == dict(other)

    def __rich__(self) -> Group:
        return certificate_view(*self._shown())

    def __repr__(self) -> str:
        text = io.StringIO()
        console(file=text).print(self)
        return text.getvalue().rstrip()

    def _repr_html_(self) -> str:
        return certificate_html(*self._shown())
