"""Exact characteristic polynomials, factors and null spaces, from many short steps modulo primes.

FLINT has them all, but at 200 rows each is one call of seconds, which Ctrl-C cannot stop.
"""

import math
from itertools import count, islice

from flint import fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly
from gmpy2 import isqrt, mpz

from certify.exact.lifting import approx_denominator, primes
from certify.progress import stage

PRIME = next(primes())

_MOST_FOR_ONE_CALL = 12
"""The largest size or degree at which one call into FLINT is short enough."""
_FEW_DIGITS = 16
_FEW_PRIMES = 16


def exact_characteristic(matrix: fmpz_mat) -> fmpz_poly:
    """det(tI − A), by the Chinese remainder theorem."""
    if matrix.nrows() <= _MOST_FOR_ONE_CALL:
        return matrix.charpoly()
    # A coefficient is a sum of principal minors, and Hadamard's inequality bounds each of those.
    bound = math.prod(2 + sum((a * a for a in row), fmpz(0)).isqrt() for row in matrix.table())
    found, modulus = fmpz_poly(), fmpz(1)
    steps = (2 * bound).bit_length() // (PRIME.bit_length() - 1) + 1
    with stage("finding the characteristic polynomial", steps) as advance:
        for prime in islice(primes(), steps):
            missing = nmod_mat(matrix, prime).charpoly() - nmod_poly(found, prime)
            digits = missing * pow(int(modulus % prime), -1, prime)
            found += fmpz_poly(list(map(int, digits.coeffs()))) * modulus
            modulus *= prime
            advance(1)
    return fmpz_poly([_balanced(c, modulus) for c in found.coeffs()])


def exact_factors(monic: fmpz_poly) -> list[fmpz_poly]:
    """The distinct irreducible factors.

    Most characteristic polynomials are irreducible, apart from a power of t, and a few primes prove
    it. Modulo any prime, a true factor's degree is a sum of degrees of the factors there. If no
    proper degree is possible for every prime, there is no factor. Otherwise FLINT factors it.
    """
    zeros = next(power for power, c in enumerate(monic.coeffs()) if c)
    rest = monic.right_shift(zeros)
    if (degree := rest.degree()) > _MOST_FOR_ONE_CALL:
        possible = set(range(1, degree))
        for prime in islice(primes(), _FEW_PRIMES):
            sums = {0}
            for factor, power in nmod_poly(rest, prime).factor()[1]:
                for _ in range(power):
                    sums |= {total + factor.degree() for total in sums}
            if not (possible := possible & sums):
                return [rest, fmpz_poly([0, 1])] if zeros else [rest]
    with stage("factoring the characteristic polynomial"):
        return [factor for factor, _ in monic.factor()[1]]


def exact_null_space(matrix: fmpz_mat, *, patient: bool) -> list[list[fmpz]] | None:
    """A basis of the null space of a symmetric M. Unless `patient`, None if its numbers are long.

    Modulo a prime, let D be diagonal with a 1 for each column that has no pivot. The nullity is at
    most their number. M + D is invertible, so the solutions of (M + D) x = e, for the unit vectors
    e of those columns, are independent. They are a basis if M x = 0 for each, and that is checked.
    """
    size, candidates = matrix.nrows(), primes()
    while True:
        prime = next(candidates)
        free = _free_columns(nmod_mat(matrix, prime))
        if not free:
            return []
        regular, units = fmpz_mat(matrix), fmpz_mat(size, len(free))
        for k, column in enumerate(free):
            regular[column, column] += 1
            units[column, k] = 1
        solutions = _solution_multiple(regular, units, prime, patient=patient)
        if solutions is None:
            return None
        if (matrix * solutions).is_zero():  # or else the prime has lowered the rank
            return solutions.transpose().table()


def _free_columns(matrix: nmod_mat) -> list[int]:
    echelon, rank = matrix.rref()
    free: list[int] = []
    for column in range(matrix.ncols()):
        row = column - len(free)
        if row == rank or not int(echelon[row, column]):
            free.append(column)
    return free


def _solution_multiple(
    matrix: fmpz_mat, right: fmpz_mat, prime: int, *, patient: bool
) -> fmpz_mat | None:
    """An X with `matrix` X = d `right` for some d > 0, by Dixon's lifting.

    Unlike `exact.lifting`, it takes an indefinite matrix and several right sides, and can give up.
    """
    inverse, shape = nmod_mat(matrix, prime).inv(), (right.nrows(), right.ncols())
    lifted, rest, modulus, next_try = fmpz_mat(*shape), right, fmpz(1), 1
    with stage("finding an exact eigenvector") as advance:
        for digits in count(1) if patient else range(1, _FEW_DIGITS + 1):
            digit = fmpz_mat(*shape, list(map(int, (inverse * nmod_mat(rest, prime)).entries())))
            lifted += digit * modulus
            rest = (rest - matrix * digit) / prime
            modulus *= prime
            advance(1)
            if digits == next_try:
                next_try += digits // 2 + 1
                if denominator := _common_denominator(lifted, modulus):
                    numerators = [_balanced(x * denominator, modulus) for x in lifted.entries()]
                    solution = fmpz_mat(*shape, numerators)
                    if matrix * solution == right * denominator:
                        return solution
    return None


def _common_denominator(residues: fmpz_mat, modulus: fmpz) -> int | None:
    """A guess at the small number that makes all the residues small, by Euclid's algorithm."""
    whole = mpz(int(modulus))
    small, denominator = isqrt(whole // 2), mpz(1)
    for residue in residues.entries():
        denominator *= approx_denominator(int(residue) * denominator % whole, whole, small)
        if denominator > small:
            return None
    return int(denominator)


def _balanced(number: fmpz, modulus: fmpz) -> fmpz:
    """The residue that is nearest to zero."""
    half = modulus // 2
    return (number + half) % modulus - half
