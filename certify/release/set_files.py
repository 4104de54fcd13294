"""The files of one set: its data, its certificates, and both in NIST's format."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from gmpy2 import mpq

from certify.datasets.dataset import Dataset
from certify.errors import InputError, Undecided
from certify.generate.pair import Pair, check_intended, checked_solution
from certify.generate.plan import NamedSet
from certify.proofs.global_minimum import Effort
from certify.proofs.solution import Solution
from certify.records import SCHEMA, Record, record_of, single_fields, value_fields
from certify.release.layout import checked_name, version_for
from certify.release.nist_view import UNSTATED, has_nist_form, nist_text, own_names
from certify.solving import has_global_proof, settled, solve, solve_globally, solve_stored
from certify.tables.writing import csv_text, label_cells, text_cell, unguarded
from certify.values.decimals import decimal_text
from certify.values.formats import Reading
from certify.values.printing import scientific
from certify.values.value import Status, nearest_double

NIST_DIGITS = 15
"""In NIST's format, a value printed shorter than this is a claim to be exact."""


class SetFiles(NamedTuple):
    entry: Record
    """The set's entry in the release's index."""
    files: dict[str, str | bytes]
    """The content of each file, by its path."""
    version: int
    """The earliest version of the release format that can hold them."""


def set_files(member: NamedSet, digits: int, effort: Effort) -> SetFiles:
    pair, stem = member.make(), f"sets/{checked_name(member.name)}"
    # Use the labels as they will be read back: escaping one can change how the groups sort.
    labels = {
        name: tuple(map(unguarded, label_cells(own))) for name, own in pair.dataset.labels.items()
    }
    dataset = replace(pair.dataset, labels=labels)
    pair = replace(pair, dataset=dataset)
    is_global = member.prove_global and has_global_proof(dataset.kind)
    try:
        written, stored = _global_solutions(pair, effort) if is_global else _solutions(pair)
        certificates = [_certificate(solution, digits) for solution in (written, stored)]
    except (InputError, Undecided) as error:
        raise type(error)(f"{member.name}: {error}") from None
    document: Record = {"schema": SCHEMA, "datasets": certificates}
    if pair.intended:
        values = {n: value_fields(v.rounded(digits))["value"] for n, v in pair.intended.items()}
        document["intended"] = {"met_exactly": pair.exact, "values": values}
    entry: Record = {"name": member.name, "kind": dataset.kind, "n": dataset.n, **member.credit}
    if pair.parameter is not None:
        entry |= {"parameter": float(pair.parameter), "replicate": pair.replicate}
    entry |= {
        "exact_in_binary64": dataset.is_exact_in(Reading.BINARY64),
        "problem": written.dataset.description(),
        "data": f"{stem}.csv",
        "certificate": f"{stem}.json",
    }
    if is_global:
        entry["global"] = {each["reading"]: each["global_minimum"] for each in certificates}
    if notes := written.notes or stored.notes:
        entry["notes"] = list(notes)
    files: dict[str, str | bytes] = {
        entry["data"]: _csv_file(dataset),
        entry["certificate"]: json_text(document),
    }
    if has_nist_form(dataset):
        entry["nist"] = f"{stem}.dat"
        files[entry["nist"]] = _nist_file(written, member.credit, max(digits, NIST_DIGITS))
    if attached := {stem + suffix: content for suffix, content in member.attachments.items()}:
        entry["attachments"] = list(attached)
    return SetFiles(entry, files | attached, version_for(entry, written.dataset))


def _solutions(pair: Pair) -> tuple[Solution, Solution]:
    """The solutions for the data as written and as rounded to doubles."""
    written = checked_solution(pair)
    return written, solve_stored(pair.dataset.read_as(Reading.BINARY64), written)


def _global_solutions(pair: Pair, effort: Effort) -> tuple[Solution, Solution]:
    """As `_solutions`, with a global proof for each. The published starts must lead to both."""
    written = solve_globally(solve(pair.dataset), effort)
    check_intended(pair, written)
    if written.dataset.starting_points != pair.dataset.starting_points:  # it met a lower minimum
        written = replace(written, dataset=settled(written))
    stored = solve_stored(written.dataset.read_as(Reading.BINARY64), written)
    if not stored.global_minimum:
        stored = solve_globally(stored, effort)
    if stored.dataset.starting_points != written.dataset.starting_points:
        raise Undecided("a lower minimum was met in binary64 alone; give more --seconds")
    return written, stored


def _csv_file(dataset: Dataset) -> str:
    """Any labels come first, then the columns, then any weights."""
    names = [*dataset.labels, *dataset.columns]
    cells: list[Iterable[str]] = list(map(label_cells, dataset.labels.values()))
    cells += [dataset.filled(name, decimal_text, "") for name in dataset.columns]
    if dataset.weights:
        names.append(dataset.weights.name)
        cells.append(map(decimal_text, dataset.weights.values))
    return csv_text([map(text_cell, names), *zip_longest(*cells, fillvalue="")])


def json_text(document: object) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _certificate(solution: Solution, digits: int) -> Record:
    record = record_of(solution, None, digits, with_k=True)
    for name, whole in record["quantities"].items():
        array = solution.arrays.get(name)
        for place, fields in enumerate(single_fields(whole)):
            if fields["status"] in (Status.EXACT, Status.PROVED):
                double = nearest_double(solution[name] if array is None else array.value(place))
                fields |= {"double": repr(double), "hex": double.hex()}
    return record


def _nist_file(solution: Solution, credit: Mapping[str, str], digits: int) -> str:
    dataset = solution.dataset
    names = own_names(dataset, list(solution.values))
    published = {there: _nist_number(solution, here, digits) for there, here in names.items()}
    return nist_text(dataset, published, credit)


def _nist_number(solution: Solution, name: str, digits: int) -> str:
    if name not in solution.values:
        return UNSTATED
    rounded = solution[name].rounded(digits)
    if rounded.number is None or rounded.status is Status.BOUNDED:
        return UNSTATED
    if solution.quantities[name].is_count and mpq(rounded.number).denominator == 1:
        return str(int(rounded.number))
    return scientific(rounded.number).upper() if rounded.number.is_finite() else "Infinity"
