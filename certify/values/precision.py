"""The only place where working precision is set, and the one loop that raises it."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import gmpy2
from flint import ctx

from certify.errors import TooLarge, Undecided

T = TypeVar("T")

_GUARD_BITS = 96
_STEP = 256  # nearby requests land on one precision, and so share cached work
_LEAST_CAP = 4096
_MOST_BITS = 2**22

_flint_lock = threading.RLock()  # python-flint has one precision for the whole process


@contextmanager
def ball_precision(bits: int) -> Iterator[None]:
    with _flint_lock, ctx.workprec(bits):
        yield


def ball_bits() -> int:
    """The precision of balls now in force."""
    return ctx.prec


@contextmanager
def float_precision(bits: int) -> Iterator[None]:
    """MPFR at `bits`, with none of the caller's traps, rounding mode or exponent range."""
    with gmpy2.context(precision=bits):
        yield


def float_bits() -> int:
    """The precision of MPFR now in force."""
    return int(gmpy2.get_context().precision)


def precisions(digits: int) -> list[int]:
    """The working precisions to try for `digits` digits.

    They stop at a cap, since no precision settles a value that is exactly zero or a rounding tie.
    """
    first = _STEP * math.ceil((digits * math.log2(10) + _GUARD_BITS) / _STEP)
    ladder = [first]
    while ladder[-1] < max(4 * first, _LEAST_CAP):
        ladder.append(2 * ladder[-1])
    return ladder


def doubling(bits: int) -> list[int]:
    """Precisions doubling from `bits`, for a question that enough precision is sure to settle."""
    return [bits << k for k in range(max(_MOST_BITS // bits, 1).bit_length())]


def escalate(attempt: Callable[[int], T], ladder: Iterable[int]) -> T:
    """Try each precision until one does not raise Undecided. The last one's error is passed on."""
    *lower, highest = ladder
    for bits in lower:
        try:
            return attempt(bits)
        except TooLarge:
            raise
        except Undecided:
            continue
    return attempt(highest)


def best_so_far(enclose: Callable[[int], T]) -> Callable[[int], T]:
    """`enclose`, cached so that its most precise result answers every request for fewer bits."""
    best: list[tuple[int, T]] = []

    def remembered(bits: int) -> T:
        with _flint_lock:
            if not best or best[0][0] < bits:
                best[:] = [(bits, enclose(bits))]
            return best[0][1]

    return remembered
