"""The loadings of the unique components: which are rational, their signs, and their digits."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial

import numpy as np
from flint import fmpz
from gmpy2 import mpq, mpz

from certify.kinds.pca.directions import Directions, Snapshot
from certify.kinds.pca.products import CrossProducts
from certify.progress import tracked
from certify.proofs.spectrum.algebra import DiagonalBlock, Factor, Weights, changes_sign
from certify.proofs.spectrum.eigenvalues import GUARD_BITS, Spectrum, binade
from certify.proofs.spectrum.matrices import Integers, bit_lengths
from certify.proofs.spectrum.residuals import UnitVector, touching
from certify.values.balls import Interval
from certify.values.value import Enclosed, Exact, Value, square_root

_FIRST_BITS = 216
"""Enough for 30 digits of all but the very smallest loadings."""
_ZERO = Exact(mpq(0))


class Loadings:
    def __init__(self, products: CrossProducts, spectrum: Spectrum) -> None:
        self.products, self.spectrum = products, spectrum
        self.directions = Directions(products, spectrum)
        self.conjugates, self.reach = cache(self._conjugates), cache(self._reach)

    def is_unique(self, component: int) -> bool:
        eigenvalue = self.spectrum.eigenvalues[component]
        # If XXᵀ is singular, then the larger XᵀX has at least two zero eigenvalues.
        has_hidden_twin = self.products.is_wide and eigenvalue.integer == 0
        return eigenvalue.multiplicity == 1 and not has_hidden_twin

    def of_component(self, component: int) -> Callable[[int], Value]:
        """The loading on each column, for a unique component. Nothing is found until asked for."""
        if (vector := self.spectrum.eigenvalues[component].vector) is None:
            return _IrrationalComponent(self, component).loading
        return _RationalComponent(vector, self.products.columns).loading

    @cached_property
    def first(self) -> Snapshot:
        """In graded data the small loadings are about the ratio of the extreme singular values."""
        islands = self.spectrum.enclose().islands
        top, bottom = islands[0], islands[self.directions.irrational[-1]]
        return self.directions.within(
            _FIRST_BITS + binade(top.interval[1] / bottom.interval[1]) // 2
        )

    @cached_property
    def may_be_rational(self) -> set[tuple[int, int]]:
        """Components and columns. Any other loading of an irrational eigenvalue is irrational.

        Such an eigenvalue has a conjugate, which is another simple eigenvalue. If a loading's
        square is rational, the conjugate's loading on that column has the same square.
        """
        components = self.directions.irrational
        vectors = [self.first.enclose(k) for k in tracked(components, "Enclosing the loadings")]
        return {
            (components[k], column)
            for column in tracked(range(self.products.width), "Comparing the loadings")
            for group in touching([vector.size(column) for vector in vectors])
            if len(group) > 1
            for k in group
        }

    def _conjugates(self, factor: Factor) -> list[UnitVector]:
        islands, components = self.first.enclosures.islands, self.directions.irrational
        roots = (k for k in components if changes_sign(factor.polynomial, islands[k].interval))
        return list(map(self.first.enclose, roots))

    def _reach(self, block: DiagonalBlock) -> set[int]:
        """The columns outside which a block's components have only zeros."""
        if (columns := self.products.columns) is None:
            return set(block.places)
        return {j for j, column in enumerate(columns[:, block.places]) if any(column)}


class _RationalComponent:
    def __init__(self, eigenvector: Integers, columns: Integers | None) -> None:
        self._eigenvector, self._columns = eigenvector, columns

    def loading(self, column: int) -> Value:
        entries, squared_length = self._signed
        entry = entries[column]
        return square_root(Exact(mpq(entry * entry, squared_length)), negative=entry < 0)

    @cached_property
    def _signed(self) -> tuple[list[mpz], mpz]:
        vector = self._eigenvector if self._columns is None else self._columns @ self._eigenvector
        entries = [mpz(int(entry)) for entry in vector]
        sign = 1 if max(entries, key=abs) > 0 else -1  # `max` gives the first of any that tie
        return [sign * entry for entry in entries], sum(entry * entry for entry in entries)


class _IrrationalComponent:
    def __init__(self, loadings: Loadings, component: int) -> None:
        self._all, self._component = loadings, component

    def loading(self, column: int) -> Value:
        if (self._component, column) in self._all.may_be_rational:
            if (square := self._exact_square(column)) == 0:
                return _ZERO
            if square is not None:
                return square_root(Exact(square), negative=self._enclose(column, 0)[0] < 0)
        return Enclosed(partial(self._enclose, column))

    def _enclose(self, column: int, bits: int) -> Interval:
        """A loading that is not 0, to nearly `bits` right bits, however small it is."""
        leading, directions = self._leading, self._all.directions
        found, wanted = directions.latest, max(bits - GUARD_BITS, 0)
        while True:
            vector = found.enclose(self._component)
            centre, radius, lead = vector.centres[column], vector.radius, vector.centres[leading]
            right_bits = min(centre.bit_length(), lead.bit_length()) - radius.bit_length()
            if right_bits > wanted:
                centre, unit = centre if lead > 0 else -centre, mpz(1) << vector.bits
                return mpq(centre - radius, unit), mpq(centre + radius, unit)
            found = directions.sharper(found, wanted - right_bits if right_bits > 0 else found.bits)

    @cached_property
    def _leading(self) -> int:
        """A column whose loading has the sign of the largest, or of the first of any that tie."""
        found = self._all.first
        while True:
            vector = found.enclose(self._component)
            least = max(map(abs, vector.centres)) - 2 * vector.radius
            signs = {j: 1 if c > 0 else -1 for j, c in enumerate(vector.centres) if abs(c) >= least}
            first, *rivals = signs
            if least > vector.radius and (
                len(set(signs.values())) == 1
                or all(self._vanishes({first: signs[first], j: -signs[j]}) for j in rivals)
            ):
                return first
            found = self._all.directions.sharper(found, found.bits)

    def _exact_square(self, column: int) -> mpq | None:
        """A loading's square, if that is rational."""
        if column not in self._all.reach(self._block):
            return mpq(0)
        low, high = self._all.first.enclose(self._component).size(column)
        if low <= 0 and self._block.only_stretches(self._weights({column: 1})):
            return mpq(0)
        sizes = (vector.size(column) for vector in self._all.conjugates(self._factor))
        if any(above < low or high < below for below, above in sizes):
            return None
        is_wide = self._all.products.is_wide  # and then the loading is (Xᵀu)ⱼ / √λ
        return self._factor.exact_square(self._weights({column: 1}), over_eigenvalue=is_wide)

    def _vanishes(self, combination: Mapping[int, int]) -> bool:
        """Whether these multiples of the loadings on these columns add up to 0."""
        weights = self._weights(combination)
        return self._block.only_stretches(weights) or self._factor.vanishes(weights)

    def _weights(self, combination: Mapping[int, int]) -> Weights:
        """The c, within the block, for which c·u is that sum of loadings or a multiple of it."""
        places, columns = self._block.places, self._all.products.columns
        if columns is None:
            return tuple(fmpz(combination.get(place, 0)) for place in places)
        return tuple(np.sum([columns[j, places] * m for j, m in combination.items()], axis=0))

    @cached_property
    def _block(self) -> DiagonalBlock:
        """Where the guess has an entry that is larger than its error, the eigenvector has no 0."""
        found = self._all.first.enclosures
        vector = found.guess.vectors[:, found.islands[self._component].columns[0]]
        place = int(np.argmax(bit_lengths(vector)))
        return next(b for b in self._all.spectrum.algebra.blocks if place in b.places)

    @cached_property
    def _factor(self) -> Factor:
        return self._block.factor_at(self._all.first.enclosures.islands[self._component].interval)
