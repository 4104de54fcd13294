"""The loadings of the unique components: which are rational, their signs, and their digits.

A component is unique, up to its sign, if its eigenvalue of XᵀX is simple. The sign is chosen so
that the loading of largest magnitude is positive; of several that tie, the first. A loading is
`exact` if and only if it is rational. Zeros and ties are decided by `ties`, and never assumed.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from typing import NamedTuple

from gmpy2 import mpq, mpz

from certify.kinds.pca.directions import Directions
from certify.kinds.pca.products import CrossProducts
from certify.kinds.pca.ties import Ties
from certify.proofs.spectrum.eigenvalues import GUARD_BITS, Spectrum
from certify.proofs.spectrum.matrices import Integers
from certify.values.balls import Interval
from certify.values.value import Deferred, Enclosed, Exact, Rounded, Status, Value, square_root

_SPARE_BITS = 24
_ZERO = Exact(mpq(0))
_DECADES_PER_BIT = math.log10(2)


class FixedBall(NamedTuple):
    """The centre and the radius are in units of 2^−`places`."""

    centre: mpz
    radius: mpz
    places: int

    def rounded(self, digits: int) -> Decimal | None:
        """The rounding that all numbers strictly inside share, or None. They must be within ±1."""
        size, half = abs(self.centre), mpz(1) << (self.places - 1)
        zeros = int((self.places - size.bit_length()) * _DECADES_PER_BIT)  # or one too few
        least = mpz(10) ** (digits - 1)
        for decimals in (digits + zeros, digits + zeros + 1):
            scale = mpz(10) ** decimals
            low, high = (size - self.radius) * scale, (size + self.radius) * scale
            if low >> self.places >= least:
                nearest = (low + half) >> self.places
                if nearest == (high + half) >> self.places and nearest < 10 * least:
                    return Decimal(f"{'-' if self.centre < 0 else ''}{nearest}e-{decimals}")
        return None


class Loadings:
    def __init__(self, products: CrossProducts, spectrum: Spectrum) -> None:
        self.products, self.spectrum = products, spectrum
        self.directions = Directions(products, spectrum)
        self._ties = Ties(products, spectrum, self.directions)

    def is_unique(self, component: int) -> bool:
        eigenvalue = self.spectrum.eigenvalues[component]
        # If XXᵀ is singular, then the larger XᵀX has at least two zero eigenvalues.
        has_hidden_twin = self.products.is_wide and eigenvalue.integer == 0
        return eigenvalue.multiplicity == 1 and not has_hidden_twin

    def of_component(self, component: int) -> list[Value]:
        """The loading on each column, for a unique component. Nothing is found until asked for."""
        columns = range(self.products.width)
        if (vector := self.spectrum.eigenvalues[component].vector) is None:
            irrational = _IrrationalComponent(component, self.directions, self._ties)
            return [_Loading(irrational, column) for column in columns]
        rational = _RationalComponent(vector, self.products.columns)
        return [Deferred(partial(rational.loading, column)) for column in columns]


class _RationalComponent:
    def __init__(self, eigenvector: Integers, columns: Integers | None) -> None:
        self._eigenvector, self._columns = eigenvector, columns

    def loading(self, column: int) -> Value:
        entries, squared_length = self._signed
        entry = entries[column]
        return square_root(Exact(mpq(entry * entry, squared_length)), negative=entry < 0)

    @cached_property
    def _signed(self) -> tuple[list[mpz], mpz]:
        vector = self._eigenvector
        if self._columns is not None:
            used = vector != 0
            vector = self._columns[:, used] @ vector[used]
        entries = [mpz(int(entry)) for entry in vector]
        sign = 1 if max(entries, key=abs) > 0 else -1  # `max` gives the first of any that tie
        return [sign * entry for entry in entries], sum(entry * entry for entry in entries)


class _IrrationalComponent:
    def __init__(self, component: int, directions: Directions, ties: Ties) -> None:
        self._component, self._directions, self._ties = component, directions, ties

    def rounded_quickly(self, column: int, digits: int) -> Decimal | None:
        """None for a loading that may be rational, or that is very near a rounding tie."""
        if self._ties.exact_square(self._component, column) is not None:
            return None
        return self._fixed(column, int(digits / _DECADES_PER_BIT) + _SPARE_BITS).rounded(digits)

    def resolved(self, column: int) -> Value:
        if (square := self._ties.exact_square(self._component, column)) is None:
            return Enclosed(partial(self._interval, column))
        if not square:
            return _ZERO
        return square_root(Exact(square), negative=self._fixed(column, 0).centre < 0)

    def _interval(self, column: int, bits: int) -> Interval:
        centre, radius, places = self._fixed(column, max(bits - GUARD_BITS, 0))
        unit = mpz(1) << places
        return mpq(centre - radius, unit), mpq(centre + radius, unit)

    def _fixed(self, column: int, wanted: int) -> FixedBall:
        """Enclose a nonzero loading, with its final sign, to `wanted` bits of relative accuracy."""
        leading, found = self._leading, self._directions.latest
        while True:
            vector = found.enclose(self._component)
            centre, radius, lead = vector.centres[column], vector.radius, vector.centres[leading]
            right_bits = min(centre.bit_length(), lead.bit_length()) - radius.bit_length()
            if right_bits > wanted:
                return FixedBall(centre if lead > 0 else -centre, radius, vector.bits)
            lacking = wanted - right_bits + (0 if right_bits > 0 else found.bits // 2)
            found = self._directions.sharper(found, lacking)

    @cached_property
    def _leading(self) -> int:
        """A column whose loading is to be made positive.

        Which loading is the largest does not matter if all the candidates have one sign. Otherwise
        they must be proved to tie, and the first is taken; or else the precision rises.
        """
        found, vanishes = self._directions.first, partial(self._ties.vanishes, self._component)
        while True:
            vector = found.enclose(self._component)
            least = max(map(abs, vector.centres)) - 2 * vector.radius
            signs = {j: 1 if c > 0 else -1 for j, c in enumerate(vector.centres) if abs(c) >= least}
            first, *rivals = signs
            if least > vector.radius and (
                len(set(signs.values())) == 1
                or all(vanishes({first: signs[first], j: -signs[j]}) for j in rivals)
            ):
                return first
            found = self._directions.sharper(found, found.bits)


@dataclass(frozen=True, slots=True)
class _Loading(Value):
    """A loading of an irrational eigenvalue.

    There can be 400,000, so each is a small object, and is rounded in integers where that decides.
    """

    component: _IrrationalComponent
    column: int

    def resolved(self) -> Value:
        return self.component.resolved(self.column)

    def rounded(self, digits: int) -> Rounded:
        number = self.component.rounded_quickly(self.column, digits)
        return self.resolved().rounded(digits) if number is None else Rounded(Status.PROVED, number)
