"""Where a certificate's values come from: a proof in this process, or a stored document."""

import json
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Any

from gmpy2 import mpq

from certify import registry
from certify.datasets.dataset import Dataset
from certify.datasets.request import Provenance
from certify.errors import InputError
from certify.proofs.arrays import TruthArray
from certify.proofs.findings import check_findings
from certify.proofs.global_minimum import GlobalMinimum
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import Solution, Truths
from certify.records import SCHEMA, Record, heading_of, record_of, rounded_of, value_fields
from certify.scoring.judge import Judge
from certify.scoring.measures import is_finite, number_of
from certify.solving import solve, solve_stored
from certify.spec.quantities import Declarations
from certify.values.balls import to_ball
from certify.values.formats import HARDWARE, Reading
from certify.values.recorded import recorded_value
from certify.values.value import Value

_MALFORMED = ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError


class Proved:
    """The values of a problem that was solved in this process."""

    def __init__(
        self,
        solution: Solution,
        provenance: Provenance | None = None,
        handed: Reading = Reading.BINARY64,
    ) -> None:
        """`handed` is the format in which programs get these data, if they are decimal."""
        self.truths, self._provenance = solution, provenance
        reading = solution.dataset.reading
        self.handed = handed if reading is Reading.DECIMAL else reading
        self.heading = heading_of(solution, provenance)
        self.judge = cache(self._judge)

    def __reduce__(self) -> tuple[Any, ...]:
        """Balls cannot be pickled, so unpickling solves the data again. A global claim is kept."""
        own = self.truths
        found = own.global_minimum, own.notes
        return _proved_again, (own.dataset, self._provenance, self.handed, *found)

    def record(self, names: Sequence[str], digits: int | None, with_k: bool) -> Record:
        return record_of(
            self.truths, self._provenance, digits or 30, with_k=with_k, quantities=names
        )

    def _judge(self, reading: Reading) -> Judge:
        """The judge of a program that works in `reading`, on data rounded to that."""
        dataset = self.truths.dataset
        if reading is Reading.DECIMAL:  # it rounds no data, but its answer comes as a double
            return Judge(self.truths, self.truths, Reading.BINARY64.binary)
        # Programs often compute on 16-bit data in a wider format. Their data are still 16-bit.
        stored = (
            self.handed if self.handed not in HARDWARE and reading.holds(self.handed) else reading
        )
        handed = dataset if stored.holds(dataset.reading) else dataset.read_as(stored)
        return Judge(self.truths, solve_stored(handed, self.truths), reading.binary)


def _proved_again(
    dataset: Dataset,
    provenance: Provenance | None,
    handed: Reading,
    claim: GlobalMinimum | None = None,
    notes: Sequence[str] = (),
) -> Proved:
    solution = replace(solve(dataset), global_minimum=claim, notes=notes)
    return Proved(solution, provenance, handed)


@dataclass(frozen=True, kw_only=True)
class _Stored(Truths):
    declared: Declarations
    heading: Record

    @property
    def quantities(self) -> Declarations:
        return self.declared

    @property
    def n(self) -> int:
        return int(self.heading["n"])

    @property
    def is_search(self) -> bool:
        kind = registry.kinds().get(self.heading["kind"])
        return kind is not None and kind.is_search


def _declared(record: Record) -> Declarations:
    """The specs of a stored certificate's quantities.

    There are none for a kind from a later version, or if the document omits the problem, as that
    of `certify strd` does.
    """
    if not isinstance(record["name"], str):
        raise TypeError("its name is not text")
    kind = registry.kinds().get(record["kind"])
    specs = kind.quantities if kind and "problem" in record else ()
    return Declarations(specs, record.get("problem", {}), int(record["n"]))


def _value_of(fields: Record) -> Value:
    rounded = rounded_of(fields)
    enclosure = [Decimal(end) for end in fields.get("enclosure", ())]
    return recorded_value(rounded, enclosure, fields.get("fraction"))


def _sensitivity_of(fields: Record, value: Value) -> Sensitivity:
    """The stored K includes the value's own size, which a `Sensitivity` leaves out."""
    if "k" not in fields:
        raise InputError("this certificate was stored without K; use to_json(), or --with-k")
    size = number_of(value)
    k, k2 = (mpq(Decimal(fields[key])) for key in ("k", "k2"))
    from_data = max(k - abs(size), mpq(0)) if is_finite(size) else k
    return Sensitivity(to_ball(from_data), to_ball(k2))


class _StoredArray(TruthArray):
    def __init__(self, fields: Record) -> None:
        self.shape, self.labels = tuple(map(operator.index, fields["shape"])), fields.get("labels")
        self._entries = fields["entries"]
        self._values = list(map(_value_of, self._entries))
        counts = {len(self), len(self._values), len(self.labels or self._values)}
        if len(counts) > 1 or min(self.shape) < 1:
            raise ValueError("an array's shape, labels and entries do not agree")

    def value(self, place: int) -> Value:
        return self._values[place]

    def sensitivity(self, place: int) -> Sensitivity:
        return _sensitivity_of(self._entries[place], self._values[place])


class Loaded:
    """The values in a stored certificate, taken on trust."""

    def __init__(self, text: str | bytes, reading: str | None) -> None:
        try:
            self.heading = _chosen(json.loads(text), reading)
            check_findings(self.heading)
            self._fields: dict[str, Record] = self.heading["quantities"]
            arrays = {n: _StoredArray(f) for n, f in self._fields.items() if "entries" in f}
            values = {n: _value_of(f) for n, f in self._fields.items() if n not in arrays}
            self._reading = Reading(self.heading["reading"])
            self.handed = Reading.BINARY64 if self._reading is Reading.DECIMAL else self._reading
            self.truths = _Stored(
                values=values,
                arrays=arrays,
                sensitivity=self._sensitivity,
                declared=_declared(self.heading),
                heading=self.heading,
            )
        except InputError:
            raise
        except _MALFORMED as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"this is not a certificate's JSON ({cause})") from None

    def record(self, names: Sequence[str], digits: int | None, with_k: bool) -> Record:
        omitted = () if with_k else ("k", "k2")

        def restated(fields: Record) -> Record:
            if "entries" in fields:
                return fields | {"entries": list(map(restated, fields["entries"]))}
            kept = {key: value for key, value in fields.items() if key not in omitted}
            return kept | value_fields(_value_of(fields).rounded(digits)) if digits else kept

        quantities = {name: restated(self._fields[name]) for name in names}
        heading = self.heading | {"digits": digits} if digits else self.heading
        return heading | {"quantities": quantities}

    def judge(self, reading: Reading) -> Judge:
        unrounded = reading is Reading.BINARY64 and self.heading.get("exact_in_binary64")
        if not reading.holds(self._reading) and not unrounded:
            raise InputError(
                f"this stored certificate is for the {self._reading} data, and a program holds "
                f"them in {reading}; to score answers, store one with reading={reading.value!r}"
            )
        return _judge_by(self.truths, reading)

    def _sensitivity(self, name: str) -> Sensitivity:
        return _sensitivity_of(self._fields[name], self.truths[name])


class Constants:
    """Values that do not depend on the data, such as the diagonal of a correlation matrix."""

    def __init__(self, source: "Source", values: Mapping[str, Value]) -> None:
        self.handed: Reading = source.handed
        self.heading: Record = source.heading
        self.truths = _Stored(
            values=values,
            sensitivity=lambda _: Sensitivity(to_ball(mpq(0))),
            declared=Declarations((), {}, 0),
            heading=self.heading,
        )

    def judge(self, reading: Reading) -> Judge:
        return _judge_by(self.truths, reading)


Source = Proved | Loaded | Constants


def _judge_by(truths: Truths, reading: Reading) -> Judge:
    """A judge for true values that rounding the data does not change."""
    working = Reading.BINARY64 if reading is Reading.DECIMAL else reading
    return Judge(truths, truths, working.binary)


def _chosen(document: Any, reading: str | None) -> Record:
    """The document's one certificate, or its one for `reading`."""
    if (schema := document["schema"]) != SCHEMA:
        raise InputError(f"the certificate's schema is {schema!r}; this release reads {SCHEMA}")
    records: list[Record] = document["datasets"]
    found = [each for each in records if reading in (None, each["reading"])]
    readings = sorted({each["reading"] for each in found})
    if len(found) > 1 and len(readings) == len(found):
        raise InputError(f"choose a certificate with reading={' or '.join(map(repr, readings))}")
    if len(found) != 1:
        raise InputError(f"the document holds {len(found)} such certificates, and not one")
    return found[0]
