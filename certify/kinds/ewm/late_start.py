"""Enclose a late entry from the rows just before it, since the series forgets the rest.

Each recurrence starts from a ball that holds whatever the earlier rows could have left. The result
is then an enclosure however late the start is, and a start that is too late only makes it wide.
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
        """The statistic that `Stretch` gives. None if it is as well to run `otherwise` stretches.

        An interval that is given holds no number of `bits` bits. So the whole run would not have
        found the value exactly, and its status does not depend on the way taken.
        """
        # The past fades by a bit in about ln 2 / alpha observations, or in fewer.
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
        """Start `reach` stretches before its own, which must be later than stretch 2 × `reach`."""
        number, at = divmod(observation, self._length)
        run, start = Stretches(self._data, self._lift, self._length), number - reach
        # Wide weights would widen all the others, and so have a start of their own.
        early = start - reach // 8 - 1
        for recurrence, ends in self.ranges.items():
            run.assume(recurrence, early if recurrence == "weight" else start, spanning(ends))
        run.stretch(start - 1, ("weight",))
        return endpoints(run.stretch(number, needed_for(name)).statistic(name)[at])

    @cached_property
    def ranges(self) -> dict[str, Interval]:
        """What each recurrence stays within, from the first observation on."""
        width = 2 * size_bound(self._data.values)
        return {
            "weight": (mpq(1), 1 / self._data.alpha),  # 1, and other distinct powers of 1 − alpha
            "lag": (-width, width),  # a weighted mean lies among the values
            "squares": (mpq(0), width**2),
            "divisor": (mpq(0), mpq(1)),
        }


def _holds_no_float(interval: Interval, bits: int) -> bool:
    """Near `low`, each number of `bits` bits is a multiple of `unit`, as zero is."""
    low, high = interval
    unit = mpq(2) ** (low.numerator.bit_length() - low.denominator.bit_length() - bits - 1)
    return bool(low % unit and low // unit == high // unit)
