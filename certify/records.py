"""A certificate as plain data: what the JSON holds, and what every view of it is drawn from."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from gmpy2 import mpq

from certify.datasets.request import Provenance
from certify.progress import tracked
from certify.proofs.arrays import TruthArray
from certify.proofs.findings import finding_fields
from certify.proofs.sensitivity import K_VERSION
from certify.proofs.solution import Solution, Truths
from certify.scoring.measures import SENSITIVITY_DIGITS, measured_sensitivity
from certify.values.decimals import MAX_NUMBER_LENGTH
from certify.values.formats import Reading
from certify.values.printing import scientific
from certify.values.rounding import round_rational
from certify.values.value import Exact, Rounded, Status, Value, decimal_enclosure

SCHEMA = "certify/1"

Record = dict[str, Any]

_SPARE_DIGITS = 20
_SHOWN_AT_EACH_END = 3
_STAGE = "finding digits"


def record_of(
    solution: Solution,
    provenance: Provenance | None,
    digits: int,
    *,
    with_k: bool = False,
    quantities: Collection[str] | None = None,
) -> Record:
    """The certificate of a solution. `with_k` adds each quantity's condition numbers."""

    def fields_of(truths: Truths, name: str) -> Record:
        return _quantity(truths[name], digits) | (_sensitivity(truths, name) if with_k else {})

    fields = {}
    for name in tracked(solution.names if quantities is None else quantities, _STAGE):
        if (array := solution.arrays.get(name)) is None:
            fields[name] = fields_of(solution, name)
        else:
            places = tracked(range(len(array)), name)
            entries = [fields_of(solution.entry(name, place), name) for place in places]
            fields[name] = array_fields(array) | {"entries": entries}
    record = heading_of(solution, provenance)
    if with_k:
        record["exact_in_binary64"] = solution.dataset.is_exact_in(Reading.BINARY64)
        record["k_version"] = K_VERSION
    return record | {"digits": digits, "quantities": fields}


def array_fields(array: TruthArray) -> Record:
    labels = {} if array.labels is None else {"labels": list(array.labels)}
    return {"shape": list(array.shape), **labels}


def single_fields(fields: Record) -> list[Record]:
    """The fields of each of a quantity's entries, or its own if it is one number."""
    return list(fields.get("entries", [fields]))


class Shown(NamedTuple):
    """One line of a printed certificate."""

    name: str
    value: Rounded | int
    """A value, or else how many entries are left out here."""


def brief(truths: Truths, names: Collection[str], digits: int) -> Iterator[Shown]:
    """What is shown of these quantities: of a long array, only its head and tail."""
    for name in tracked(names, _STAGE):
        if (array := truths.arrays.get(name)) is None:
            yield Shown(name, truths[name].rounded(digits))
            continue
        for place in ends_of(len(array)):
            if place is None:
                yield Shown("...", len(array) - 2 * _SHOWN_AT_EACH_END)
            else:
                yield Shown(array.entry_name(name, place), array.value(place).rounded(digits))


def ends_of(count: int) -> list[int | None]:
    """Which of `count` entries to show: all of a few, or else both ends, with None between."""
    every = range(count)
    return (
        [*every]
        if count <= 2 * _SHOWN_AT_EACH_END + 2
        else [*every[:_SHOWN_AT_EACH_END], None, *every[-_SHOWN_AT_EACH_END:]]
    )


def heading_of(solution: Solution, provenance: Provenance | None) -> Record:
    """The fields of a certificate that state the problem, and how it was read and solved."""
    dataset = solution.dataset
    return {
        "name": dataset.name,
        "kind": dataset.kind,
        "reading": dataset.reading,
        "n": dataset.n,
        "problem": dataset.description(),
        "method": solution.method,
        **finding_fields(solution.global_minimum, solution.notes),
    } | ({"input": input_fields(provenance)} if provenance else {})


def input_fields(provenance: Provenance) -> Record:
    warnings = {"warnings": provenance.warnings} if provenance.warnings else {}
    return {
        "source": provenance.source or None,
        "sha256": provenance.sha256,
        "rows": provenance.rows,
        "dropped": provenance.dropped,
        "columns": provenance.roles,
        "unused": provenance.unused,
        "notes": provenance.notes,
        **warnings,
    }


def value_fields(value: Rounded) -> Record:
    fields: Record = {
        "value": None if value.number is None else scientific(value.number),
        "status": value.status,
    }
    if value.radius is not None:
        fields["radius"] = scientific(value.radius)
    if value.reason is not None:
        fields["reason"] = value.reason
    return fields


def rounded_of(fields: Record) -> Rounded:
    """The inverse of `value_fields`."""
    number, radius = (
        None if fields.get(key) is None else Decimal(fields[key]) for key in ("value", "radius")
    )
    complete = "enclosure" in fields and all(Decimal(end) == number for end in fields["enclosure"])
    return Rounded(Status(fields["status"]), number, complete, radius, fields.get("reason"))


def _quantity(value: Value, digits: int) -> Record:
    fields = value_fields(value.rounded(digits))
    if ends := decimal_enclosure(value, max(digits, 30) + _SPARE_DIGITS):
        fields["enclosure"] = [scientific(end, trim=True) for end in ends]
        if ends[0] != ends[1] and isinstance(exact := value.resolved(), Exact):
            text = str(mpq(exact.rational))
            if len(text) <= MAX_NUMBER_LENGTH:
                fields["fraction"] = text
    return fields


def _sensitivity(truths: Truths, name: str) -> Record:
    found = measured_sensitivity(truths, name)
    if found is None:
        return {}
    k, k2 = (scientific(round_rational(mpq(x), SENSITIVITY_DIGITS)) for x in found)
    return {"k": k, "k2": k2}
