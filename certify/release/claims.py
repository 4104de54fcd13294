"""Check what a release states of one quantity against its value, proved afresh."""

from collections.abc import Callable, Iterator
from decimal import Context, Decimal

from gmpy2 import mpq

from certify.limits import MAX_DIGITS
from certify.proofs.arrays import TruthArray
from certify.proofs.solution import Truths
from certify.records import Record, array_fields
from certify.scoring.measures import measured_sensitivity
from certify.text import shortened
from certify.values.printing import scientific
from certify.values.value import Exact, Rounded, Status, Value, decimal_enclosure, nearest_double

_CERTIFICATE_FIELDS = {"value", "status", "radius", "reason", "enclosure", "fraction", "k", "k2"}
_DOUBLE_FIELDS: dict[str, Callable[[str], float]] = {"double": float, "hex": float.fromhex}
"""The fields that a release adds to a certificate's, each with its parser."""
_UNDERSTATED = (Status.PROVED, Status.EXACT)  # an exact value may be stated as merely proved


def foreign_fields(record: Record, known: set[str]) -> list[str]:
    """A fault for each unknown field, since it could state something that we do not check."""
    return [f"the field {key!r} is no part of the format" for key in sorted(record.keys() - known)]


def quantity_faults(
    solution: Truths, name: str, fields: Record, digits: int, k_version: int
) -> Iterator[tuple[str, str]]:
    """Yield the name of the quantity or entry, and what is wrong with it, for each fault."""
    if name in solution.values:
        for fault in _number_faults(solution, name, fields, digits, k_version):
            yield name, fault
    elif (array := solution.arrays.get(name)) is None:
        yield name, "there is no such quantity"
    elif not _has_layout(fields, array):
        yield name, "its shape, its labels or its count of entries is not that of the data"
    else:
        for place, own in enumerate(fields["entries"]):
            for fault in _number_faults(solution.entry(name, place), name, own, digits, k_version):
                yield array.entry_name(name, place), fault


def _has_layout(fields: Record, array: TruthArray) -> bool:
    """Whether the fields other than the entries are the array's, and there are as many entries."""
    stated = {**fields, "entries": len(fields["entries"])}
    return stated == array_fields(array) | {"entries": len(array)}


def _number_faults(
    solution: Truths, name: str, fields: Record, digits: int, k_version: int
) -> Iterator[str]:
    value = solution[name]
    truth = value.rounded(digits)
    yield from foreign_fields(fields, {*_CERTIFICATE_FIELDS, *_DOUBLE_FIELDS})
    for key, status in (("radius", Status.BOUNDED), ("reason", Status.UNDEFINED)):
        if key in fields and fields["status"] != status:
            yield f"it has a {key}, but is not {status}"
    stated = None if fields["value"] is None else stated_number(fields["value"])
    if fields["status"] == Status.BOUNDED and stated is not None:
        middle, radius = _rational(stated), _rational(stated_number(fields["radius"]))
        size = abs(_rational(truth.number or Decimal(1)))
        if radius > max(size / mpq(10) ** (digits + 10), mpq(truth.radius or 0)):
            yield f"it is only bounded within {fields['radius']}, where more can be proved"
        elif not _lies_within(value, middle - radius, middle + radius, digits):
            yield f"it is not proved to be within {fields['radius']} of {fields['value']}"
    elif fault := value_fault(stated, truth):
        yield fault
    elif fields["status"] != truth.status and (fields["status"], truth.status) != _UNDERSTATED:
        yield f"it is stated to be {fields['status']}, but is {truth.status}"
    elif stated and stated.is_finite() and digits_of(stated) != digits:
        yield f"it has {digits_of(stated)} digits, where the certificate says {digits}"
    if "enclosure" in fields and not _is_enclosed(value, fields["enclosure"], digits):
        yield "it is not proved to lie in the stated enclosure"
    if "fraction" in fields and value.resolved() != Exact(mpq(str(fields["fraction"]))):
        yield "it is not the stated fraction"
    for key, parse in _DOUBLE_FIELDS.items():
        if key in fields and parse(fields[key]) != (nearest := nearest_double(value)):
            yield f"its {key} is {fields[key]}, where the nearest is {nearest!r} = {nearest.hex()}"
    if fields.keys() & {"k", "k2"} and not _has_condition(solution, name, fields, k_version):
        yield f"its K is not {fields.get('k')} + η × {fields.get('k2')}"


def value_fault(stated: Decimal | None, truth: Rounded) -> str | None:
    """What is wrong with a stated value, if anything, down to the first digit that differs."""
    if truth.status is Status.BOUNDED:
        return f"it is stated as {_brief(stated)}, but can only be bounded"
    if stated == truth.number:
        return None
    if stated and truth.number and stated.is_finite() and truth.number.is_finite():
        (sign, ours, _), (true_sign, true, _) = stated.as_tuple(), truth.number.as_tuple()
        if (sign, stated.adjusted()) == (true_sign, truth.number.adjusted()):
            padded = (*ours, *[0] * len(true))
            for place, (given, proved) in enumerate(zip(padded, true, strict=False), 1):
                if given != proved:
                    return f"digit {place} is stated as {given}, but is proved to be {proved}"
    return f"it is stated as {_brief(stated)}, but is proved to be {_brief(truth.number)}"


def stated_number(text: str) -> Decimal:
    number = Decimal(text, Context(traps=[])) if isinstance(text, str) else Decimal("nan")
    if number.is_nan() or (number.is_finite() and digits_of(number) > 2 * MAX_DIGITS):
        raise ValueError(f"{str(text)[:40]!r} is not a number in a string")
    return number


def _rational(number: Decimal) -> mpq:
    if not number.is_finite() or abs(number.adjusted()) > 2_000_000:
        raise ValueError(f"{_brief(number)} is beyond the range of a bound or a K")
    return mpq(number)


def digits_of(number: Decimal) -> int:
    return len(number.as_tuple().digits)


def _brief(number: Decimal | None) -> str:
    if number is None:
        return "undefined"
    significand, marker, exponent = scientific(number).partition("e")
    return shortened(significand, 22) + marker + exponent


def _is_enclosed(value: Value, stated: list[str], digits: int) -> bool:
    """Whether the value is proved to lie between the stated ends.

    An end may have lost its final zeros, and so be tighter than its length suggests. A second try
    therefore uses more digits.
    """
    low, high = map(stated_number, stated)
    if not (low.is_finite() and high.is_finite()):
        return value.rounded(1).number == low == high
    most = max(digits_of(low), digits_of(high), digits + 20)
    for count in (most, most + 30):
        ends = decimal_enclosure(value, count)
        if ends and low <= ends[0] and ends[1] <= high:
            return True
    return False


def _lies_within(value: Value, low: mpq, high: mpq, digits: int) -> bool:
    """Whether the value is proved to lie from `low` to `high`, if need be with more digits."""
    for count in (digits, 2 * digits + 1500):
        found = value.rounded(count)
        if found.number is None or not found.number.is_finite():
            return False
        half_unit = 0 if found.complete else mpq(10) ** (found.number.adjusted() - count + 1) / 2
        radius = mpq(found.radius) if found.radius else half_unit
        if low <= mpq(found.number) - radius and mpq(found.number) + radius <= high:
            return True
    return False


def _has_condition(solution: Truths, name: str, fields: Record, version: int) -> bool:
    """Whether the stated K is right. It is only an estimate, so it may be off by 2%."""
    found = measured_sensitivity(solution, name, version)
    if found is None:
        return False
    stated = [stated_number(fields[key]) for key in ("k", "k2")]
    return all(_is_near(a, b) for a, b in zip(stated, found, strict=True))


def _is_near(stated: Decimal, found: mpq) -> bool:
    k = _rational(stated)
    negligible = max(abs(k), found) < mpq(1, 10**400)  # a zero that balls could only bound
    return bool(negligible or abs(k - found) <= found / 50)
