"""`Certificate`: the proved results of one problem, by name."""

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
    """The proved results of one problem: a read-only mapping from names to true values.

    Each value is a `Quantity`, or a `QuantityArray` if it has many entries. Costly ones are
    computed only when they are used. A certificate prints as a table, and can be pickled. It comes
    from a solver such as `certify.univariate`, or from `from_json`, and is not made directly.

    Attributes
    ----------
    kind : str
        The kind of problem, such as "linear".
    reading : str
        "decimal" if the data were taken exactly as given, or the format they were rounded to.
    n : int
        The number of rows that were used.
    dropped : int
        The number of rows that `drop_missing` left out.
    notes : tuple of str
        Remarks on the result.
    global_minimum : dict or None
        The outcome of ``prove_global=True`` for a nonlinear fit.

    Examples
    --------
    >>> import certify
    >>> c = certify.univariate([1, 2, None, 6], drop_missing=True, quantities=["mean", "sd"])
    >>> c.kind, c.reading, c.n, c.dropped, list(c)
    ('univariate', 'decimal', 3, 1, ['mean', 'sd'])
    >>> c["mean"]
    <mean = 3 (exact)>
    """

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
        """List the quantities whose names fit a pattern.

        Parameters
        ----------
        pattern : str
            A name in which * stands for any text and ? for any one character, such as "b*".

        Returns
        -------
        list of Quantity or QuantityArray
            The matches, in the certificate's order.

        Raises
        ------
        InputError
            If no name fits.

        Examples
        --------
        >>> import certify
        >>> certify.linear([1, 2, 3], [3, 5, 7]).matching("b*")
        [<b0 = 1 (exact)>, <b1 = 2 (exact)>]
        """
        found = [self[name] for name in self if fnmatchcase(name, str(pattern))]
        if not found:
            raise InputError(no_such_quantity(pattern, self._names))
        return found

    @property
    def kind(self) -> str:
        """The kind of problem, such as "linear"."""
        return str(self._source.heading["kind"])

    @property
    def reading(self) -> str:
        """How the data were taken: "decimal" is exactly as given, and "binary64" as doubles."""
        return str(self._source.heading["reading"])

    @property
    def n(self) -> int:
        """The number of rows that were used."""
        return int(self._source.heading["n"])

    @property
    def dropped(self) -> int:
        """The number of rows that `drop_missing` left out."""
        return int(self._source.heading.get("input", {}).get("dropped", 0))

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences about the result, such as that a start led to a poorer minimum."""
        return tuple(self._source.heading.get("notes", ()))

    @property
    def global_minimum(self) -> dict[str, Any] | None:
        """The outcome of ``prove_global=True``, or None if that was not asked for.

        Its "status" is "proved" or "unproved". If it is proved, no parameters in its "domain"
        give a residual sum of squares under its "rss_at_least".
        """
        return copy.deepcopy(self._source.heading.get("global_minimum"))

    def to_json(self, digits: int | None = None, *, with_k: bool = True) -> str:
        """Write the certificate as JSON, in the form that ``certify solve --json`` prints.

        Parameters
        ----------
        digits : int, optional
            The number of significant digits to write. The default is 30, or for a loaded
            certificate the number that it was stored with.
        with_k : bool, default True
            Whether to include each value's condition number K. Without it, a certificate that is
            loaded again cannot score answers.

        Returns
        -------
        str
            The document. True values are strings in it, so that no parser rounds them.

        Examples
        --------
        >>> import certify, json
        >>> document = json.loads(certify.univariate([1, 3]).to_json(digits=5))
        >>> sd = document["datasets"][0]["quantities"]["sd"]
        >>> sd["value"], sd["status"]
        ('1.4142e+0', 'proved')
        """
        count = None if digits is None else checked_digits(digits)
        record = self._source.record(list(self), count, with_k)
        return json.dumps({"schema": SCHEMA, "datasets": [record]}, indent=2)

    @classmethod
    def from_json(cls, text: str | bytes, *, reading: str | None = None) -> "Certificate[Any]":
        """Load a certificate from JSON. It is trusted, since the data are not there to prove it.

        Parameters
        ----------
        text : str or bytes
            The JSON itself, as `to_json` or ``certify solve --json`` writes it.
        reading : str, optional
            Which certificate to load, "decimal" or "binary64", from a file that holds both, as
            those of a release do.

        Returns
        -------
        Certificate
            It can give about 20 digits more than it was stored with, and beyond that raises
            `Undecided`, unless the value is known exactly.

        Examples
        --------
        >>> import certify
        >>> text = certify.univariate([1, 3]).to_json()
        >>> certify.Certificate.from_json(text)["sd"]
        <sd = 1.41421356237309504880168872421 (proved)>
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
