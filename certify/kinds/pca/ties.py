"""Exact decisions on the loadings of simple irrational eigenvalues: zeros, rationals and ties.

For a simple λ with the unit eigenvector u, adj(λI − A) = χ'(λ) uuᵀ. So a loading's square is a
rational function of λ, with rational coefficients. For wide data the square is (c·u)² / λ, where c
is the data's column, and the same holds. If it is a rational number, it is therefore the same
number at every root of λ's irreducible factor f. An irrational λ has another such root, its
conjugate, which is another simple eigenvalue.

Whether a loading's square is rational is settled by the first of these tests that applies:

1. It is not, if its enclosure touches that of no other such component on the same column. This
   settles nearly every loading.
2. It is 0 if the column has no part in the component's diagonal block of A, or if the loading is a
   multiple of c·u for a vector c of integers that is itself an eigenvector.
3. It is not, if the enclosures differ among the roots of f.
4. Polynomials modulo f decide (`spectrum.algebra`).

Two loadings tie in magnitude if their sum or difference is 0, which is tested as in 2 and 4. A
column that is the negative of another is the usual cause.
"""

from collections.abc import Mapping
from functools import cache, cached_property

import numpy as np
from flint import fmpz
from gmpy2 import mpq

from certify.kinds.pca.directions import Directions
from certify.kinds.pca.products import CrossProducts
from certify.progress import tracked
from certify.proofs.spectrum.algebra import DiagonalBlock, Factor, Weights, changes_sign
from certify.proofs.spectrum.eigenvalues import Spectrum
from certify.proofs.spectrum.matrices import bit_lengths
from certify.proofs.spectrum.residuals import UnitVector, touching


class Ties:
    def __init__(self, products: CrossProducts, spectrum: Spectrum, directions: Directions) -> None:
        self._products, self._spectrum, self._directions = products, spectrum, directions
        self._block, self._factor = cache(self._find_block), cache(self._find_factor)
        self._reach, self._conjugates = cache(self._find_reach), cache(self._find_conjugates)
        self._is_plain_zero = cache(self._find_is_plain_zero)
        self._shared_square = cache(self._find_shared_square)

    def exact_square(self, component: int, column: int) -> mpq | None:
        """A loading's square, or None if that is irrational."""
        if (component, column) not in self._may_be_rational:
            return None
        if self._is_plain_zero(self._block(component), column):
            return mpq(0)
        return self._shared_square(self._factor(component), column)

    def vanishes(self, component: int, combination: Mapping[int, int]) -> bool:
        """Whether Σ multiple × loading is 0, where `combination` maps columns to multiples."""
        block = self._block(component)
        weights = self._weights(block, combination)
        return block.is_eigenvector_or_zero(weights) or self._factor(component).vanishes(weights)

    @cached_property
    def _may_be_rational(self) -> set[tuple[int, int]]:
        """The (component, column) pairs whose loading's magnitude may equal another component's."""
        components, found = self._directions.irrational, self._directions.first
        vectors = list(map(found.enclose, tracked(components, "enclosing the loadings")))
        return {
            (components[k], column)
            for column in tracked(range(self._products.width), "comparing the loadings")
            for group in touching([vector.size(column) for vector in vectors])
            if len(group) > 1
            for k in group
        }

    def _find_is_plain_zero(self, block: DiagonalBlock, column: int) -> bool:
        is_outside = column not in self._reach(block)
        return is_outside or block.is_eigenvector_or_zero(self._weights(block, {column: 1}))

    def _find_shared_square(self, factor: Factor, column: int) -> mpq | None:
        """The square of this column's loading if it is rational, and so common to all roots."""
        lows, highs = zip(*(v.size(column) for v in self._conjugates(factor)), strict=True)
        if max(lows) > min(highs):
            return None
        weights = self._weights(factor.block, {column: 1})
        # For wide data the loading is (Xᵀu)ⱼ / √λ.
        return factor.exact_square(weights, over_eigenvalue=self._products.is_wide)

    def _weights(self, block: DiagonalBlock, combination: Mapping[int, int]) -> Weights:
        """A vector c on the block, such that c·u is a nonzero multiple of this sum of loadings."""
        if (columns := self._products.columns) is None:
            return tuple(fmpz(combination.get(place, 0)) for place in block.places)
        return tuple(np.sum([columns[j, block.places] * m for j, m in combination.items()], axis=0))

    def _find_reach(self, block: DiagonalBlock) -> set[int]:
        """The columns of the data on which a block's components can have nonzero loadings."""
        if (columns := self._products.columns) is None:
            return set(block.places)
        return {j for j, column in enumerate(columns[:, block.places]) if any(column)}

    def _find_block(self, component: int) -> DiagonalBlock:
        """The block that holds the component's eigenvector.

        The guess is proved so close that the true eigenvector is not 0 where the guess is largest.
        """
        found = self._directions.first.enclosures
        vector = found.guess.vectors[:, found.islands[component].columns[0]]
        place = int(np.argmax(bit_lengths(vector)))
        return next(block for block in self._spectrum.algebra.blocks if place in block.places)

    def _find_factor(self, component: int) -> Factor:
        island = self._directions.first.enclosures.islands[component]
        return self._block(component).factor_at(island.interval)

    def _find_conjugates(self, factor: Factor) -> list[UnitVector]:
        found = self._directions.first
        return [
            found.enclose(k)
            for k in self._directions.irrational
            if changes_sign(factor.polynomial, found.enclosures.islands[k].interval)
        ]
