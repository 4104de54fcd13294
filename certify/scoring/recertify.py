"""Solve one of NIST's problems, and only then hold the result against the published values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from gmpy2 import mpq

from certify.data.nist import dataset_of
from certify.data.numbers import Reading, exact_decimal
from certify.errors import InputError, Undecided
from certify.reference import solve
from certify.reference.certificate import Certificate
from certify.values.rounding import round_rational
from certify.values.value import Rounded, Status, Value
from strd.catalogue import CERTIFIED_DIGITS, ERRATA
from strd.collection import Copy


class Agreement(StrEnum):
    """From best to worst."""

    AGREES = "agrees"
    ROUNDED = "rounded"
    """NIST is right about the decimal data, and the binary data have another answer."""
    ERRATUM = "erratum"
    UNPROVED = "unproved"
    DIFFERS = "differs"


@dataclass(frozen=True, slots=True)
class Check:
    published: str
    agreement: Agreement
    computed: Rounded
    """To as many digits as were published."""
    remark: str | None = None


@dataclass(frozen=True, slots=True)
class Recertified:
    copy: Copy
    reading: Reading
    method: str | None = None
    starts: Mapping[int, bool] = field(default_factory=dict)
    values: Mapping[str, Rounded] = field(default_factory=dict)
    checks: Mapping[str, Check] = field(default_factory=dict)
    failure: str | None = None
    """If there is no proof, what was tried."""

    @property
    def agreement(self) -> Agreement:
        if self.failure:
            return Agreement.UNPROVED
        return max((check.agreement for check in self.checks.values()), key=list(Agreement).index)

    @property
    def value_checks(self) -> list[Check]:
        """The checks other than those of degrees of freedom, which are mere counts."""
        return [check for name, check in self.checks.items() if not name.startswith("df_")]


def recertify(copy: Copy, *, digits: int, reading: Reading, start: int | None) -> Recertified:
    problem = copy.problem
    try:
        dataset = dataset_of(problem, starts=[start] if start else [1, 2])
        written = solve(dataset)
        read = written if reading is Reading.DECIMAL else solve(dataset.read_as(reading))
        values = {name: value.rounded(digits) for name, value in read.values.items()}
        checks = {
            name: _check(name, text, written, read) for name, text in problem.published.items()
        }
    except Undecided as refusal:
        return Recertified(copy, reading, failure=str(refusal))
    except InputError as error:
        raise InputError(f"{copy.place}: {error}") from None
    return Recertified(copy, reading, read.method, read.starts, values, checks)


def _check(quantity: str, text: str, written: Certificate, read: Certificate) -> Check:
    if quantity not in written.values:
        raise InputError(f"{quantity} is certified, but the model has no such quantity")
    if text != "Infinity":
        exact_decimal(text)  # refuses an absurd length or exponent
    published = Decimal(text)
    digits = max(len(published.as_tuple().digits), CERTIFIED_DIGITS[written.dataset.kind])
    agreement, remark = _compare(written[quantity], published, digits), None
    if agreement is Agreement.AGREES:
        if _compare(read[quantity], published, digits) is not Agreement.AGREES:
            agreement = Agreement.ROUNDED
        return Check(text, agreement, read[quantity].rounded(digits))
    erratum = ERRATA.get((written.dataset.name, quantity))
    if erratum and Decimal(erratum.printed) == published:
        sound = erratum.sound_digits
        if not sound or written[quantity].rounded(sound).number == round_rational(
            mpq(published), sound
        ):
            agreement, remark = Agreement.ERRATUM, erratum.remark
    return Check(text, agreement, written[quantity].rounded(digits), remark)


def _compare(value: Value, published: Decimal, digits: int) -> Agreement:
    rounded = value.rounded(digits)
    if rounded.status is not Status.BOUNDED:
        return Agreement.AGREES if rounded.number == published else Agreement.DIFFERS
    if not published.is_finite():
        return Agreement.DIFFERS
    half_unit = mpq(10) ** (published.adjusted() - digits + 1) / 2 if published else 0
    apart = abs(mpq(rounded.number) - mpq(published)) > mpq(rounded.radius) + half_unit
    return Agreement.DIFFERS if apart else Agreement.UNPROVED
