"""The numbers of a formula: a rational while it is short, then a ball, or else absent.

Every ball here is finite, since Arb's functions can hide an operand that is not. What has no
value, or none that is proved yet, is `Absent`, and that spreads to all that is made from it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from certify.expressions.evaluation import integer_power
from certify.values.precision import ball_bits

Number = Any
"""An fmpq, an arb or an Absent. They mix freely in + − ×. Test for zero with ==, which for a
ball is true only if it is proved: python-flint 0.9's `fmpq.is_zero` is false even of 0."""
Numbers = NDArray[Any]

ZERO, ONE = fmpq(0), fmpq(1)
_BITS_FOR_AN_ARRAY = 2**18
_MOST_MULTIPLIED = 8  # such powers are taken of whole arrays, which is quicker


class Absent:
    """Stands for a number that is undefined, as 1/0 is, or that is not yet proved to exist."""

    def __init__(self, reason: str, *, is_proved: bool = True) -> None:
        """Unless it `is_proved` to be undefined, more precision may yet give it a value."""
        self.reason, self.is_proved = reason, is_proved

    def _spread(self, other: Number = None) -> "Absent":
        """The result of arithmetic on it. Of two absent operands, a proved one prevails."""
        return other if type(other) is Absent and not self.is_proved else self

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = __abs__ = _spread


def unsettled(what: str) -> Absent:
    """An absence that comes from too little precision. `what` is the question that is open."""
    return Absent(what, is_proved=False)


_BY_ZERO = Absent("it divides by zero")
_NEAR_ZERO = unsettled("whether a divisor is zero")
_NEGATIVE_BASE = Absent("it takes a fractional power of a negative number")
_DOUBTFUL_POWER = unsettled("whether a power exists")
_TIE = unsettled("a comparison of numbers that may be equal")


def each(function: Callable[..., Number], *arrays: Numbers) -> Numbers:
    """The function of every entry, with broadcasting."""
    return as_array(np.frompyfunc(function, len(arrays), 1)(*arrays))


def as_array(numbers: Any) -> Numbers:
    """The numbers as an array, even where NumPy has unwrapped one of no dimensions."""
    if isinstance(numbers, np.ndarray):
        return numbers
    array = np.empty((), object)
    array[()] = numbers
    return array


def most_bits(count: int) -> int:
    """The most bits for each rational in an array of so many. It grows with the precision."""
    return max(16 * ball_bits(), _BITS_FOR_AN_ARRAY // max(count, 1))


def shortened(numbers: Any) -> Numbers:
    """The numbers, with a ball for each rational that has grown too long."""
    array = as_array(numbers)
    limit, types = most_bits(array.size), types_in(array)
    if fmpq not in types or (types == {fmpq} and max(map(fmpq.height_bits, array.flat)) <= limit):
        return array
    return each(lambda x: arb(x) if type(x) is fmpq and x.height_bits() > limit else x, array)


def types_in(array: Numbers) -> set[type]:
    return set(map(type, array.flat))


def quotients(tops: Numbers, bottoms: Numbers) -> Numbers:
    if bottoms.size == 1:
        return shortened(tops * each(quotient, as_array(ONE), bottoms))
    return shortened(each(quotient, tops, bottoms))


def powers(bases: Numbers, exponents: Numbers) -> Numbers:
    only: Number = exponents[()] if not exponents.shape else None
    if type(only) is fmpq and only.q == 1 and 0 < only <= _MOST_MULTIPLIED:
        return shortened(integer_power(bases, int(only.p)))
    limit = most_bits(max(bases.size, exponents.size))
    return each(lambda base, exponent: power(base, exponent, limit), bases, exponents)


def rational_if_exact(ball: arb) -> Number:
    """A ball of radius 0 as a rational, unless its exponent is huge."""
    if ball.is_exact():
        mantissa, exponent = ball.man_exp()
        if abs(exponent) <= 16 * ball_bits():
            return fmpq(mantissa) * fmpq(2) ** int(exponent)
    return ball


def quotient(top: Number, bottom: Number) -> Number:
    if type(top) is Absent or type(bottom) is Absent:
        return top + bottom
    if bottom == 0:
        return _BY_ZERO
    found = top / bottom
    if type(found) is fmpq:
        return found
    return _NEAR_ZERO if not found.is_finite() else ZERO if found == 0 else found


def rational_root(square: Number) -> fmpq | None:
    """The square root, if the number is a rational's square."""
    if type(square) is not fmpq or square < 0:
        return None
    (top, over), (bottom, under) = square.p.sqrtrem(), square.q.sqrtrem()
    return None if over or under else fmpq(top, bottom)


def power(base: Number, exponent: Number, limit: int) -> Number:
    """`limit` is the most bits that a rational result may have."""
    if type(base) is Absent or type(exponent) is Absent:
        return base + exponent
    if type(exponent) is arb:
        exponent = rational_if_exact(exponent)
    if type(exponent) is fmpq:
        if exponent.q == 1:
            return _whole_power(base, int(exponent.p), limit)
        if exponent.q == 2 and (root := rational_root(base)) is not None:
            return _whole_power(root, int(exponent.p), limit)
    if base > 0:
        found = arb(base) ** exponent
        return found if found.is_finite() else _DOUBTFUL_POWER
    if base == 0:
        return ZERO if exponent > 0 else _BY_ZERO if exponent < 0 else _DOUBTFUL_POWER
    is_fractional = type(exponent) is fmpq or not exponent.contains_integer()
    return _NEGATIVE_BASE if base < 0 and is_fractional else _DOUBTFUL_POWER


def _whole_power(base: Number, exponent: int, limit: int) -> Number:
    if exponent <= 0:
        return quotient(ONE, _whole_power(base, -exponent, limit)) if exponent else ONE
    if type(base) is fmpq and base.height_bits() * exponent <= limit:
        return base**exponent
    ball: Any = arb(base)
    found: Any = integer_power(ball, exponent) if exponent < 2**64 else ball**exponent
    return found if found.is_finite() else _DOUBTFUL_POWER


def comparison(below: int, equal: int, above: int) -> Callable[[Number, Number], Number]:
    """A comparison that gives these results for a < b, a = b and a > b. A near tie is unsettled."""

    def compare(a: Number, b: Number) -> Number:
        if type(a) is Absent or type(b) is Absent:
            return a + b
        # For balls, each of these is true only if it is proved.
        if a < b or (below == equal and a <= b):
            return fmpq(below)
        if a > b or (above == equal and a >= b):
            return fmpq(above)
        return fmpq(equal) if a == b else _TIE

    return compare


def larger(a: Number, b: Number) -> Number:
    """The maximum. It needs no decision: if two balls overlap, their union holds it."""
    if type(a) is Absent or type(b) is Absent:
        return a + b
    return a if a >= b else b if b >= a else arb(a).union(arb(b))


def chosen(condition: Number, if_so: Number, if_not: Number) -> Number:
    """As numpy.where, for single numbers. The one that is not chosen may be absent."""
    if type(condition) is Absent:
        return condition
    return if_not if condition == 0 else if_so if condition != 0 else _TIE


def floor(number: Number) -> Number:
    if type(number) is not arb:
        return number if type(number) is Absent else fmpq(number.floor())
    whole = number.floor()
    return rational_if_exact(whole) if whole.is_exact() else _TIE


def in_order(numbers: Numbers) -> tuple[Numbers, NDArray[np.int64]]:
    """A row of numbers sorted, and the permutation, which is only approximate where balls overlap.

    No order has to be decided: the k-th smallest of some balls lies between the k-th smallest of
    their lower ends and the k-th smallest of their upper ends.
    """
    types = types_in(numbers)
    if Absent in types:
        return np.full(len(numbers), numbers.sum()), np.arange(len(numbers))
    if arb not in types:
        order = _order(numbers)
        return numbers[order], order
    balls = each(arb, numbers)
    lows, highs = each(arb.lower, balls), each(arb.upper, balls)
    order = _order(lows)
    return each(arb.union, lows[order], highs[_order(highs)]), order


def _order(exact: Numbers) -> NDArray[np.int64]:
    """Argsort exact numbers. Sorting by doubles first leaves few exact comparisons to make."""
    rough = np.argsort([float(arb(x)) for x in exact], kind="stable")
    return rough[np.argsort(exact[rough], kind="stable")]
