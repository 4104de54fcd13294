"""Enclosures of the components as unit vectors, up to sign, at a precision that rises on demand.

For tall data a component is an eigenvector of XᵀX, and `spectrum.residuals` bounds the sine s of
its angle with the guess. For wide data, a unit eigenvector u of XXᵀ with λ > 0 gives the component
v = Xᵀu / √λ.

Theorem. If x is the guess at u, the sine of the angle between v and Xᵀx is at most s √(λ₁ / l),
where λ₁ is the largest eigenvalue, and l > 0 is the lower end of λ's island.

Proof. Xᵀ takes the part of x that is orthogonal to u to a vector that is orthogonal to v, and of
length at most √λ₁ s ‖x‖. And ‖Xᵀx‖² ≥ l ‖x‖², as x's Rayleigh quotient is in the island.
"""

from functools import cache, cached_property

from gmpy2 import isqrt, mpq

from certify.kinds.pca.products import CrossProducts
from certify.proofs.spectrum.eigenvalues import Enclosures, Spectrum, binade
from certify.proofs.spectrum.matrices import Integers, exact_product
from certify.proofs.spectrum.residuals import UnitVector, enclose_direction

_FIRST_BITS = 200
"""Enough for 50 digits of most loadings."""


class Directions:
    """Keeps the most precise `Snapshot` so far, and refines it when asked."""

    def __init__(self, products: CrossProducts, spectrum: Spectrum) -> None:
        self._products, self._spectrum = products, spectrum
        self.latest = Snapshot(products, spectrum.enclose())
        self.irrational = [
            k
            for k, e in enumerate(spectrum.eigenvalues)
            if e.multiplicity == 1 and e.integer is None
        ]
        """The components whose eigenvalues are simple and irrational."""

    @cached_property
    def first(self) -> "Snapshot":
        """A snapshot precise enough for most purposes.

        Where columns differ greatly in scale, the small loadings are about the ratio of the extreme
        singular values, so that many more bits are taken.
        """
        islands = self.latest.enclosures.islands
        spread = islands[0].interval[1] / islands[self.irrational[-1]].interval[1]
        return self.within(_FIRST_BITS + binade(spread) // 2)

    def within(self, right_bits: int) -> "Snapshot":
        """A snapshot in which each component with λ ≠ 0 is within about 2^−`right_bits` of true."""
        found = self.latest
        places = [k for k, e in enumerate(self._spectrum.eigenvalues) if e.integer != 0]
        while (lacking := right_bits - found.right_bits(places)) > 0:
            found = self.sharper(found, lacking)
        return found

    def sharper(self, than: "Snapshot", more_bits: int) -> "Snapshot":
        enclosures = self._spectrum.enclose(than.bits + more_bits + 1)
        if (found := self.latest).enclosures is not enclosures:
            self.latest = found = Snapshot(self._products, enclosures)
        return found


class Snapshot:
    """The components as enclosed by one set of refined eigenvectors."""

    def __init__(self, products: CrossProducts, enclosures: Enclosures) -> None:
        self._columns, self.enclosures = products.columns, enclosures
        self.bits = enclosures.guess.bits
        self.enclose = cache(self._enclose)

    @cached_property
    def approx_vectors(self) -> Integers:
        """Guesses at the components, in columns, and not scaled to unit length."""
        vectors = self.enclosures.guess.vectors
        return vectors if self._columns is None else exact_product(self._columns, vectors)

    def right_bits(self, components: list[int]) -> int:
        return min([self.bits, *(-binade(s) for s in map(self._sine, components) if s)])

    def _enclose(self, component: int) -> UnitVector:
        """The component's eigenvalue must be simple, and not 0."""
        column = self.enclosures.islands[component].columns[0]
        return enclose_direction(self.approx_vectors[:, column], self._sine(component), self.bits)

    def _sine(self, component: int) -> mpq:
        largest, own = self.enclosures.islands[0], self.enclosures.islands[component]
        if self._columns is None:
            return own.sine
        if own.interval[0] <= 0:
            return mpq(1)
        # Xᵀ stretches x by at least √low, and the error in x by at most √λ₁.
        return own.sine * (isqrt(largest.interval[1] // own.interval[0]) + 1)
