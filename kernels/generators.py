"""Three generators of uniform random numbers: an infamous one, a sound old one and a modern one."""

import operator
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kernels.compiling import compiled

Words = NDArray[np.uint64]


class _Congruential:
    """x ← multiplier × x modulo the modulus, and each number is x / modulus."""

    multiplier: ClassVar[int]
    modulus: ClassVar[int]

    def __init__(self, state: int) -> None:
        self._state = np.array([state], np.uint64)

    def uniforms(self, count: int) -> NDArray[np.float64]:
        """The next numbers of the stream."""
        multiplier, modulus = np.uint64(self.multiplier), np.uint64(self.modulus)
        return _multiples(self._state, multiplier, modulus, _checked(count)) / self.modulus


class Randu(_Congruential):
    """IBM's, of the 1960s. Any three numbers in a row lie on one of 15 planes."""

    multiplier, modulus = 65539, 2**31

    def __init__(self, seed: int) -> None:
        """The state must be odd, so an even seed is raised by 1."""
        super().__init__(operator.index(seed) % self.modulus | 1)


class Ranuni(_Congruential):
    """SAS's, with a multiplier from Fishman and Moore (1982). Its period is 2³¹ − 2."""

    multiplier, modulus = 397204094, 2**31 - 1

    def __init__(self, seed: int) -> None:
        """The state must not be 0, so 1 stands for it."""
        super().__init__(operator.index(seed) % self.modulus or 1)


class Xoshiro256:
    """Blackman and Vigna's xoshiro256**, seeded by SplitMix64. Its period is 2²⁵⁶ − 1."""

    def __init__(self, seed: int) -> None:
        steps = (operator.index(seed) + k * 0x9E3779B97F4A7C15 for k in range(1, 5))
        self._state = np.array(list(map(_mixed, steps)), np.uint64)

    def uniforms(self, count: int) -> NDArray[np.float64]:
        """The next numbers of the stream, each from the top 53 bits of a word."""
        return (_xoshiro_words(self._state, _checked(count)) >> np.uint64(11)) / 2.0**53


def _checked(count: int) -> int:
    if operator.index(count) < 0:
        raise ValueError(f"count must not be negative, not {count}")
    return int(count)


def _mixed(word: int) -> int:
    word %= 2**64
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        word = (word ^ word >> shift) * factor % 2**64
    return word ^ word >> 31


@compiled
def _multiples(state: Words, multiplier: np.uint64, modulus: np.uint64, count: int) -> Words:
    """The state is advanced in place."""
    words = np.empty(count, np.uint64)
    for i in range(count):
        words[i] = state[0] = state[0] * multiplier % modulus
    return words


@compiled
def _xoshiro_words(state: Words, count: int) -> Words:
    """The state is advanced in place."""
    words = np.empty(count, np.uint64)
    a, b, c, d = state
    for i in range(count):
        words[i] = _rotated(b * np.uint64(5), 7) * np.uint64(9)
        a, b, c, d = a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << np.uint64(17)), _rotated(b ^ d, 45)
    state[0], state[1], state[2], state[3] = a, b, c, d
    return words


@compiled
def _rotated(word: Any, places: int) -> Any:
    return (word << np.uint64(places)) | (word >> np.uint64(64 - places))
