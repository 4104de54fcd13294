"""Prove again, from the data alone, every value that a release states of one set."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from itertools import zip_longest

from certify.datasets.dataset import Dataset
from certify.datasets.nist import dataset_of, nist_form
from certify.errors import CheckFailed, InputError, Undecided
from certify.generate.pair import nearly_equal
from certify.limits import MAX_DIGITS
from certify.proofs.solution import Solution
from certify.records import SCHEMA, Record, heading_of
from certify.release.claims import digits_of, quantity_faults, stated_number, value_fault
from certify.release.nist_view import UNSTATED, column_names, has_nist_form, nist_text, own_names
from certify.release.reader import MALFORMED, Release, described, read_json
from certify.release.set_files import NIST_DIGITS
from certify.release.storage import Unreadable
from certify.solving import solve, solve_stored
from certify.values.formats import Reading
from certify.values.value import Status
from strd.dat import parse_dat, stated_line_faults


@dataclass
class Verified:
    name: str
    values: int = 0
    """How many statements of a value were checked."""
    cross_checked: int = 0
    faults: list[str] = field(default_factory=list)
    unproved: str | None = None


def verify_set(entry: Record, *, release: Release, cross_check: bool) -> Verified:
    result = Verified(entry["name"])
    try:
        dataset = release.dataset(entry)
        written = solve(dataset)
        solutions = {
            Reading.DECIMAL: written,
            Reading.BINARY64: solve_stored(dataset.read_as(Reading.BINARY64), written),
        }
        if entry.get("exact_in_binary64") is not dataset.is_exact_in(Reading.BINARY64):
            result.faults.append("the index is wrong about whether the data are exact in binary64")
        checks: dict[str, Callable[..., Iterator[str]]] = {
            "certificate": _certificate_faults,
            "nist": partial(_nist_faults, entry),
        }
        for key, check in checks.items():
            try:
                if key in entry:
                    for fault in check(
                        release.storage.read(entry[key]), solutions, release.index["digits"], result
                    ):
                        result.faults.append(f"{fault} ({entry[key]})")
            except Unreadable as error:
                result.faults.append(str(error))
            except Undecided:
                raise
            except MALFORMED as error:
                result.faults.append(f"{entry[key]} is cut off or damaged: {described(error)}")
        if cross_check and not result.faults:
            from certify.release.cross_check import cross_check_faults

            for reading, solution in solutions.items():
                count, faults = cross_check_faults(solution, release.index["digits"])
                result.cross_checked += count
                result.faults += [f"{fault} ({reading})" for fault in faults]
    except (CheckFailed, InputError) as failure:
        result.faults.append(str(failure))
    except Undecided as refusal:
        result.unproved = str(refusal)
    return result


def _certificate_faults(
    raw: bytes, solutions: dict[Reading, Solution], digits: int, result: Verified
) -> Iterator[str]:
    document = read_json(raw)
    if document["schema"] != SCHEMA or [c["reading"] for c in document["datasets"]] != list(
        solutions
    ):
        raise ValueError("it does not hold the decimal and the binary64 certificate")
    yield from _foreign(document, {"schema", "datasets", "intended"})
    for certificate, solution in zip(document["datasets"], solutions.values(), strict=True):
        expected = heading_of(solution, None) | {"digits": digits}
        expected["exact_in_binary64"] = solution.dataset.is_exact_in(Reading.BINARY64)
        for key in (
            key for key in expected if key != "method" and certificate[key] != expected[key]
        ):
            yield f"its {key} is not that of the index and the data"
        yield from _foreign(certificate, {*expected, "quantities"})
        if not certificate["quantities"]:
            yield "it states no values"
        for name, fields in certificate["quantities"].items():
            result.values += 1
            faults = (
                quantity_faults(solution, name, fields, digits)
                if name in solution.values
                else ["there is no such quantity"]
            )
            yield from (f"{name}, {certificate['reading']}: {fault}" for fault in faults)
    if "intended" in document:
        yield from _intended_faults(
            document["intended"], solutions[Reading.DECIMAL], digits, result
        )


def _foreign(record: Record, known: set[str]) -> list[str]:
    return [f"the field {key!r} is no part of the format" for key in sorted(record.keys() - known)]


def _intended_faults(
    intended: Record, solution: Solution, digits: int, result: Verified
) -> Iterator[str]:
    for name, text in intended["values"].items():
        result.values += 1
        stated, truth = stated_number(text), solution[name].rounded(digits)
        # An intended value may be the very tie or zero that balls can only bound.
        if intended["met_exactly"] is True and truth.status is not Status.BOUNDED:
            if fault := value_fault(stated, truth):
                yield f"{name}, intended: {fault}"
        elif not nearly_equal(solution, name, stated, digits):
            yield f"{name}, intended: the data do not have this value, even nearly"


def _nist_faults(
    entry: Record, raw: bytes, solutions: dict[Reading, Solution], digits: int, result: Verified
) -> Iterator[str]:
    solution, problem = solutions[Reading.DECIMAL], parse_dat(raw, source="the file")
    dataset = solution.dataset
    if problem.name != dataset.name or not has_nist_form(dataset):
        yield "it is another set's"
        return
    yield from _differences(dataset_of(problem), dataset)
    yield from stated_line_faults(raw)
    names = own_names(dataset, list(solution.values))
    stated_values = dict.fromkeys(names, "missing") | dict(problem.published)
    # A harness goes by lines and not by labels, so nothing may stand where we did not look.
    expected = nist_text(dataset, stated_values, entry).encode().splitlines()
    for number, pair in enumerate(zip_longest(raw.splitlines(), expected), 1):
        if pair[0] != pair[1]:
            yield f"line {number} is not as the format has it"
            break
    for there, text in problem.published.items():
        result.values += 1
        if there not in names:
            yield f"{there}: there is no such quantity"
            continue
        stated = None if text == UNSTATED else Decimal(text)
        count = max(digits, NIST_DIGITS, digits_of(stated) if stated and stated.is_finite() else 0)
        truth = solution[names[there]].rounded(min(count, MAX_DIGITS))
        if not (stated is None and truth.status is Status.BOUNDED) and (
            fault := value_fault(stated, truth)
        ):
            yield f"{names[there]}: {fault}"


def _differences(theirs: Dataset, ours: Dataset) -> Iterator[str]:
    """Names aside, NIST's form must pose the same problem."""

    def model(dataset: Dataset) -> object:
        options = nist_form(dataset.kind).fields(dataset, column_names(dataset))
        firsts = [_first_rows(labels) for labels in dataset.labels.values()]
        return dataset.kind, dataset.n, len(dataset.columns), options, firsts

    if model(theirs) != model(ours):
        yield "its model, starts or groups are not those of the index and the CSV file"
        return
    for (name, column), other in zip(ours.columns.items(), theirs.columns.values(), strict=True):
        for row, (here, there) in enumerate(zip(column, other, strict=True), 1):
            if here != there:
                yield f"observation {row} of {name} is not that of the CSV file"
                break


def _first_rows(labels: Sequence[str]) -> list[int]:
    """The grouping, whatever the groups are called."""
    first: dict[str, int] = {}
    return [first.setdefault(label, row) for row, label in enumerate(labels)]
