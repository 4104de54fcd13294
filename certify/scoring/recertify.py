"""Solve one of NIST's problems, and only then compare the result with the published values."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from gmpy2 import mpq

from certify.datasets.nist import dataset_of
from certify.errors import InputError, Undecided
from certify.proofs.global_minimum import Effort, GlobalMinimum
from certify.proofs.solution import Solution
from certify.solving import has_global_proof, is_unchanged, solve, solve_globally, solve_stored
from certify.values.decimals import exact_decimal
from certify.values.formats import Reading
from certify.values.rounding import round_rational
from certify.values.value import Rounded, Status, Value
from strd.catalogue import CERTIFIED_DIGITS, ERRATA
from strd.collection import Copy

_USUAL_DIGITS = 15


class Agreement(StrEnum):
    """The members run from best to worst."""

    AGREES = "agrees"
    ERRATUM = "erratum"
    ROUNDED = "rounded"
    """NIST is right about the decimal data, and the binary data have another answer."""
    UNPROVED = "unproved"
    DIFFERS = "differs"


@dataclass(frozen=True, slots=True)
class Check:
    """One published value, compared with ours."""

    published: str
    agreement: Agreement
    computed: Rounded
    """Our value, to as many digits as were published."""
    remark: str | None = None


@dataclass(frozen=True, slots=True)
class Recertified:
    """Our solution of one of NIST's problems, with a `Check` for each published value."""

    copy: Copy
    reading: Reading
    method: str | None = None
    starts: Mapping[int, bool] = field(default_factory=dict)
    values: Mapping[str, Rounded] = field(default_factory=dict)
    checks: Mapping[str, Check] = field(default_factory=dict)
    failure: str | None = None
    """What was tried, if no proof was found."""
    counts: Collection[str] = ()
    """The quantities that are degrees of freedom."""
    notes: Sequence[str] = ()
    global_minimum: GlobalMinimum | None = None

    @property
    def agreement(self) -> Agreement:
        if self.failure:
            return Agreement.UNPROVED
        return max((check.agreement for check in self.checks.values()), key=list(Agreement).index)

    @property
    def value_checks(self) -> list[Check]:
        """The checks other than those of degrees of freedom, which are mere counts."""
        return [check for name, check in self.checks.items() if name not in self.counts]


def recertify(
    copy: Copy, *, digits: int, reading: Reading, start: int | None, effort: Effort | None = None
) -> Recertified:
    """Solve and compare. Given an `effort`, also try to prove that a fit's minimum is global."""
    problem = copy.problem
    effort = effort if has_global_proof(problem.kind) else None
    try:
        dataset = dataset_of(problem, starts=[start] if start else [1, 2])
        written = solve(dataset)
        read = solve_stored(dataset.read_as(reading), written)
        if effort:
            is_as_written = is_unchanged(read.dataset, dataset)
            read = solve_globally(read, effort)  # it may be a lower minimum
            written = read if is_as_written else written
        values = {name: value.rounded(digits) for name, value in read.values.items()}
        checks = {name: _check(copy, name, written, read) for name in problem.published}
    except Undecided as refusal:
        claim = GlobalMinimum(None, None, "no local minimum was proved") if effort else None
        return Recertified(copy, reading, failure=str(refusal), global_minimum=claim)
    except InputError as error:
        raise InputError(f"{copy.place}: {error}") from None
    counts = [name for name, spec in dataset.quantities.items() if spec.is_count]
    return Recertified(
        copy,
        reading,
        read.method,
        read.starts,
        values,
        checks,
        counts=counts,
        notes=read.notes,
        global_minimum=read.global_minimum,
    )


def _check(copy: Copy, quantity: str, written: Solution, read: Solution) -> Check:
    text = copy.problem.published[quantity]
    if quantity not in written.values:
        raise InputError(f"{quantity} is certified, but the model has no such quantity")
    if text == "NaN":  # how a release marks what the format cannot state
        computed = read[quantity].rounded(_USUAL_DIGITS)
        unstatable = computed.status in (Status.UNDEFINED, Status.BOUNDED)
        return Check(text, Agreement.AGREES if unstatable else Agreement.DIFFERS, computed)
    if text != "Infinity":
        exact_decimal(text)  # refuses an absurd length or exponent
    published = Decimal(text)
    fewest = CERTIFIED_DIGITS.get(copy.problem.kind, _USUAL_DIGITS)
    digits = max(len(published.as_tuple().digits), fewest)
    agreement = _compare(written[quantity], published, digits)
    if agreement is Agreement.AGREES:
        as_read = _compare(read[quantity], published, digits)
        agreement = Agreement.ROUNDED if as_read is Agreement.DIFFERS else as_read
        return Check(text, agreement, read[quantity].rounded(digits))
    computed = written[quantity].rounded(digits)
    erratum = None if copy.altered else ERRATA.get((copy.problem.name, quantity))
    if erratum and _holds_to(erratum.sound_digits, written[quantity], published):
        return Check(text, Agreement.ERRATUM, computed, erratum.remark)
    return Check(text, agreement, computed)


def _holds_to(digits: int, value: Value, published: Decimal) -> bool:
    """Whether the published value is right to this many digits."""
    return not digits or value.rounded(digits).number == round_rational(mpq(published), digits)


def _compare(value: Value, published: Decimal, digits: int) -> Agreement:
    rounded = value.rounded(digits)
    if rounded.status is not Status.BOUNDED:
        return Agreement.AGREES if rounded.number == published else Agreement.DIFFERS
    if not published.is_finite():
        return Agreement.DIFFERS
    half_unit = mpq(10) ** (published.adjusted() - digits + 1) / 2 if published else 0
    apart = abs(mpq(rounded.number) - mpq(published)) > mpq(rounded.radius) + half_unit
    return Agreement.DIFFERS if apart else Agreement.UNPROVED
