"""The verifier: enclose eigenvalues and eigenvectors by residuals and gaps, in integers alone.

Let A be symmetric, x any vector but 0, θ any number, and ρ ≥ ‖Ax − θx‖ / ‖x‖.

1. Some eigenvalue is within ρ of θ.
2. If all eigenvalues but a simple one are at least γ from θ, then the sine of the angle between x
   and that one's eigenvector is at most ρ / γ.
3. Two unit vectors whose angle has the sine s differ by at most √2 s in each entry, once one of
   them is given the right sign.

Proof. Write x = Σ cₖuₖ in orthonormal eigenvectors, so that ρ² ‖x‖² ≥ Σ cₖ² (λₖ − θ)². Then some
|λₖ − θ| ≤ ρ, which is 1. Every term but one has |λₖ − θ| ≥ γ, which gives 2. For 3, the chord of an
acute angle φ is sin φ / cos(φ/2).

The vectors need not be orthogonal. θ is the Rayleigh quotient rounded down, and ρ is rounded up.
Intervals θ ± ρ that touch are merged, and the disjoint results are called islands. Once
`eigenvalues` has shown that each holds just one eigenvalue, γ is the distance from θ to the nearest
other island.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gmpy2 import isqrt, mpq, mpz

from certify.proofs.spectrum.matrices import Integers, exact_product
from certify.values.balls import Interval


@dataclass(frozen=True, slots=True)
class Island:
    """An interval that holds an eigenvalue, and that touches no other island."""

    interval: Interval
    columns: list[int]
    """The vectors whose intervals θ ± ρ make it up."""
    sine: mpq
    """If each island holds one eigenvalue, and this one's is simple: a bound on the sine of the
    angle between its eigenvector and the first of `columns`."""


def enclose_eigenvalues(matrix: Integers, vectors: Integers, bits: int) -> list[Island]:
    """Islands in descending order, from any nonzero columns. Their ends have `bits` binary places.

    Proves: each island holds at least one eigenvalue. Others may lie anywhere.
    """
    images = exact_product(matrix, vectors) << bits
    squares = (vectors * vectors).sum(axis=0)
    centres = (vectors * images).sum(axis=0) // squares
    residuals = images - vectors * centres
    squared_radii = (residuals * residuals).sum(axis=0) // squares
    unit = mpq(1, mpz(1) << bits)
    thetas = [int(centre) * unit for centre in centres]
    rhos = [(isqrt(int(square)) + 1) * unit for square in squared_radii]  # √s < ⌊√⌊s⌋⌋ + 1
    spans = [(theta - rho, theta + rho) for theta, rho in zip(thetas, rhos, strict=True)]

    groups = touching(spans)
    hulls = [(min(spans[k][0] for k in g), max(spans[k][1] for k in g)) for g in groups]
    islands = []
    for place, group in enumerate(groups):
        theta, rho = thetas[group[0]], rhos[group[0]]
        gaps = [low - theta for low, _ in hulls[max(place - 1, 0) : place]]
        gaps += [theta - high for _, high in hulls[place + 1 : place + 2]]
        islands.append(Island(hulls[place], group, rho / min(gaps) if gaps else mpq(0)))
    return islands


def touching(intervals: Sequence[tuple[Any, Any]]) -> list[list[int]]:
    """Group the indexes of closed intervals that overlap or touch, from the highest group down."""
    groups: list[list[int]] = []
    floor = None
    for place in sorted(range(len(intervals)), key=lambda k: intervals[k][1], reverse=True):
        low, high = intervals[place]
        if floor is None or high < floor:
            groups.append([place])
            floor = low
        else:
            groups[-1].append(place)
            floor = min(floor, low)
    return groups


@dataclass(frozen=True, slots=True)
class UnitVector:
    """An enclosure of a unit vector, up to its sign. Each entry is within `radius` of its centre.

    The centres and the radius are in units of 2^−`bits`.
    """

    centres: list[mpz]
    radius: mpz
    bits: int

    def size(self, place: int) -> tuple[mpz, mpz]:
        """Bounds on an entry's absolute value. If the lower is positive, the sign is known."""
        size = abs(self.centres[place])
        return size - self.radius, size + self.radius


def enclose_direction(vector: Integers, sine: mpq, bits: int) -> UnitVector:
    """Enclose a unit vector whose angle with the nonzero `vector` has at most this sine."""
    entries = [mpz(int(entry)) for entry in vector]
    length = isqrt(sum(entry * entry for entry in entries) << 2 * bits)
    # An acute angle's chord is at most √2 times its sine. Each of three floors adds under a unit.
    chord = (3 * sine.numerator << bits) // (2 * sine.denominator)
    return UnitVector([(entry << 2 * bits) // length for entry in entries], chord + 3, bits)
