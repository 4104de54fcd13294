"""Random draws that are the same on every machine: SHAKE-256 and integer arithmetic alone."""

import hashlib
from collections.abc import Sequence
from typing import TypeVar

from gmpy2 import mpq

T = TypeVar("T")


class Draws:
    """A stream of random numbers that depends only on `key` and `replicate`."""

    def __init__(self, *key: object, replicate: int = 1) -> None:
        self.is_first = replicate == 1
        self._key = "/".join(map(str, (*key, replicate)))
        self._count = 0

    def below(self, limit: int) -> int:
        """A whole number, uniform on 0 … limit − 1 to within 2⁻⁶⁴."""
        return int.from_bytes(self._bytes(int(limit).bit_length() // 8 + 9)) % int(limit)

    def sign(self) -> int:
        return 2 * self.below(2) - 1

    def normal(self) -> mpq:
        """The sum of twelve uniform draws, minus 6: mean 0, variance 1, and nearly Gaussian."""
        raw = self._bytes(12 * 8)
        return mpq(sum(int.from_bytes(raw[i : i + 8]) for i in range(0, len(raw), 8)), 2**64) - 6

    def shuffled(self, items: Sequence[T]) -> list[T]:
        result = list(items)
        for i in range(len(result) - 1, 0, -1):
            j = self.below(i + 1)
            result[i], result[j] = result[j], result[i]
        return result

    def _bytes(self, count: int) -> bytes:
        self._count += 1
        return hashlib.shake_256(f"{self._key}#{self._count}".encode()).digest(count)
