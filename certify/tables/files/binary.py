"""Columns that were stored with their types: by NumPy, or as Parquet or Feather."""

import warnings
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from certify.errors import InputError
from certify.tables.arrays import Series, columns_of
from certify.tables.files import packing
from certify.tables.files.signatures import Format
from certify.tables.options import FileOptions
from certify.text import listed


def columns_in(
    source: str, file: BinaryIO, stored: Format, options: FileOptions, path: Path | None
) -> tuple[list[Series], list[str]]:
    """The columns, and the names of any that were an index in pandas.

    `path` is where the file lies, if it can be mapped from there.
    """
    what = f".{stored} array of numbers" if stored in (Format.NPY, Format.NPZ) else f"{stored} file"
    indexes = []
    try:
        with warnings.catch_warnings(action="ignore"):
            if stored is Format.NPY:
                found = _npy(source, file, path)
            elif stored is Format.NPZ:
                found = _npz(source, file, options)
            else:
                found = _arrow(source, file, stored)
                indexes = list((found.schema.pandas_metadata or {}).get("index_columns", []))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged header reaches as far as Python's own tokenizer
        raise InputError(f"{source}: not a readable {what} ({str(error)[:80]})") from None
    try:
        return columns_of(found, "c"), indexes
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _npy(source: str, file: BinaryIO, path: Path | None) -> Any:
    array = np.asarray(np.load(path or file, mmap_mode="r" if path else None, allow_pickle=False))
    if not array.nbytes:
        raise InputError(f"{source}: the array is empty")
    return array


def _npz(source: str, file: BinaryIO, options: FileOptions) -> Any:
    """Its one array, or several flat ones of one length as columns."""
    with zipfile.ZipFile(file) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > packing.MAX_UNPACKED_BYTES:
            raise packing.too_large(source)
    file.seek(0)
    with np.load(file, allow_pickle=False) as archive:
        arrays = dict(archive)
    shapes = {array.shape for array in arrays.values()}
    if (
        len(shapes) == 1
        and len(shapes.pop()) == 1
        and not any(a.dtype.names for a in arrays.values())
    ):
        return arrays
    if len(arrays) == 1:
        return arrays.popitem()[1]
    cure = f"name one with {options.interface.spell('member')}: {listed(list(arrays))}"
    raise InputError(f"{source}: its arrays are not the columns of one table; {cure}")


def _arrow(source: str, file: BinaryIO, stored: Format) -> Any:
    try:
        import pyarrow as pa
        from pyarrow import feather, parquet
    except ImportError:
        cure = "install it with: pip install 'certify[parquet]'"
        raise InputError(f"{source}: reading {stored} needs pyarrow; {cure}") from None

    opening = file.read(4)
    file.seek(0)
    if opening == b"FEA1":  # the first version, which is never compressed
        return feather.read_table(file, use_threads=False)
    if stored is Format.PARQUET:
        reader = parquet.ParquetFile(file)
        schema, batches = reader.schema_arrow, reader.iter_batches(use_threads=False)
    elif opening == b"ARRO":
        reader = pa.ipc.open_file(file)
        schema, batches = reader.schema, map(reader.get_batch, range(reader.num_record_batches))
    else:
        batches = pa.ipc.open_stream(file)
        schema = batches.schema
    kept, size = [], 0
    for batch in batches:
        if (size := size + batch.nbytes) > packing.MAX_UNPACKED_BYTES:
            raise packing.too_large(source)
        kept.append(batch)
    table = pa.Table.from_batches(kept, schema)
    table.validate(full=True)
    return table
