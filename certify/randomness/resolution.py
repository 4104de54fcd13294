"""Measure how many bits a generator's numbers have, and pack only those into 32-bit words.

dieharder takes every bit of a word to be random, so padding would fail a sound generator.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from certify.errors import InputError
from certify.randomness.output import Uniforms

WORD_BITS = 32
SAMPLE_SIZE = 2**20
FINEST_SEEN = 34
"""On a grid of up to this many bits, the sample almost surely holds two neighbouring points."""

_DOUBLE_BITS = 53
# A grid is uneven if its size is no power of 2: some patterns of bits then get one more point.
_SPARE_BITS = 8  # left untested on such a grid; among 256 points, one more does not show
_COARSEST_UNEVEN = 13  # bits; on a coarser such grid, the tests see a bias even in the top bit
_POINTS_FITTED = 4096
_LEAST_FILLED = 0.4  # a generator that uses less of a coarse grid is flawed, and so is tested


@dataclass(frozen=True, slots=True)
class Resolution:
    measured: float | None
    """The bits in a number, or None if there are too many to count."""
    grid: str
    """The grid that the numbers were seen to lie on, in words."""
    bits: int
    """How many bits are tested. For the number u, they are those of floor(u * scale + shift)."""
    scale: int
    shift: float = 0.0

    def packed(self, uniforms: Uniforms) -> NDArray[np.uint32]:
        """The tested bits end to end, highest first. The numbers come in multiples of 32."""
        whole = (uniforms * self.scale + self.shift).astype(np.int64)
        # Rounded numbers are 0 or 1 only half as often as they are any other, so 1 counts as 0.
        fields: NDArray[np.uint32] = (whole & (2**self.bits - 1)).astype(np.uint32)
        if self.bits == WORD_BITS:
            return fields
        words = np.zeros((self.bits, len(fields) // WORD_BITS), np.uint32)
        for place, field in enumerate(fields.reshape(-1, WORD_BITS).T):
            word, used = divmod(place * self.bits, WORD_BITS)
            aligned = field << (WORD_BITS - self.bits)
            words[word] |= aligned >> used
            if used + self.bits > WORD_BITS:
                words[word + 1] |= aligned << (WORD_BITS - used)
        return words.T.ravel()


def measure(sample: Uniforms) -> Resolution:
    """Find the grid that `SAMPLE_SIZE` numbers lie on, or refuse one too coarse to test fairly."""
    # Floating point, whether binary or decimal, is coarsest among the largest numbers.
    largest = np.unique(sample[sample >= np.quantile(sample, 0.75)])
    distinct = largest if len(largest) > 1 else np.unique(sample)
    step = float(np.diff(distinct).min()) if len(distinct) > 1 else 0.0
    some = sample[:_POINTS_FITTED]
    for bits in range(1, _DOUBLE_BITS + 1):
        if (found := _binary_grid(some, largest, step, bits)) and not _is_one_short(sample, bits):
            return found
    if not step:
        return _top_bits(0, f"every number is {sample[0]:g}", WORD_BITS)
    if step < 2**-FINEST_SEEN:
        return _top_bits(None, "too fine a grid to see", WORD_BITS)
    measured = -math.log2(step)
    if measured >= _COARSEST_UNEVEN:
        return _top_bits(measured, f"steps of {step:.3g}", int(measured) - _SPARE_BITS)
    if (values := len(np.unique(sample))) * step < _LEAST_FILLED:
        return _top_bits(math.log2(values), f"only {values:,} different numbers", WORD_BITS)
    raise InputError(
        f"its numbers come in steps of {step:.3g} of their range, which is too coarse for a fair "
        "test; that needs 4 decimals or more, or evenly spaced values whose count is a power of 2"
    )


def _binary_grid(some: Uniforms, largest: Uniforms, step: float, bits: int) -> Resolution | None:
    """The resolution, if the numbers lie on some grid of 2^bits points.

    `some` is a part of the sample, `largest` has the distinct numbers of its top quarter, and
    `step` is the least gap between those.
    """
    size, tested = 2**bits, min(bits, WORD_BITS)
    if step * size <= 0.5:  # some neighbours would share a point
        return None
    if step * size >= 1.5 and step >= 2**-FINEST_SEEN:  # a coarser grid, rounded on to this one
        return None
    if _is_whole(some * size):
        return _top_bits(bits, f"multiples of 2^-{bits}", tested)
    if bits > FINEST_SEEN:
        return None
    if bits >= _COARSEST_UNEVEN and _is_whole(largest * size) and _is_filled(largest, size):
        return _top_bits(bits, f"floating point, in steps of up to 2^-{bits}", tested)
    if _is_nearly_whole(some * size - 0.5):
        return _top_bits(bits, f"odd multiples of 2^-{bits + 1}", tested)
    if bits > WORD_BITS:
        return None
    for scale, name in (size, f"2^-{bits}"), (size - 1, f"1/(2^{bits} - 1)"):
        if _is_nearly_whole(some * scale):
            return Resolution(bits, f"multiples of {name}", bits, scale, shift=0.5)
    return None


def _is_filled(largest: Uniforms, size: int) -> bool:
    """Whether the sample's top quarter has no more repeats than a full grid of this size gives.

    Seven decimals that are stored as singles lie on the grid of 2²⁴, but miss two points in five.
    """
    drawn, points = SAMPLE_SIZE / 4, size / 4
    by_chance = drawn + points * math.expm1(-drawn / points)
    return drawn - len(largest) < by_chance + 6 * math.sqrt(by_chance)


def _is_one_short(sample: Uniforms, bits: int) -> bool:
    """Whether a coarse grid lacks just one point, as k/255 does if k is below 255."""
    return bits < _COARSEST_UNEVEN and len(np.unique(sample)) == 2**bits - 1


def _top_bits(measured: float | None, grid: str, bits: int) -> Resolution:
    return Resolution(measured, grid, bits, 2**bits)


def _is_whole(numbers: Uniforms) -> bool:
    return bool((numbers == np.rint(numbers)).all())


def _is_nearly_whole(numbers: Uniforms) -> bool:
    """Division and printing both move a number a little off its grid."""
    return bool((np.abs(numbers - np.rint(numbers)) < 0.2).all())
