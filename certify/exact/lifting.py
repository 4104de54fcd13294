"""Solve a system of integers exactly, by Dixon's p-adic lifting.

FLINT does the same in one call, which for hundreds of unknowns can neither be interrupted nor
watched. The lifting is only a search: a solution is returned once it has been multiplied out.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import mul

from flint import fmpz_mat, nmod_mat
from gmpy2 import isqrt, mpq, mpz, next_prime, pack, unpack

from certify.progress import stage


def primes() -> Iterator[int]:
    """Primes that fit a machine word, always the same ones."""
    prime = 2**61
    while True:
        yield (prime := int(next_prime(prime)))


def exact_solution(matrix: fmpz_mat, right: fmpz_mat) -> list[mpq]:
    """The x with `matrix` x = `right`, for a symmetric matrix known to be positive definite."""
    rows = [[mpz(int(entry)) for entry in row] for row in matrix.table()]
    targets = [mpz(int(entry)) for entry in right.entries()]
    inverse = _inverse_modulo_a_prime(matrix)
    # By Cramer's rule and Hadamard's bound, about this many digits are enough.
    enough = 2 * sum(row[i].bit_length() for i, row in enumerate(rows)) // 61 + 2
    digits: list[list[int]] = []
    with stage("finding exact fractions", enough) as advance:
        for digit in _approx_digits(rows, targets, inverse):
            digits.append(digit)
            advance(1)
            # Try at each power of 2 as well, since the fractions are often far shorter than that.
            if len(digits).bit_count() == 1 or len(digits) == enough:
                tops, bottom = _approx_fractions(digits, int(inverse.modulus()))
                pairs = zip(rows, targets, strict=True)
                if all(sum(map(mul, row, tops)) == target * bottom for row, target in pairs):
                    break
    return [mpq(top, bottom) for top in tops]


def _approx_digits(
    rows: Sequence[Sequence[mpz]], targets: Sequence[mpz], inverse: nmod_mat
) -> Iterator[list[int]]:
    """The solution's digits in base p, lowest first.

    Each vector is packed into one long integer, so that GMP updates all its entries in one call.
    """
    size, prime = len(rows), int(inverse.modulus())
    largest = max(*map(abs, targets), *(size * row[i] for i, row in enumerate(rows)))
    slot = largest.bit_length() + 2
    half = mpz(1) << (slot - 1)
    offset = pack([half] * size, slot)
    rest, *columns = (pack([x + half for x in own], slot) - offset for own in (targets, *rows))
    while True:
        residues = [int((x - half) % prime) for x in unpack(rest + offset, slot)]
        digit = list(map(int, (inverse * nmod_mat(size, 1, residues, prime)).entries()))
        yield digit
        rest = (rest - sum(map(mul, columns, digit))) // prime


def _inverse_modulo_a_prime(matrix: fmpz_mat) -> nmod_mat:
    """Only the few primes that divide the determinant fail."""
    candidates = primes()
    while True:
        with suppress(ZeroDivisionError):
            return nmod_mat(matrix, next(candidates)).inv()


def _approx_fractions(digits: Sequence[Sequence[int]], prime: int) -> tuple[list[mpz], mpz]:
    """Rational reconstruction: short numerators and a common denominator with these digits.

    If there are none, it returns zeros, which the caller's check rejects.
    """
    modulus = mpz(prime) ** len(digits)
    limit, bottom, residues = isqrt(modulus // 2), mpz(1), []
    for own in zip(*digits, strict=True):
        residues.append(_number(own, mpz(prime)))
        bottom *= approx_denominator(residues[-1] * bottom % modulus, modulus, limit)
        if bottom > limit:
            return [mpz(0)] * len(digits[0]), mpz(1)
    return [(residue * bottom + limit) % modulus - limit for residue in residues], bottom


def _number(digits: Sequence[int], base: mpz) -> mpz:
    """The number with these digits, lowest first. Joining them in pairs keeps products balanced."""
    parts = list(digits)
    while len(parts) > 1:
        pairs = zip(parts[::2], [*parts[1::2], 0], strict=False)
        parts, base = [low + high * base for low, high in pairs], base * base
    return mpz(parts[0])


def approx_denominator(residue: mpz, modulus: mpz, limit: mpz) -> mpz:
    """A q for which q × `residue` is within `limit` of a multiple of the modulus (Wang)."""
    before, remainder, earlier, factor = modulus, residue, mpz(0), mpz(1)
    while remainder > limit:
        times, rest = divmod(before, remainder)
        before, remainder, earlier, factor = remainder, rest, factor, earlier - times * factor
    return abs(factor)
