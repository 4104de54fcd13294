"""Prove again, from the data alone, every value that a release states of one set."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import zip_longest

from certify.datasets.dataset import Dataset
from certify.datasets.nist import dataset_of, nist_form
from certify.errors import CheckFailed, InputError, Undecided
from certify.generate.pair import nearly_equal
from certify.limits import MAX_DIGITS
from certify.proofs.findings import check_findings
from certify.proofs.global_minimum import Effort
from certify.proofs.solution import Solution
from certify.records import SCHEMA, Record, heading_of, single_fields
from certify.release import claims, global_claims, nist_view
from certify.release.layout import K_VERSIONS
from certify.release.reader import MALFORMED, Release, described, read_json
from certify.release.set_files import NIST_DIGITS
from certify.release.storage import Unreadable
from certify.solving import is_unchanged, solve, solve_stored
from certify.values.formats import Reading
from certify.values.value import Status
from strd.dat import parse_dat, stated_line_faults

_NOT_COMPARED = ("method", "notes")
"""These fields are prose, which a later version may word differently."""


@dataclass
class Verified:
    """What verifying one set found."""

    name: str
    values: int = 0
    """How many statements of a value were checked."""
    cross_checked: int = 0
    is_global: bool = False
    """Whether its minimum was proved global again, in both readings."""
    faults: list[str] = field(default_factory=list)
    unproved: str | None = None


def verify_set(entry: Record, *, release: Release, cross_check: bool, effort: Effort) -> Verified:
    result, digits = Verified(entry["name"]), release.index["digits"]
    try:
        dataset = release.dataset(entry)
        written = solve(dataset)
        stored = solve_stored(dataset.read_as(Reading.BINARY64), written)
        solutions = {Reading.DECIMAL: written, Reading.BINARY64: stored}
        if entry.get("exact_in_binary64") is not dataset.is_exact_in(Reading.BINARY64):
            result.faults.append("the index is wrong about whether the data are exact in binary64")
        with _reporting_damage(entry["certificate"], result):
            document = read_json(release.storage.read(entry["certificate"]))
            for fault in _certificate_faults(document, solutions, release.index, result):
                result.faults.append(f"{fault} ({entry['certificate']})")
            if _global_claims(document) != entry.get("global", {}):
                result.faults.append("its global claims are not those of the index")
        if "nist" in entry:
            with _reporting_damage(entry["nist"], result):
                raw = release.storage.read(entry["nist"])
                for fault in _nist_faults(raw, entry, written, digits, result):
                    result.faults.append(f"{fault} ({entry['nist']})")
        if cross_check and not result.faults:
            from certify.release.cross_check import cross_check_faults

            for reading, solution in solutions.items():
                count, faults = cross_check_faults(solution, digits)
                result.cross_checked += count
                result.faults += [f"{fault} ({reading})" for fault in faults]
        if "global" in entry and not result.faults:
            result.is_global = _prove_claims(_global_claims(document), written, stored, effort)
    except (CheckFailed, InputError) as failure:
        result.faults.append(str(failure))
    except Undecided as refusal:
        result.unproved = str(refusal)
    return result


def _global_claims(document: Record) -> dict[str, Record]:
    claimed = [each for each in document["datasets"] if "global_minimum" in each]
    return {each["reading"]: each["global_minimum"] for each in claimed}


def _prove_claims(
    stated: dict[str, Record], written: Solution, stored: Solution, effort: Effort
) -> bool:
    """Prove again each claim that is stated as proved, and say whether both readings have one."""
    proved = {reading: claim for reading, claim in stated.items() if claim["status"] == "proved"}
    of_written, of_stored = proved.get(Reading.DECIMAL), proved.get(Reading.BINARY64)
    if of_written:
        global_claims.prove_again(written, of_written, effort)
    is_repeat = of_stored == of_written and is_unchanged(stored.dataset, written.dataset)
    if of_stored and not is_repeat:
        global_claims.prove_again(stored, of_stored, effort)
    return bool(of_written and of_stored)


@contextmanager
def _reporting_damage(path: str, result: Verified) -> Iterator[None]:
    """Record an unreadable or malformed file as a fault of the set, and go on."""
    try:
        yield
    except Unreadable as error:
        result.faults.append(str(error))
    except Undecided:  # an ArithmeticError, but no sign of damage
        raise
    except MALFORMED as error:
        result.faults.append(f"{path} is cut off or damaged: {described(error)}")


def _certificate_faults(
    document: Record, solutions: dict[Reading, Solution], index: Record, result: Verified
) -> Iterator[str]:
    readings, digits, k_version = list(solutions), index["digits"], K_VERSIONS[index["version"]]
    if document["schema"] != SCHEMA or [c["reading"] for c in document["datasets"]] != readings:
        raise ValueError("it does not hold the decimal and the binary64 certificate")
    yield from claims.foreign_fields(document, {"schema", "datasets", "intended"})
    for certificate, solution in zip(document["datasets"], solutions.values(), strict=True):
        expected = heading_of(solution, None) | {"digits": digits}
        expected["exact_in_binary64"] = solution.dataset.is_exact_in(Reading.BINARY64)
        if k_version > 1:
            expected["k_version"] = k_version
        for key in expected:
            if key not in _NOT_COMPARED and certificate[key] != expected[key]:
                yield f"its {key} is not that of the index and the data"
        check_findings(certificate)
        known = {*expected, "notes", "global_minimum", "quantities"}
        yield from claims.foreign_fields(certificate, known)
        if "global_minimum" in certificate:
            for fault in global_claims.claim_faults(solution, certificate["global_minimum"]):
                yield f"global minimum, {certificate['reading']}: {fault}"
        if not certificate["quantities"]:
            yield "it states no values"
        for name, fields in certificate["quantities"].items():
            result.values += len(single_fields(fields))
            for where, fault in claims.quantity_faults(solution, name, fields, digits, k_version):
                yield f"{where}, {certificate['reading']}: {fault}"
    if "intended" in document:
        written = solutions[Reading.DECIMAL]
        yield from _intended_faults(document["intended"], written, digits, result)


def _intended_faults(
    intended: Record, solution: Solution, digits: int, result: Verified
) -> Iterator[str]:
    for name, text in intended["values"].items():
        result.values += 1
        stated, truth = claims.stated_number(text), solution[name].rounded(digits)
        # The intended value may be an exact zero or rounding tie, which balls can only bound.
        if intended["met_exactly"] is True and truth.status is not Status.BOUNDED:
            if fault := claims.value_fault(stated, truth):
                yield f"{name}, intended: {fault}"
        elif not nearly_equal(solution, name, stated, digits):
            yield f"{name}, intended: the data do not have this value, even nearly"


def _nist_faults(
    raw: bytes, entry: Record, solution: Solution, digits: int, result: Verified
) -> Iterator[str]:
    dataset, problem = solution.dataset, parse_dat(raw, source="the file")
    if problem.name != dataset.name or not nist_view.has_nist_form(dataset):
        yield "it is another set's"
        return
    yield from _differences(dataset_of(problem), dataset)
    yield from stated_line_faults(raw)
    names = nist_view.own_names(dataset, list(solution.values))
    stated_values = dict.fromkeys(names, "missing") | dict(problem.published)
    # Other readers find values by line number, so every line must be just as we would write it.
    expected = nist_view.nist_text(dataset, stated_values, entry).encode().splitlines()
    if number := _first_difference(raw.splitlines(), expected):
        yield f"line {number} is not as the format has it"
    for there, text in problem.published.items():
        result.values += 1
        if there not in names:
            yield f"{there}: there is no such quantity"
            continue
        if names[there] not in solution.values and text == nist_view.UNSTATED:
            continue
        stated = None if text == nist_view.UNSTATED else Decimal(text)
        shown = claims.digits_of(stated) if stated and stated.is_finite() else 0
        truth = solution[names[there]].rounded(min(max(digits, NIST_DIGITS, shown), MAX_DIGITS))
        is_rightly_unstated = stated is None and truth.status is Status.BOUNDED
        if not is_rightly_unstated and (fault := claims.value_fault(stated, truth)):
            yield f"{names[there]}: {fault}"


def _differences(theirs: Dataset, ours: Dataset) -> Iterator[str]:
    """How the problem in the .dat file differs from that in the CSV file, apart from names."""

    def model(dataset: Dataset) -> object:
        options = nist_form(dataset.kind).fields(dataset, nist_view.column_names(dataset))
        groups = [nist_view.group_numbers(labels) for labels in dataset.labels.values()]
        return dataset.kind, dataset.n, len(dataset.columns), options, groups

    if model(theirs) != model(ours):
        yield "its model, starts or groups are not those of the index and the CSV file"
        return
    for (name, column), other in zip(ours.columns.items(), theirs.columns.values(), strict=True):
        if row := _first_difference(column, other):
            yield f"observation {row} of {name} is not that of the CSV file"


def _first_difference(a: Iterable[object], b: Iterable[object]) -> int | None:
    """The first place, counted from 1, at which they differ or only one of them has ended."""
    return next((place for place, (x, y) in enumerate(zip_longest(a, b), 1) if x != y), None)
