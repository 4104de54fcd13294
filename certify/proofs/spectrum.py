"""The eigenvalues and eigenvectors of a symmetric rational matrix, as exact algebraic numbers.

The characteristic polynomial is factored over the rationals. An eigenvalue λ is then a root of one
irreducible factor f, its multiplicity is that factor's power, and the entries of its eigenvector
are polynomials in λ. A polynomial vanishes at λ exactly when f divides it, so zeros and ties are
decided with no rounding. Balls only order numbers known to differ, and give digits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from flint import arb, arb_poly, fmpq_mat, fmpq_poly
from gmpy2 import mpq

from certify.errors import Undecided
from certify.values.balls import endpoints, from_fmpq
from certify.values.precision import ball_precision, doubling, escalate


class Factor:
    """An irreducible factor of the characteristic polynomial. All its roots are real."""

    def __init__(self, polynomial: fmpq_poly, multiplicity: int) -> None:
        self.polynomial, self.multiplicity = polynomial, multiplicity
        self.enclose_roots = cache(self._enclose_roots)

    def _enclose_roots(self, bits: int) -> list[arb]:
        """Disjoint balls in descending order, so that an index means one root at any precision."""
        with ball_precision(bits):
            pairs: list[Any] = self.polynomial.complex_roots()
            roots = [root.real for root, _ in pairs]
        return [roots[i] for i in _descending(roots)]


@dataclass(frozen=True, slots=True)
class Eigenvalue:
    factor: Factor
    index: int

    @property
    def rational(self) -> mpq | None:
        f = self.factor.polynomial
        return from_fmpq(-f[0] / f[1]) if f.degree() == 1 else None

    def enclose(self, bits: int) -> arb:
        return self.factor.enclose_roots(bits)[self.index]

    def enclose_at(self, polynomials: Sequence[fmpq_poly], bits: int) -> list[arb]:
        """Each reduced polynomial at this eigenvalue, to `bits` bits however much cancels."""

        def attempt(working: int) -> list[arb]:
            with ball_precision(working):
                root = self.enclose(working)
                values = [arb_poly(list(map(arb, p.coeffs())))(root) for p in polynomials]
            if any(value.rel_accuracy_bits() < bits for value in values):
                raise Undecided("too much cancels in an eigenvector")
            return values

        return escalate(attempt, doubling(2 * bits))

    def largest(self, polynomials: Sequence[fmpq_poly]) -> int:
        """The position of the first of the largest of these reduced polynomials' values."""
        distinct = [i for i, p in enumerate(polynomials) if polynomials.index(p) == i]
        rivals = [polynomials[i] for i in distinct]
        order = escalate(lambda bits: _descending(self.enclose_at(rivals, bits)), doubling(128))
        return distinct[order[0]]


class Spectrum:
    def __init__(self, matrix: fmpq_mat) -> None:
        self._matrix = matrix
        self._characteristic = matrix.charpoly()
        factors = [Factor(f, power) for f, power in self._characteristic.factor()[1]]
        roots = [Eigenvalue(f, i) for f in factors for i in range(f.polynomial.degree())]
        order = escalate(lambda bits: _descending([r.enclose(bits) for r in roots]), doubling(256))
        self.eigenvalues = [roots[i] for i in order for _ in range(roots[i].factor.multiplicity)]
        """The eigenvalues from the largest down, each as often as it is repeated."""
        self._adjugate_column = cache(self._make_adjugate_column)

    def exact_eigenvector(self, factor: Factor) -> list[fmpq_poly]:
        """For a simple factor: reduced polynomials, not all zero, that give each root's vector.

        (λI − G) adj(λI − G) = det(λI − G) I = 0, and at a simple root the adjugate is not zero.
        """
        for j in range(self._matrix.nrows()):
            vector = [entry % factor.polynomial for entry in self._adjugate_column(j)]
            if any(vector):
                return vector
        raise ValueError("a repeated eigenvalue has no single eigenvector")

    def _make_adjugate_column(self, j: int) -> list[fmpq_poly]:
        """Column j of adj(tI − G), by Horner's rule on the characteristic polynomial."""
        size = self._matrix.nrows()
        unit = fmpq_mat(size, 1, [int(i == j) for i in range(size)])
        terms = [unit]  # from the highest power of t down
        for power in range(size - 1, 0, -1):
            terms.append(self._matrix * terms[-1] + unit * self._characteristic[power])
        return [fmpq_poly([term[i, 0] for term in reversed(terms)]) for i in range(size)]


def _descending(balls: Sequence[arb]) -> list[int]:
    """The positions of the balls from the largest down. Raises Undecided if any two touch."""
    ends = list(map(endpoints, balls))
    order = sorted(range(len(ends)), key=ends.__getitem__, reverse=True)
    if any(ends[above][0] <= ends[below][1] for above, below in pairwise(order)):
        raise Undecided("two numbers that differ could not be separated")
    return order
