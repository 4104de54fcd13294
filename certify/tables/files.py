"""Read a table from a file of any format, which is told by its content and not by its name."""

import hashlib
import io
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from certify.errors import InputError
from certify.tables.arrays import columns_of, table_of_series
from certify.tables.decoding import decode
from certify.tables.delimited import read_delimited
from certify.tables.options import FileOptions
from certify.tables.table import Table
from certify.tables.workbook import read_workbook

NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or an encrypted workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it, or pipe it in and give - as the file",
    b"PAR1": "Parquet; read it with pandas or Polars and use the Python API",
    b"%PDF": "a PDF",
}
_HELD_BYTES = 2**24
_NIST = re.compile(r"^\s*Dataset Name:.*^\s*(Procedure|Stat Category):", re.MULTILINE | re.DOTALL)


@contextmanager
def opened(path: str) -> Iterator[tuple[str, BinaryIO]]:
    """The name to show, and a file that can be read twice. `-` is standard input."""
    if path == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("- reads standard input, but nothing is piped in")
    if "\0" in path:
        raise InputError(f"{path}: a file's name cannot hold a null character")
    source = "standard input" if path == "-" else path
    try:
        with ExitStack() as stack:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
            if path == "-" or not file.seekable():
                copy = stack.enter_context(tempfile.SpooledTemporaryFile(_HELD_BYTES))
                shutil.copyfileobj(file, copy)
                copy.seek(0)
                file = cast(BinaryIO, copy)
            yield source, file
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}") from None


def read_bytes(path: str) -> tuple[str, bytes]:
    with opened(path) as (source, file):
        return source, file.read()


def is_nist(raw: bytes) -> bool:
    head = raw[:20_000].replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", errors="ignore")
    return _NIST.search(head) is not None


def is_text(opening: bytes) -> bool:
    """Whether the file is a text table, as far as its first bytes show."""
    return not (opening.startswith((*_OTHER_FORMATS, _ZIP, NPY)) or is_nist(opening))


def read_table(source: str, raw: bytes, options: FileOptions) -> Table:
    for magic, what in _OTHER_FORMATS.items():
        if raw.startswith(magic):
            raise InputError(f"{source}: this is {what}")
    if raw.startswith(_ZIP):
        table = read_workbook(source, raw, options)
    elif raw.startswith(NPY):
        table = _read_npy(source, raw)
    else:
        text, guessed = decode(source, raw, options)
        table, _ = read_delimited(source, text, options)
        if guessed:
            table.notes.append(f"the text is taken as {guessed}")
    table.sha256, table.options = hashlib.sha256(raw).hexdigest(), options
    return table


def _read_npy(source: str, raw: bytes) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.load(io.BytesIO(raw), allow_pickle=False)
    except Exception as error:  # a damaged header reaches Python's own tokenizer
        cause = str(error)[:80]
        raise InputError(f"{source}: not a readable .npy array of numbers ({cause})") from None
    if not array.nbytes:
        raise InputError(f"{source}: the array is empty")
    try:
        return table_of_series(columns_of(array, "c"), source=source, first_row=1)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
