"""True values. Each can be rounded to any number of digits, and every digit given is proved."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from enum import StrEnum
from functools import cached_property

from gmpy2 import is_square, isqrt, mpq

from certify.errors import Undecided
from certify.values.balls import Interval
from certify.values.binary import nearest_float
from certify.values.precision import escalate, precisions
from certify.values.rounding import round_rational, round_sqrt, round_up, shifted, simplest_inside

_BITS_FOR_A_DOUBLE = (256, 1024, 4096, 16384, 65536)


class Status(StrEnum):
    EXACT = "exact"
    """The value is known to be rational, or infinite. The digits are its correct rounding."""
    PROVED = "proved"
    """The digits are proved to be the correct rounding."""
    BOUNDED = "bounded"
    """Only an enclosure is proved, as happens when the value may be zero or a rounding tie."""
    UNDEFINED = "undefined"


@dataclass(frozen=True, slots=True)
class Rounded:
    """What may be printed of a value."""

    status: Status
    number: Decimal | None
    """Correctly rounded; if bounded, the simplest number in the enclosure; if undefined, None."""
    complete: bool = False
    """Whether `number` is the value itself, with nothing rounded away."""
    radius: Decimal | None = None
    """How far a bounded value can be from `number`."""
    reason: str | None = None
    """Why an undefined value is so."""


class Value(ABC):
    @abstractmethod
    def rounded(self, digits: int) -> Rounded:
        """The value to `digits` significant digits. Raises Undecided if nothing can be proved."""

    def resolved(self) -> "Value":
        """The value with any deferred work done, so that its class says what is known of it."""
        return self


@dataclass(frozen=True, slots=True)
class Exact(Value):
    rational: mpq

    def rounded(self, digits: int) -> Rounded:
        number = round_rational(mpq(self.rational), digits)
        return Rounded(Status.EXACT, number, complete=mpq(number) == self.rational)


@dataclass(frozen=True, slots=True)
class Root(Value):
    """An irrational square root of a rational. Made by `square_root`."""

    square: mpq
    negative: bool

    def rounded(self, digits: int) -> Rounded:
        return Rounded(Status.PROVED, round_sqrt(self.square, digits, negative=self.negative))


@dataclass(frozen=True, slots=True)
class Infinite(Value):
    """An infinite value, such as a positive number over zero."""

    negative: bool = False

    def rounded(self, digits: int) -> Rounded:
        return Rounded(Status.EXACT, Decimal("-inf" if self.negative else "inf"), complete=True)


@dataclass(frozen=True, slots=True)
class Undefined(Value):
    reason: str

    def rounded(self, digits: int) -> Rounded:
        return Rounded(Status.UNDEFINED, None, reason=self.reason)


class NotUnique(Undefined):
    """The data allow many values, so no answer can be called wrong."""


class Singular(Undefined):
    """A coefficient of a singular design, or a value that follows from one."""


class Deferred(Value):
    """A value that is costly to find, and is not found until it is asked for."""

    def __init__(self, find: Callable[[], Value]) -> None:
        self._find = find

    @cached_property
    def _found(self) -> Value:
        return self._find()

    def rounded(self, digits: int) -> Rounded:
        return self._found.rounded(digits)

    def resolved(self) -> Value:
        return self._found.resolved()


@dataclass(frozen=True, slots=True)
class Enclosed(Value):
    """A real number known through rigorous enclosures, which narrow as the precision rises."""

    enclose: Callable[[int], Interval]
    """Given a working precision in bits, returns an interval that is proved to hold the value."""
    decade: int = 0
    """The intervals are of the value divided by 10 to this power."""

    def rounded(self, digits: int) -> Rounded:
        found = self._rounded(digits)
        number = shifted(found.number, self.decade) if found.number else found.number
        radius = shifted(found.radius, self.decade) if found.radius else found.radius
        return replace(found, number=number, radius=radius)

    def _rounded(self, digits: int) -> Rounded:
        ladder = precisions(digits)

        def attempt(bits: int) -> Rounded:
            low, high = self.enclose(bits)
            if low == high:
                return Exact(low).rounded(digits)
            # Rounding is monotonic, so whatever lies between the ends rounds as they both do.
            number = round_rational(low, digits)
            if number == round_rational(high, digits):
                return Rounded(Status.PROVED, number)
            if bits < ladder[-1]:
                raise Undecided(f"the ends of the enclosure differ at {digits} digits")
            number = simplest_inside((low, high))
            radius = round_up(max(high - mpq(number), mpq(number) - low), 2)
            return Rounded(Status.BOUNDED, number, radius=radius)

        return escalate(attempt, ladder)


@dataclass(frozen=True, slots=True)
class Shortcut(Value):
    """A number that is cheap to enclose and costly to `find`. It is found only if the `estimate`
    cannot settle its digits, as for a zero or a rounding tie."""

    estimate: Enclosed
    find: Callable[[], Value]

    def rounded(self, digits: int) -> Rounded:
        with suppress(Undecided):
            found = self.estimate.rounded(digits)
            if found.status is not Status.BOUNDED:
                return found
        return self.find().rounded(digits)


@dataclass(frozen=True, slots=True)
class CostlyRational(Value):
    """A number known to be rational, whose fraction is costly to `find`.

    The enclosures serve if they show both how it rounds, and that it differs from its rounding. The
    second is needed to say that the digits are not `complete`.
    """

    enclose: Callable[[int], Interval]
    find: Callable[[], Value]

    def rounded(self, digits: int) -> Rounded:
        for bits in precisions(digits)[:2]:
            with suppress(Undecided):
                low, high = self.enclose(bits)
                number = round_rational(low, digits)
                if number == round_rational(high, digits) and not low <= mpq(number) <= high:
                    return Rounded(Status.EXACT, number)
        return self.find().rounded(digits)

    def resolved(self) -> Value:
        return self.find()


def square_root(square: Value, *, negative: bool = False) -> Value:
    """The root of an exact value that is not negative. Undefined and infinite values carry over."""
    if isinstance(square, Undefined | Infinite):
        return square
    if not isinstance(square, Exact) or square.rational < 0:
        raise ValueError(f"no exact square root of {square}")
    rational = mpq(square.rational)
    if is_square(rational.numerator) and is_square(rational.denominator):
        root = mpq(isqrt(rational.numerator), isqrt(rational.denominator))
        return Exact(-root if negative else root)
    return Root(rational, negative)


def quotient(top: mpq, bottom: mpq, *, undefined: str) -> Value:
    """top / bottom, or undefined for the reason given if `bottom` is zero."""
    return Exact(mpq(top) / bottom) if bottom else Undefined(undefined)


def decimal_enclosure(value: Value, digits: int) -> tuple[Decimal, Decimal] | None:
    """Decimals on either side of the value, and equal if it is one. None if it is undefined."""
    found = value.rounded(digits)
    if found.number is None:
        return None
    if found.complete:
        return found.number, found.number
    last_place = shifted(Decimal(1), found.number.adjusted() - digits + 1)
    radius = found.radius or last_place
    if found.number:  # a tie's radius is tiny, and would make the ends needlessly long
        radius = max(radius, last_place)
    exactly = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return exactly.subtract(found.number, radius), exactly.add(found.number, radius)


def nearest_double(value: Value) -> float:
    """The nearest double: NaN if the value is undefined, and 0 if it is only bounded about 0."""
    if not isinstance(value, CostlyRational):
        value = value.resolved()
    if isinstance(value, Exact):
        return nearest_float(mpq(value.rational))
    if isinstance(value, Root):
        return _nearest_root(value.square) * (-1 if value.negative else 1)
    if isinstance(value, Enclosed) and not value.decade:
        for bits in _BITS_FOR_A_DOUBLE:
            with suppress(Undecided):
                below, above = value.enclose(bits)
                if nearest_float(below) == (nearest := nearest_float(above)):
                    return nearest
                if below <= 0 <= above:
                    break
    for digits in (25, 45, 200, 1200):
        found = value.rounded(digits)
        if not found.number:
            return math.nan if found.number is None else 0.0
        low, high = map(float, decimal_enclosure(value, digits) or ())
        if low == high:
            return low
    raise Undecided("the value lies too near halfway between two doubles")


def _nearest_root(square: mpq) -> float:
    """The double nearest to an irrational square root.

    Scaled by a power of two, the root lies strictly between consecutive integers of 60 bits or
    more. No double, and no midpoint of two doubles, lies between those, so the root rounds as their
    mean does.
    """
    half_bits = (square.numerator.bit_length() - square.denominator.bit_length()) // 2
    unit = mpq(2) ** (half_bits - 62)
    scaled = square / (unit * unit)
    return nearest_float((isqrt(scaled.numerator // scaled.denominator) + mpq(1, 2)) * unit)
