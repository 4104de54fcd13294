"""Guess the eigenvectors of a symmetric matrix, to any precision. Nothing here is trusted.

LAPACK gives a start, and Newton's method refines all the vectors at once, in fixed point, as Ogita
and Aishima do. Vectors whose eigenvalues are too close for that form a cluster. Within it the
matrix is shifted, which spreads them apart, and LAPACK is asked again.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import acb_mat, fmpz
from numpy.typing import NDArray

from certify.progress import stage
from certify.proofs.spectrum.matrices import (
    Integers,
    bit_lengths,
    exact_product,
    integers,
    most_bits,
    to_flint,
)
from certify.values.precision import ball_precision

_NEWTON_BITS = 20
"""Newton's method rotates a pair of vectors only if the angle is under 2^−_NEWTON_BITS."""
_NOISE_BITS = 10
"""The last places of a fixed-point number, which hold only rounding errors."""
_DOUBLE_BITS = 53
_TOP_EXPONENT = 400
"""Entries are scaled to under 2^this: far from underflow, and below where LAPACK would rescale."""
_MOST_FOR_FLINT, _MOST_BITS_FOR_FLINT = 6, 1024
"""For so small a problem FLINT's QR algorithm, at full precision, is quicker than refinement."""
_MOST_FOR_QR = 25
"""Above this size, NumPy's eigh uses divide and conquer.

That loses the small eigenvalues of a *graded* matrix, whose rows differ greatly in scale.
"""


@dataclass(frozen=True, slots=True)
class Guess:
    vectors: Integers
    """Its columns, over 2^`bits`, are nearly orthonormal."""
    bits: int


def approx_start(matrix: Integers, bits: int) -> Guess:
    if len(matrix) <= _MOST_FOR_FLINT and bits <= _MOST_BITS_FOR_FLINT:
        guess = Guess(_flint_vectors(matrix, bits), bits)
        if (
            most_bits(_orthogonality_error(guess)) <= _NOISE_BITS
        ):  # it need not be, if eigenvalues are close
            return guess
    # Early steps need fewer bits, so long as those hold a graded matrix's least entries.
    grading = most_bits(matrix) - min(filter(None, bit_lengths(matrix.diagonal())), default=0)
    if _half(bits) >= grading + 3 * _DOUBLE_BITS:
        return approx_refined(matrix, approx_start(matrix, _half(bits)), bits)
    return _converged(matrix, Guess(_lapack_vectors(matrix, bits), bits))


def approx_refined(matrix: Integers, guess: Guess, bits: int) -> Guess:
    if bits > 2 * guess.bits:
        guess = approx_refined(matrix, guess, _half(bits))
    return _converged(matrix, Guess(guess.vectors << (bits - guess.bits), bits))


def _half(bits: int) -> int:
    """The precision from which one step usually reaches `bits`."""
    return bits // 2 + 2 * _NEWTON_BITS


def _converged(matrix: Integers, guess: Guess) -> Guess:
    matrix = matrix >> max(most_bits(matrix) - guess.bits, 0)
    with stage(f"refining eigenvectors to {guess.bits:,} bits") as advance:
        for _ in range(guess.bits // _NOISE_BITS):  # far more steps than are ever needed
            guess, is_last = _step(matrix, guess)
            advance(1)
            if is_last:
                break
    return guess


def _step(matrix: Integers, guess: Guess) -> tuple[Guess, bool]:
    """Better vectors, and whether they should now be as good as their precision allows."""
    bits = guess.bits
    vectors, values, coupling = _projected(matrix, guess)
    overlap = _orthogonality_error(Guess(vectors, bits))
    gaps = values - values[:, np.newaxis]
    sizes = bit_lengths(coupling)
    angles = sizes - bit_lengths(gaps)  # like the sizes, these are logarithms
    turns = sizes > _NOISE_BITS
    np.fill_diagonal(turns, False)
    clusters = list(_clusters(turns & (angles > -_NEWTON_BITS)))
    for cluster in clusters:
        turns[cluster, cluster] = False

    correction = overlap >> 1
    correction[turns] += (coupling[turns] << bits) // gaps[turns]
    vectors = vectors + _times_small(vectors, correction, bits)

    # The step leaves errors of second order. A cluster is split only once its spread exceeds them.
    left_over = np.where(turns, sizes + angles, 0)
    is_last = max(left_over.max(), 2 * most_bits(overlap) - bits) <= _NOISE_BITS
    for cluster in clusters:
        shifted = coupling[cluster, cluster].copy()
        np.fill_diagonal(shifted, values[cluster] - values[cluster][-1])
        if most_bits(shifted) > max(left_over[cluster].max(), 0) + _NOISE_BITS:
            rotation = _lapack_vectors(shifted, bits)
            vectors[:, cluster] = exact_product(vectors[:, cluster], rotation) >> bits
            is_last = False
    return Guess(vectors, bits), is_last


def _projected(matrix: Integers, guess: Guess) -> tuple[Integers, Integers, Integers]:
    """The vectors V and their Rayleigh quotients Θ, descending, and Vᵀ(AV − VΘ) made symmetric.

    A is scaled so that its entries are under 1.
    """
    vectors, bits = guess.vectors, guess.bits
    images = exact_product(matrix, vectors) >> most_bits(matrix)
    values = ((vectors * images).sum(axis=0) << bits) // (vectors * vectors).sum(axis=0)
    order = np.argsort(-values)
    vectors, images, values = vectors[:, order], images[:, order], values[order]
    coupling = _times_small(vectors.T, images - (vectors * values >> bits), bits)
    return vectors, values, (coupling + coupling.T) >> 1


def _times_small(vectors: Integers, small: Integers, bits: int) -> Integers:
    """A product in fixed point, without the bits of `vectors` that are too low to matter."""
    idle = max(bits - most_bits(small) - _NOISE_BITS, 0)
    return exact_product(vectors >> idle, small) >> (bits - idle)


def _orthogonality_error(guess: Guess) -> Integers:
    """I − VᵀV."""
    used = np.bitwise_or.reduce(guess.vectors, axis=None)
    idle = min((used & -used).bit_length() - 1, guess.bits // 2)  # new places hold only zeros
    short = guess.vectors >> idle
    overlap = -(exact_product(short.T, short) >> (guess.bits - 2 * idle))
    overlap.flat[:: len(overlap) + 1] += 1 << guess.bits
    return overlap


def _clusters(linked: NDArray[np.bool_]) -> Iterator[slice]:
    """The shortest runs of places that keep each linked pair together."""
    if not linked.any():
        return
    places = np.arange(len(linked))
    reach = np.maximum.accumulate(np.where(linked, places, places[:, np.newaxis]).max(axis=1))
    start = 0
    for last in np.flatnonzero(reach == places).tolist():
        if last > start:
            yield slice(start, last + 1)
        start = last + 1


def _flint_vectors(matrix: Integers, bits: int) -> Integers:
    with ball_precision(bits + _DOUBLE_BITS):
        _, vectors = acb_mat(to_flint(matrix)).eig(right=True, algorithm="approx")
        entries = (entry.real.mid().man_exp() for entry in vectors.entries())
        return integers((whole << bits >> -power for whole, power in entries), *matrix.shape)


def _lapack_vectors(matrix: Integers, bits: int) -> Integers:
    unit = 1 << max(most_bits(matrix) - _TOP_EXPONENT, 0)
    doubles = np.array([int(entry) / unit for entry in matrix.flat]).reshape(matrix.shape)
    # With its large entries first, a graded matrix keeps its small eigenvalues in the QR algorithm.
    diagonal = abs(doubles.diagonal())
    order = np.argsort(-diagonal)
    ordered, vectors = doubles[order][:, order], np.empty_like(doubles)
    if len(matrix) > _MOST_FOR_QR and diagonal.min() < diagonal.max() / 2**_NEWTON_BITS:
        from scipy.linalg import eigh

        vectors[order] = eigh(ordered, driver="ev")[1]
    else:
        vectors[order] = np.linalg.eigh(ordered)[1]
    fractions, exponents = np.frexp(vectors.ravel())
    significands = np.ldexp(fractions, _DOUBLE_BITS).astype(np.int64).tolist()
    pairs = zip(significands, (_DOUBLE_BITS - exponents).tolist(), strict=True)
    return integers((fmpz(whole << bits >> places) for whole, places in pairs), *matrix.shape)
