"""A value read back from a certificate. It can give no more digits than were written down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from gmpy2 import mpq

from certify.errors import Undecided
from certify.values.rounding import round_rational, shifted
from certify.values.value import Exact, Infinite, NotUnique, Rounded, Status, Undefined, Value

_MAX_DECADE = 10**7


@dataclass(frozen=True, slots=True)
class Recorded(Value):
    printed: Rounded
    ends: Sequence[Decimal]
    """The two ends of the stored enclosure, or nothing if none was stored."""

    def rounded(self, digits: int) -> Rounded:
        number = self.printed.number
        is_as_printed = bool(number and len(number.as_tuple().digits) == digits)
        if is_as_printed or self.printed.status is Status.BOUNDED:
            return self.printed
        found = {_round(end, digits) for end in self.ends}
        if len(found) != 1:
            raise Undecided(f"the stored certificate does not settle {digits} digits")
        return replace(self.printed, number=found.pop(), complete=False)


def recorded_value(printed: Rounded, ends: Sequence[Decimal], fraction: str | None) -> Value:
    """The value that a certificate records. Raises ValueError if its parts disagree."""
    number = printed.number
    if number is None:
        reason = printed.reason or "undefined"
        return NotUnique(reason) if reason.startswith("not unique") else Undefined(reason)
    if number.is_infinite():
        return Infinite(negative=number < 0)
    digits = len(number.as_tuple().digits)
    if not number.is_finite() or len(ends) not in (0, 2):
        raise ValueError(f"{number} is not a value with two ends")
    if ends and printed.status is not Status.BOUNDED:
        if not _round(ends[0], digits) <= number <= _round(ends[1], digits):
            raise ValueError(f"{number:.20e} is not the rounding of its own enclosure")
        if (fraction or ends[0] == ends[1]) and abs(number.adjusted()) < _MAX_DECADE:
            exact = mpq(fraction or ends[0])
            if not mpq(ends[0]) <= exact <= mpq(ends[1]):
                raise ValueError(f"the fraction for {number:.20e} is outside its enclosure")
            return Exact(exact)
    return Recorded(printed, ends)


def _round(number: Decimal, digits: int) -> Decimal:
    """Round to significant digits, setting the exponent aside since it may be huge."""
    if not number:
        return number
    decade = number.adjusted()
    return shifted(round_rational(mpq(shifted(number, -decade)), digits), decade)
