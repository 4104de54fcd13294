"""Exact answers about a symmetric integer matrix A, for the ties that enclosures cannot settle.

An eigenvalue λ is a root of one irreducible factor f of the characteristic polynomial χ, and the
entries of its eigenvector are polynomials in λ. A polynomial vanishes at λ exactly when f divides
it. All this is costly, so it is done only on demand, and for one block of A at a time.

Most data never need χ itself. It is needed for a repeated irrational eigenvalue, a null space of
several long vectors, the minute loadings of banded data, or a symmetry in the rows.
"""

import math
from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np
from flint import fmpq, fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly
from gmpy2 import mpq

from certify.progress import tracked
from certify.proofs.spectrum.matrices import Integers, from_flint, integers, to_flint
from certify.proofs.spectrum.modular import (
    PRIME,
    exact_characteristic,
    exact_factors,
    exact_null_space,
)
from certify.values.balls import Interval, from_fmpq, to_fmpq

Weights = tuple[fmpz, ...]
"""A vector c, which stands for the number c·u, where u is a unit eigenvector."""


class Algebra:
    """A matrix split into its diagonal blocks."""

    def __init__(self, matrix: Integers) -> None:
        self._size = len(matrix)
        self.blocks = [DiagonalBlock(matrix, places) for places in _connected(matrix != 0)]

    @cached_property
    def fewest_distinct(self) -> int:
        """A lower bound on the number of distinct eigenvalues, from χ modulo a prime.

        It is cheap, and nearly always equals that number.
        """
        first, *others = (block.modular_characteristic for block in self.blocks)
        characteristic = math.prod(others, start=first)
        return self._size - int(characteristic.gcd(characteristic.derivative()).degree())

    def exact_eigenvectors(self, value: int, *, patient: bool) -> list[Integers] | None:
        """A basis of the eigenspace of `value`, which is empty if that is no eigenvalue.

        Unless `patient`, the result is None where the basis would need long numbers.
        """
        basis = []
        for block in self.blocks:
            if (parts := block.exact_eigenvectors(value, patient=patient)) is None:
                return None
            for part in parts:
                basis.append(integers([fmpz(0)] * self._size, self._size))
                basis[-1][block.places] = part
        return basis

    def multiplicity(self, interval: Interval) -> int:
        """The multiplicity of some eigenvalue in the interval, or 0 if none is detected.

        It is the power of a squarefree factor of χ that changes sign across the interval. If the
        interval holds just one distinct eigenvalue, that is never missed.
        """
        return next((power for part, power in self._squarefree if changes_sign(part, interval)), 0)

    @cached_property
    def _squarefree(self) -> list[tuple[fmpz_poly, int]]:
        whole = math.prod((block.characteristic for block in self.blocks), start=fmpz_poly([1]))
        return list(whole.factor_squarefree()[1])


class DiagonalBlock:
    """A block of A, once its rows and columns are permuted to make it block diagonal.

    The eigenvector of a simple eigenvalue is zero outside one block.
    """

    def __init__(self, matrix: Integers, places: list[int]) -> None:
        self.places = places
        self._matrix = to_flint(matrix[places][:, places])
        self._adjugate_column = cache(self._make_adjugate_column)

    @cached_property
    def characteristic(self) -> fmpz_poly:
        return exact_characteristic(self._matrix)

    @cached_property
    def modular_characteristic(self) -> nmod_poly:
        return nmod_mat(self._matrix, PRIME).charpoly()

    def exact_eigenvectors(self, value: int, *, patient: bool) -> list[list[fmpz]] | None:
        """The null space of A − `value` × I. It is empty if χ(value) ≠ 0 modulo a prime."""
        if int(self.modular_characteristic(value % PRIME)):
            return []
        shifted = fmpz_mat(self._matrix)
        for k in range(len(self.places)):
            shifted[k, k] -= value
        return exact_null_space(shifted, patient=patient)

    def is_eigenvector_or_zero(self, weights: Weights) -> bool:
        """Whether Ac = μc for some μ. If so, c·u = 0 for every irrational eigenvalue.

        For c has whole entries, so μ is rational; and eigenvectors of distinct eigenvalues are
        orthogonal.
        """
        image = self._matrix * fmpz_mat(len(weights), 1, weights)
        return fmpz_mat([weights, image.entries()]).rank() < 2

    def factor_at(self, interval: Interval) -> "Factor":
        """The irreducible factor of χ with a root in this interval, which holds one eigenvalue."""
        return next(f for f in self._factors if changes_sign(f.polynomial, interval))

    @cached_property
    def _factors(self) -> list["Factor"]:
        return [Factor(self, f) for f in exact_factors(self.characteristic)]

    def adjugate_column(self, factor: fmpz_poly) -> tuple[Integers, fmpz_poly]:
        """A column w of adj(tI − A) that is not 0 at a simple factor's roots, and w·w there.

        At a simple eigenvalue the adjugate is χ' u uᵀ, so column k has w·w = χ' w_k. Each row of
        the result holds an entry's coefficients.
        """
        for k in range(len(self.places)):
            column = self._adjugate_column(k)
            if diagonal := fmpz_poly(column[k].tolist()) % factor:
                return column, diagonal * (self.characteristic.derivative() % factor) % factor
        raise ValueError("a repeated eigenvalue has no single eigenvector")

    def _make_adjugate_column(self, k: int) -> Integers:
        """Column k of adj(tI − A), by Horner's rule on the characteristic polynomial."""
        size = len(self.places)
        term, terms = fmpz_mat(size, 1), []
        for power in tracked(range(size, 0, -1), "finding exact eigenvectors"):
            term = self._matrix * term
            term[k, 0] += self.characteristic[power]
            terms.append(from_flint(term))
        return np.hstack(terms[::-1])


class Factor:
    """An irreducible factor of χ, which must not be repeated.

    Its roots are conjugate: a polynomial identity with rational coefficients that holds for one
    holds for all. So the eigenvector u is represented by w, a column of the adjugate modulo this
    factor.
    """

    def __init__(self, block: DiagonalBlock, polynomial: fmpz_poly) -> None:
        self.block, self.polynomial = block, polynomial
        self._product = cache(self._make_product)

    def vanishes(self, weights: Weights) -> bool:
        """Whether c·u = 0."""
        return not self._product(weights)

    def exact_square(self, weights: Weights, *, over_eigenvalue: bool) -> mpq | None:
        """(c·u)², divided by λ if `over_eigenvalue`; or None if that is irrational.

        It is a ratio of two polynomials in λ, and is rational exactly when they are proportional.
        """
        top, bottom = self._product(weights) ** 2 % self.polynomial, self._vector[1]
        if over_eigenvalue:
            bottom = bottom.left_shift(1) % self.polynomial
        a, b = top[bottom.degree()], bottom[bottom.degree()]
        return from_fmpq(fmpq(a, b)) if top * b == bottom * a else None

    @cached_property
    def _vector(self) -> tuple[Integers, fmpz_poly]:
        return self.block.adjugate_column(self.polynomial)

    def _make_product(self, weights: Weights) -> fmpz_poly:
        """c·w modulo the factor. As χ is monic so is the factor, and the division is exact."""
        pairs = zip(weights, self._vector[0], strict=True)
        terms = (fmpz_poly(entry.tolist()) * c for c, entry in pairs if c)
        return sum(terms, fmpz_poly()) % self.polynomial


def changes_sign(polynomial: fmpz_poly, interval: Interval) -> bool:
    """True proves a root in the closed interval. False means none, or an even number."""
    low, high = (polynomial(to_fmpq(end)).p for end in interval)
    return bool(low * high <= 0)


def _connected(joined: np.ndarray) -> Iterator[list[int]]:
    """The connected parts of a graph."""
    unseen = set(range(len(joined)))
    while unseen:
        part = [unseen.pop()]
        for place in part:
            neighbours = unseen.intersection(np.flatnonzero(joined[place]).tolist())
            unseen -= neighbours
            part += neighbours
        yield sorted(part)
