"""The normal equations G b = h of a design of full rank, solved exactly or in balls.

G = XᵀWX and h = XᵀWy are exact. For a large G, the inverse is enclosed in balls (beyond 256 terms,
by the residual of a guess: see `proofs.matrices`). For any x, the coefficients then lie in
x + G⁻¹(h − G x), and iterating on that tightens them.
"""

from functools import cached_property
from itertools import islice

import numpy as np
from flint import arb, arb_mat, fmpz, fmpz_mat, nmod_mat
from gmpy2 import legendre, mpq

from certify.errors import Undecided
from certify.exact.lifting import exact_solution, primes
from certify.expressions.evaluation import Array
from certify.proofs.matrices import as_array, as_matrix, enclose_definite_inverse
from certify.values.balls import Interval, endpoints, from_fmpq, to_ball
from certify.values.precision import ball_precision, best_so_far, doubling, escalate

_MOST_EXACT_WORK = 10**9  # terms⁴ × bits, which is how the time of an exact inverse grows
_STEP = 320  # the inverse's precision is rounded up to a multiple of this
_SPARE_BITS = 64
_MOST_DOUBLINGS = 9
_REFINEMENTS = 4
_MOST_PRIMES = 20


class NormalEquations:
    def __init__(self, integers: Array, denominator: fmpz) -> None:
        """`integers` / `denominator` is the Gram matrix of [design, response]."""
        self._integers, self._denominator = integers, int(denominator)
        self.size = len(integers) - 1
        self._matrix = _integer_matrix(integers[:-1, :-1])
        self._right = _integer_matrix(integers[:-1, -1:])
        diagonal = (self.entry(i, i) for i in range(self.size))
        bits = max((max(x.numerator, x.denominator).bit_length() for x in diagonal), default=0)
        self.is_small = self.size**4 * bits <= _MOST_EXACT_WORK
        """Whether exact algebra is quick. If not, it is used only where balls cannot decide."""
        self._lost_bits = 0
        self._inverse_at, self._solution_at = best_so_far(self._invert), best_so_far(self._refine)

    def entry(self, i: int, j: int) -> mpq:
        return mpq(int(self._integers[i, j]), self._denominator)

    @cached_property
    def exact_coefficients(self) -> list[mpq]:
        if self.is_small:
            return list(map(from_fmpq, self._matrix.solve(self._right).entries()))
        return exact_solution(self._matrix, self._right)

    @cached_property
    def exact_rss(self) -> mpq:
        fitted = sum(b * self.entry(i, -1) for i, b in enumerate(self.exact_coefficients))
        return self.entry(-1, -1) - fitted

    def exact_inverse_diagonal(self, i: int) -> mpq:
        if self.is_small:
            return self._exact_inverse_diagonal[i] * self._denominator
        unit = fmpz_mat([[self._denominator * (j == i)] for j in range(self.size)])
        return exact_solution(self._matrix, unit)[i]

    def enclose_coefficients(self, bits: int) -> list[arb]:
        if self.is_small:
            with ball_precision(bits):
                return list(map(to_ball, self.exact_coefficients))
        return self._solution_at(bits)[0]

    def enclose_rss(self, bits: int) -> Interval:
        return endpoints(self._solution_at(bits)[1])

    def enclose_inverse(self, bits: int) -> Array:
        """G⁻¹, with at least `bits` right bits on its diagonal. Nearby precisions share one."""
        return self._inverse_at(-(-bits // _STEP) * _STEP)

    def has_irrational_root(self, factor: mpq) -> bool:
        """True proves that `factor` × rss is the square of no rational.

        The rss is a ratio of two determinants, and a square is a square modulo every prime. So one
        prime at which the Legendre symbol is −1 is a proof.
        """
        whole, scale = _integer_matrix(self._integers), factor / self._denominator
        for prime in islice(primes(), _MOST_PRIMES):
            top, bottom = (int(nmod_mat(each, prime).det()) for each in (whole, self._matrix))
            if legendre(top * bottom * scale.numerator * scale.denominator, prime) < 0:
                return True
        return False

    @cached_property
    def _exact_inverse_diagonal(self) -> list[mpq]:
        inverse = self._matrix.inv()
        return [from_fmpq(inverse[i, i]) for i in range(self.size)]

    @cached_property
    def _balls(self) -> arb_mat:
        """The integer matrix, as balls of radius zero."""
        return arb_mat(self._matrix)

    def _invert(self, bits: int) -> Array:
        """About as many bits are lost at any precision, so the last loss sets the first attempt."""

        def attempt(working: int) -> Array:
            with ball_precision(working):
                inverse = enclose_definite_inverse(as_array(self._balls / self._denominator))
            kept = min((ball.rel_accuracy_bits() for ball in np.diag(inverse)), default=working)
            if kept < bits:
                raise Undecided(f"the value could not be enclosed at {working:,} bits")
            self._lost_bits = max(working - kept, 0)
            return inverse

        spare = max(_SPARE_BITS, self._lost_bits + 8)
        return escalate(attempt, doubling(bits + spare)[:_MOST_DOUBLINGS])

    def _refine(self, bits: int) -> tuple[list[arb], arb]:
        """Balls that hold b and rss. For any x, b = x + G⁻¹(h − G x), so a rough G⁻¹ will do."""
        inverse = as_matrix(self._inverse_at(bits // _REFINEMENTS))
        with ball_precision(bits + _SPARE_BITS):
            right, solution = arb_mat(self._right), arb_mat(self.size, 1)
            for _ in range(_REFINEMENTS + 1):
                guess = solution.mid()
                solution = guess + inverse * ((right - self._balls * guess) / self._denominator)
            fitted = (right.transpose() * solution)[0, 0]
            return solution.entries(), (self._integers[-1, -1] - fitted) / self._denominator


def _integer_matrix(array: Array) -> fmpz_mat:
    return fmpz_mat(array.shape[0], array.shape[1], array.ravel().tolist())
