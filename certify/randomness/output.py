"""Read a program's output as uniform numbers, and refuse whatever is not."""

import time
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from certify.errors import InputError
from certify.randomness.pipes import Piped
from certify.text import counted, shortened

Uniforms = NDArray[np.float64]

_LONGEST_NUMBER = 2_000  # characters; a double written out in full has under 1,100


class Encoding(StrEnum):
    TEXT = "text"
    DOUBLES = "doubles"
    WORDS = "words"


class RanDry(InputError):
    """A program stopped giving numbers."""


class NumberReader:
    """Reads numbers in [0, 1]; or, if `below` is given, whole numbers that it divides by that."""

    def __init__(self, program: Piped, encoding: Encoding, below: int | None = None) -> None:
        self._program, self._encoding, self._below = program, encoding, below
        self._unparsed = b""
        self._spare: Uniforms = np.empty(0)
        self._count = 0

    def line(self) -> str:
        """A line that comes before the numbers."""
        while b"\n" not in self._unparsed:
            self._unparsed += self._more_bytes()
        line, _, self._unparsed = self._unparsed.partition(b"\n")
        return line.decode(errors="replace").strip()

    def uniforms(self, count: int) -> Uniforms:
        parts, held = [self._spare], len(self._spare)
        while held < count:
            parts.append(self._more_numbers())
            held += len(parts[-1])
        wanted, self._spare = np.split(np.concatenate(parts), [count])
        return wanted

    def _more_numbers(self) -> Uniforms:
        deadline = time.monotonic() + self._program.timeout
        parse = self._parse_text if self._encoding is Encoding.TEXT else self._parse_raw
        while time.monotonic() < deadline:  # blank lines could come for ever
            if len(numbers := parse(self._unparsed + self._more_bytes())):
                self._check(numbers)
                self._count += len(numbers)
                return numbers / float(self._below) if self._below else numbers
        raise self._hung()

    def _more_bytes(self) -> bytes:
        try:
            data = self._program.read()
        except TimeoutError:
            raise self._hung() from None
        if not data:
            ended = f"its output ended after {counted(self._count, 'number')}"
            if complaint := self._program.complaint():
                raise InputError(f"{ended}; {complaint}")
            raise RanDry(ended)
        return data

    def _hung(self) -> InputError:
        return InputError(
            f"after {counted(self._count, 'number')}, it gave none for "
            f"{self._program.timeout:g} s; if it is only slow, raise --timeout"
        )

    def _parse_raw(self, data: bytes) -> Uniforms:
        item = np.dtype("<f8" if self._encoding is Encoding.DOUBLES else "<u4")
        count = len(data) // item.itemsize
        self._unparsed = data[count * item.itemsize :]
        return np.frombuffer(data, item, count).astype(np.float64, copy=False)

    def _parse_text(self, data: bytes) -> Uniforms:
        words = data.split()
        is_cut_short = not data[-1:].isspace() and len(words[-1]) < _LONGEST_NUMBER
        self._unparsed = words.pop() if is_cut_short else b""
        try:
            return np.fromiter(map(float, words), np.float64, len(words))
        except ValueError:
            index = next(i for i, word in enumerate(words) if not _is_number(word))
        text = words[index].decode(errors="replace")
        hint = "" if text.isascii() and text.isprintable() else "; for raw bytes, add --format"
        place = f"item {self._count + index + 1:,} of its output"
        raise InputError(f"{place} is {shortened(text, 30)!r}, which is not a number{hint}")

    def _check(self, numbers: Uniforms) -> None:
        # The upper end is allowed, since a number just below it may be rounded up to it.
        is_good = (numbers >= 0) & (numbers <= float(self._below or 1))
        if self._below:
            is_good &= numbers == np.floor(numbers)
        if is_good.all():
            return
        index = int(is_good.argmin())
        number = float(numbers[index])
        wanted = f"a whole number from 0 to {self._below - 1}" if self._below else "in [0, 1)"
        is_whole = number > 1 and number.is_integer()
        hint = "; for whole numbers, add --below M" if is_whole and not self._below else ""
        place = f"number {self._count + index + 1:,} of its output"
        raise InputError(f"{place} is {number:.16g}, which is not {wanted}{hint}")


def _is_number(word: bytes) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
