"""Enclose an entry of a long series from only the rows shortly before it.

The weight of earlier rows decays geometrically. So each recurrence is started part of the way
along, from a ball that holds every value that it could have there. The result is an enclosure
wherever it starts. A start too close to the entry only makes it wide.
"""

from contextlib import suppress
from functools import cached_property

from gmpy2 import mpq

from certify.errors import Undecided
from certify.exact.decimal_arrays import size_bound
from certify.kinds.ewm.recurrences import Lift, Observations, Stretches, needed_for
from certify.values.balls import Interval, endpoints, spanning
from certify.values.precision import ball_precision

_SPARE_BITS = 64


class LateStarts:
    def __init__(self, data: Observations, lift: Lift, length: int) -> None:
        self._data, self._lift, self._length = data, lift, length
        self._spent = 0

    def enclose(self, name: str, observation: int, bits: int, otherwise: int) -> Interval | None:
        """Enclose `Stretch.statistic` at an observation, or return None if that saves no work.

        `otherwise` is the number of stretches that the caller would have to run instead.

        The interval returned holds no floating-point number of `bits` bits. So a run from the first
        row would not have found the value exactly, and its status is the same either way.
        """
        # The weight of the past halves in at most ln 2 / alpha observations.
        reach = int((bits + _SPARE_BITS) * mpq(7, 10) / (self._data.alpha * self._length)) + 1
        # All late starts together cost no more than the one run that would serve them all.
        while self._spent + 2 * reach < otherwise:
            self._spent += reach
            with suppress(Undecided), ball_precision(bits + _SPARE_BITS):
                if _holds_no_float(found := self.from_before(name, observation, reach), bits):
                    return found
            reach *= 4
        return None

    def from_before(self, name: str, observation: int, reach: int) -> Interval:
        """Start `reach` stretches before the observation's own, which is beyond 2 × `reach`."""
        number, at = divmod(observation, self._length)
        run, start = Stretches(self._data, self._lift, self._length), number - reach
        # A wide ball for Σw would widen all the other recurrences, so it starts earlier.
        early = start - reach // 8 - 1
        for recurrence, ends in self.ranges.items():
            run.assume(recurrence, early if recurrence == "weight" else start, spanning(ends))
        run.stretch(start - 1, ("weight",))
        return endpoints(run.stretch(number, needed_for(name)).statistic(name)[at])

    @cached_property
    def ranges(self) -> dict[str, Interval]:
        """Bounds that each recurrence obeys, from the first observation on."""
        width = 2 * size_bound(self._data.values)
        return {
            "weight": (mpq(1), 1 / self._data.alpha),  # a sum of distinct powers of 1 − alpha
            "deviation": (-width, width),  # a weighted mean lies among the values
            "squares": (mpq(0), width**2),
            "divisor": (mpq(0), mpq(1)),
        }


def _holds_no_float(interval: Interval, bits: int) -> bool:
    """True proves that the interval holds neither 0 nor any number of `bits` significant bits.

    Near `low`, all such numbers are multiples of `unit`.
    """
    low, high = interval
    unit = mpq(2) ** (low.numerator.bit_length() - low.denominator.bit_length() - bits - 1)
    return bool(low % unit and low // unit == high // unit)
