"""The spectral test of a congruential generator, x ← a x + c modulo m, in integers and rationals.

Any t numbers in a row lie on parallel planes, for each whole vector s ≠ 0 with

    s₁ + a s₂ + … + aᵗ⁻¹ sₜ ≡ 0 (mod m).

The planes are 1/‖s‖ apart, so the shortest such s, whose length is ν, gives the widest gaps
(Knuth, The Art of Computer Programming, 3.3.4).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from flint import fmpz_mat

from certify.errors import InputError, Undecided

Vector = Sequence[int]

_HERMITE_POWERS = {2: 4 / 3, 3: 2, 4: 4, 5: 8, 6: 64 / 3, 7: 64, 8: 256}
"""Hermite's constant to the power t. No lattice of volume m has ν^(2t) above that times m²."""
DIMENSIONS = tuple(_HERMITE_POWERS)


@dataclass(frozen=True, slots=True)
class Planes:
    """The most widely spaced family of parallel planes that covers the generator's t-tuples."""

    normal: tuple[int, ...]
    """A shortest vector, whose first nonzero entry is positive."""
    modulus: int

    @property
    def nu_squared(self) -> int:
        return _dot(self.normal, self.normal)

    @property
    def merit(self) -> float:
        """ν over the greatest that any lattice could have: Fishman and Moore's figure, up to 1."""
        t = len(self.normal)
        best = (math.log(_HERMITE_POWERS[t]) + 2 * math.log(self.modulus)) / t
        return math.exp((math.log(self.nu_squared) - best) / 2)


def spectral_test(multiplier: int, modulus: int) -> list[Planes]:
    """The widest planes in each of the DIMENSIONS."""
    if not 0 < multiplier < modulus:
        raise InputError("the multiplier comes first, and must be from 1 to the modulus less 1")
    if (shared := math.gcd(multiplier, modulus)) > 1:
        raise InputError(f"the multiplier and the modulus must share no factor, but have {shared}")
    return [Planes(_widest(multiplier, modulus, t), modulus) for t in DIMENSIONS]


def _widest(multiplier: int, modulus: int, dimension: int) -> tuple[int, ...]:
    """The normal of the widest planes. LLL only proposes a basis, which is then checked."""
    powers = [pow(multiplier, k, modulus) for k in range(dimension)]
    plain = [[-powers[k], *(int(j == k) for j in range(1, dimension))] for k in range(dimension)]
    plain[0][0] = modulus
    reduced = [list(map(int, row)) for row in fmpz_mat(plain).lll().tolist()]
    require_basis(reduced, powers, modulus)
    vector = exact_shortest(reduced)
    sign = 1 if next(filter(None, vector)) > 0 else -1
    return tuple(sign * entry for entry in vector)


def require_basis(rows: Sequence[Vector], powers: Vector, modulus: int) -> None:
    """Proves: the rows generate the lattice, since they lie in it and have its volume, m."""
    if any(_dot(row, powers) % modulus for row in rows) or abs(fmpz_mat(rows).det()) != modulus:
        raise Undecided("the reduced vectors are no basis of the generator's lattice")


def exact_shortest(basis: Sequence[Vector]) -> Vector:
    """A shortest nonzero vector, by Fincke and Pohst's enumeration. Any basis gives the same
    length, and a reduced one gives it quickly.

    With Gram and Schmidt's b*ₖ and μ, ‖Σ xⱼbⱼ‖² is the sum over k of ‖b*ₖ‖² (xₖ + Σ μⱼₖ xⱼ)², where
    j > k. So the x are chosen from the last to the first, and a choice is dropped once its terms
    reach the best length so far.
    """
    squares, mu = _gram_schmidt(basis)
    best = min(basis, key=lambda row: _dot(row, row))

    def extend(chosen: list[int], partial_sum: Fraction) -> None:
        nonlocal best
        k = len(basis) - 1 - len(chosen)
        if k < 0:
            if any(chosen):
                best = [_dot(chosen, column) for column in zip(*basis, strict=True)]
            return
        centre = -sum((mu[j][k] * x for j, x in enumerate(chosen, k + 1)), Fraction(0))
        for x in _nearest_first(centre):
            if (total := partial_sum + squares[k] * (x - centre) ** 2) >= _dot(best, best):
                break
            extend([x, *chosen], total)

    extend([], Fraction(0))
    return best


def _nearest_first(centre: Fraction) -> Iterator[int]:
    """Every integer, in order of its distance from the centre."""
    nearest = round(centre)
    towards = 1 if centre >= nearest else -1
    yield nearest
    for distance in count(1):
        yield nearest + towards * distance
        yield nearest - towards * distance


def _gram_schmidt(basis: Sequence[Vector]) -> tuple[list[Fraction], list[list[Fraction]]]:
    """Each ‖b*ₖ‖², and each μⱼₖ = bⱼ·b*ₖ / ‖b*ₖ‖² for k < j."""
    squares: list[Fraction] = []
    mu: list[list[Fraction]] = []
    for j, row in enumerate(basis):
        mu.append([])
        for k in range(j + 1):
            rest = Fraction(_dot(row, basis[k]))
            rest -= sum(mu[j][i] * mu[k][i] * squares[i] for i in range(k))
            if k < j:
                mu[j].append(rest / squares[k])
            else:
                squares.append(rest)
    return squares, mu


def _dot(u: Vector, v: Vector) -> int:
    return sum(a * b for a, b in zip(u, v, strict=True))
