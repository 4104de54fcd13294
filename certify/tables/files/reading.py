"""A table from a file of any format, whole or in bulk."""

import hashlib
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO, cast

from certify.errors import InputError
from certify.tables.arrays import Series, table_of_series
from certify.tables.bulk.in_memory import large_arrays
from certify.tables.delimited.decoding import decode, is_partly_utf8
from certify.tables.delimited.reading import read_delimited
from certify.tables.files.binary import columns_in
from certify.tables.files.opening import opened
from certify.tables.files.packing import unpacked
from certify.tables.files.signatures import ARRAYS, PACKED, WORKBOOKS, Format, format_of
from certify.tables.options import FileOptions
from certify.tables.rows import TableSource
from certify.tables.table import Table
from certify.tables.workbooks.reading import read_workbook


@dataclass
class DataFile:
    """An open file whose format is known, and which can be read more than once."""

    source: str
    given: BinaryIO
    content: BinaryIO
    """The file as it was given, or else what was packed in it."""
    format: Format
    options: FileOptions
    path: Path | None = None
    """Where the content lies, if it is a plain file."""
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        return self.content.seek(0, os.SEEK_END)

    @cached_property
    def sha256(self) -> str:
        self.given.seek(0)
        return hashlib.file_digest(cast(BufferedIOBase, self.given), "sha256").hexdigest()

    def read(self) -> bytes:
        self.content.seek(0)
        raw = self.content.read()
        if self.content is self.given:  # so that the checksum is of the very bytes that are used
            self.sha256 = hashlib.sha256(raw).hexdigest()
        return raw

    def table(self) -> Table:
        if self.format in WORKBOOKS:
            return read_workbook(self.source, self.read(), self.format, self.options)
        if self.format in ARRAYS:
            return self._adopted(table_of_series(self._columns[0], source=self.source, first_row=1))
        text, guessed = decode(self.source, raw := self.read(), self.options)
        table, _ = read_delimited(self.source, text, self.options)
        if guessed and is_partly_utf8(raw):
            cure = f"save it in one encoding, or add {table.spell('encoding', guessed)}"
            table.doubt(f"the text is partly UTF-8, so one label may be read as two; {cure}")
        elif guessed:
            table.notes.append(f"the text is taken as {guessed}")
        return table

    def large_arrays(self, executor: Executor | None) -> TableSource:
        found = large_arrays(self._columns[0], executor, source=self.source, first_row=1)
        self._adopted(found.table)
        return found

    @cached_property
    def _columns(self) -> tuple[list[Series], list[str]]:
        self.content.seek(0)
        return columns_in(self.source, self.content, self.format, self.options, self.path)

    def _adopted(self, table: Table) -> Table:
        """The table of arrays, given this file's options and told which columns were an index."""
        table.options = self.options
        table.indexes = {j for j, name in enumerate(table.names) if name in self._columns[1]}
        return table


@contextmanager
def data_file(path: str, options: FileOptions) -> Iterator[DataFile]:
    with opened(path) as (source, given), ExitStack() as stack:
        found = DataFile(source, given, given, outer := format_of(source, given), options)
        if outer in PACKED or (outer is Format.NPZ and options.member is not None):
            found.content, note = stack.enter_context(unpacked(source, given, outer, options))
            found.format, found.notes = format_of(source, found.content), [note]
            if found.format in PACKED:
                raise InputError(f"{source}: it is packed twice; unpack it once first")
        elif path != "-" and Path(path).is_file():
            found.path = Path(path)
        ignored = {
            "sheet": options.sheet is not None and found.format not in WORKBOOKS,
            "member": options.member is not None and outer not in (Format.ZIP, Format.NPZ),
            "skip": options.skip > 0 and found.format in (*ARRAYS, Format.NIST),
        }
        for key in filter(ignored.get, ignored):
            found.doubts.append(f"{options.interface.spell(key)} has no effect on such a file")
        yield found
