"""The whole spectrum of a symmetric integer matrix: every eigenvalue, with its multiplicity.

`residuals` gives disjoint intervals, called islands, that each hold an eigenvalue. A matrix of m
rows has only m eigenvalues. So if one from each island has multiplicities that add up to m, each
island holds just that eigenvalue, with just that multiplicity. With m islands this is immediate. An
island of several vectors needs an exact multiplicity, from `algebra`. If the count falls short, the
precision is doubled.

The characteristic polynomial is monic, so a rational eigenvalue is an integer. Each island is
narrowed until it holds at most one integer, and that one is tested exactly.

More digits come from refining the vectors and verifying them again. It is then enough to find as
many islands as before.
"""

from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from certify.errors import Undecided
from certify.proofs.spectrum.algebra import Algebra
from certify.proofs.spectrum.matrices import Integers, most_bits
from certify.proofs.spectrum.residuals import Island, enclose_eigenvalues
from certify.proofs.spectrum.search import Guess, approx_refined, approx_start
from certify.values.balls import Interval
from certify.values.precision import doubling, escalate

GUARD_BITS = 64
"""Callers ask for more than this many bits beyond what their digits need, so we may fall short."""

_LEAST_BITS = 256
_SPARE_BITS = 96


@dataclass(frozen=True, slots=True)
class Eigenvalue:
    multiplicity: int
    integer: int | None = None
    """The eigenvalue itself, or None if it is irrational."""
    vector: Integers | None = None
    """An exact eigenvector, for an integer that is simple."""


@dataclass(frozen=True, slots=True)
class Enclosures:
    guess: Guess
    islands: list[Island]
    """One for each distinct eigenvalue, from the largest down."""


class Spectrum:
    def __init__(self, matrix: Integers) -> None:
        self._matrix, self._entry_bits = matrix, most_bits(matrix)
        first = max(self._entry_bits + _SPARE_BITS, _LEAST_BITS)
        self._guess = approx_start(matrix, first)
        self._best, self.eigenvalues = escalate(self._isolate, doubling(first))
        """The distinct eigenvalues, from the largest down."""

    @cached_property
    def algebra(self) -> Algebra:
        return Algebra(self._matrix)

    def enclose(self, bits: int = 0) -> Enclosures:
        """The best enclosures so far, from vectors of at least `bits` bits."""

        def attempt(working: int) -> Enclosures:
            found = self._enclose(working)
            if len(found.islands) != len(self.eigenvalues):
                raise Undecided("two eigenvalues that differ could not be separated")
            return found

        if (best := self._best).guess.bits < bits:
            # Each rise is costly, so it leaves room for requests that are a little higher.
            ample = max(bits + GUARD_BITS, best.guess.bits * 3 // 2)
            self._best = best = escalate(attempt, doubling(ample))
        return best

    def enclose_eigenvalue(self, place: int, bits: int) -> Interval:
        """One of the distinct eigenvalues, to nearly `bits` right bits, however small it is."""
        if (integer := self.eigenvalues[place].integer) is not None:
            return mpq(integer), mpq(integer)
        found, wanted = self.enclose(), max(bits - GUARD_BITS, GUARD_BITS)
        while True:
            low, high = found.islands[place].interval
            if low <= 0 <= high:
                lacking = found.guess.bits
            elif (lacking := wanted + binade((high - low) / abs(low))) <= 0:
                return low, high
            found = self.enclose(found.guess.bits + lacking)

    def _enclose(self, bits: int) -> Enclosures:
        if (guess := self._guess).bits < bits:
            self._guess = guess = approx_refined(self._matrix, guess, bits)
        places = guess.bits - self._entry_bits
        return Enclosures(guess, enclose_eigenvalues(self._matrix, guess.vectors, places))

    def _isolate(self, bits: int) -> tuple[Enclosures, list[Eigenvalue]]:
        """Proves: each island holds just one eigenvalue, as often as the island has columns."""
        found = self._enclose(bits)
        count = len(found.islands)
        if count < len(self._matrix) and count < self.algebra.fewest_distinct:
            raise Undecided("two eigenvalues that differ could not be separated")
        eigenvalues = list(map(self._identify, found.islands))
        if [e.multiplicity for e in eigenvalues] != [len(i.columns) for i in found.islands]:
            raise Undecided("some eigenvalues are not accounted for")
        return found, eigenvalues

    def _identify(self, island: Island) -> Eigenvalue:
        """Find an eigenvalue in the island, with a proved lower bound on its multiplicity."""
        (low, high), is_single = island.interval, len(island.columns) == 1
        if high - low >= 1:
            raise Undecided("an eigenvalue is not yet known to the nearest integer")
        if (integer := int(high // 1)) >= low:
            # Only a simple eigenvalue's vector is worth waiting for. χ can count a repeated one.
            basis = self.algebra.exact_eigenvectors(integer, patient=is_single)
            if basis:
                return Eigenvalue(len(basis), integer, basis[0] if len(basis) == 1 else None)
            if basis is None and (times := self.algebra.multiplicity((mpq(integer), mpq(integer)))):
                return Eigenvalue(times, integer)
        return Eigenvalue(1 if is_single else self.algebra.multiplicity(island.interval))


def binade(number: mpq) -> int:
    """An e with 2^(e − 2) < `number` < 2^e, for a positive number."""
    return int(number.numerator.bit_length() - number.denominator.bit_length() + 1)
