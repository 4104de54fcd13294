"""A large text file as pieces of UTF-8 that end where lines do."""

import codecs
import hashlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

from certify.errors import InputError
from certify.tables.bulk.blocks import NotInBulk
from certify.tables.options import Interface

PIECE_BYTES = 2**21


class Pieces:
    """Iterating yields the pieces. Afterwards `digest` is the checksum of the file's own bytes."""

    def __init__(
        self,
        source: str,
        file: BinaryIO,
        encoding: str,
        advance: Callable[[int], None],
        interface: Interface,
    ) -> None:
        self._source, self._file, self._advance = source, file, advance
        self._flag = interface.spell("encoding")
        self.encoding = codecs.lookup(encoding).name
        self.digest = hashlib.sha256()
        self.size = PIECE_BYTES

    def __iter__(self) -> Iterator[bytes]:
        _keep_freed_memory()
        rest = b""
        for data in self._utf8():
            # A carriage return at the very end may be half of a pair.
            cut = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
            if cut:
                piece, rest = b"".join((rest, memoryview(data)[:cut])), data[cut:]
                yield _ended(piece)
            elif len(rest := rest + data) > 16 * self.size:
                raise NotInBulk
        if rest := rest.rstrip(b"\x1a"):
            yield _ended(rest)

    def _utf8(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        self._file.seek(0)
        try:
            while data := self._file.read(self.size):
                self.digest.update(data)
                self._advance(len(data))
                as_it_is = self.encoding == "utf-8" and data.isascii() and not decoder.getstate()[0]
                yield data if as_it_is else decoder.decode(data).encode()
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            raise InputError(
                f"{self._source}: it starts as {self.encoding}, but later bytes are not "
                f"({getattr(error, 'reason', error)}); name its encoding with {self._flag}"
            ) from None


def _keep_freed_memory() -> None:
    """Make glibc reuse one piece's memory for the next, and not get it from the system afresh.

    Once a block of under 32 MiB has been freed, glibc keeps up to twice that much free memory. So
    we allocate one and drop it, which costs nothing as it is never touched.
    """
    bytes(30 * 2**20)


def _ended(piece: bytes) -> bytes:
    return piece if piece.endswith(b"\n") else piece + b"\n"
