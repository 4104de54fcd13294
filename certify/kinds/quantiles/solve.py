"""Sample quantiles: an exact sort, and an exact position in it."""

from collections.abc import Sequence

from gmpy2 import mpq

from certify.exact.copies import exact_array
from certify.exact.ordering import in_order
from certify.kinds.quantiles.dataset import Ranked
from certify.kinds.quantiles.positions import interpolates, is_found_exactly, position
from certify.proofs.arrays import Span, TruthArray
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.values.balls import to_ball
from certify.values.value import Exact, Value


def solve(dataset: Ranked) -> Solution:
    return Solution.of_arrays(dataset, EXACT_METHOD, {"quantile": _Quantiles(dataset)})


class _Quantiles(TruthArray):
    def __init__(self, dataset: Ranked) -> None:
        self._sorted = in_order(exact_array(dataset.response))
        self._q, self._method, self._n = dataset.probabilities, dataset.method, dataset.n
        self.shape = (len(dataset.q),) if isinstance(dataset.q, list) else ()

    def value(self, place: int) -> Value:
        return self._at(self._position(self._q[place]))

    def sensitivity(self, place: int) -> Sensitivity:
        """K comes from the two values on either side, and from the rounding of the position."""
        where = self._position(self._q[place])
        low, high, share = self._neighbours(where)
        of_data = Sensitivity(to_ball((1 - share) * abs(low) + share * abs(high)))
        if not interpolates(self._method):
            return of_data
        return of_data.plus(to_ball((where + 1) * (high - low)))

    def nearby(self, place: int, error: mpq) -> Sequence[Span]:
        """The answers that a program could reach by rounding the position.

        At a jump, the value on either side is right, unless the position can be computed exactly.
        """
        q = self._q[place]
        if q in (0, 1) or is_found_exactly(self._method, self._n, q, error):
            return ()
        if interpolates(self._method):
            where = self._position(q)
            ends = (
                min(max(where + sign * error * (where + 1), 0), self._n - 1) for sign in (-1, 1)
            )
            low, high = (self._at(mpq(end)) for end in ends)
            return [(low, high)]
        least, most = (self._position(q * (1 + sign * error)) for sign in (-1, 1))
        if most - least > 1:  # the format cannot tell neighbouring observations apart
            return [(self._at(least), self._at(most))]
        is_averaged = self._method in ("averaged_inverted_cdf", "midpoint")
        places = [least, most, (least + most) / 2] if is_averaged else [least, most]
        return [(self._at(each), self._at(each)) for each in places]

    def rows(self, place: int) -> int:
        return 2

    def _position(self, q: mpq) -> mpq:
        return position(self._method, self._n, q)

    def _neighbours(self, where: mpq) -> tuple[mpq, mpq, mpq]:
        """The values on either side, and the fraction of the way between. They may be one value."""
        below = int(where)
        share = where - below
        return mpq(self._sorted[below]), mpq(self._sorted[below + bool(share)]), share

    def _at(self, where: mpq) -> Value:
        low, high, share = self._neighbours(where)
        return Exact(low + share * (high - low))
