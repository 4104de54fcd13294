"""From a file and a request to a Dataset. A file in NIST's format brings its own model."""

import hashlib
import os
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from certify import registry
from certify.datasets.dataset import Dataset
from certify.datasets.nist import nist_form
from certify.datasets.posing import dataset_type, options_of, pose
from certify.datasets.request import Provenance, Request
from certify.tables.arrays import columns_of
from certify.tables.bulk.blocks import NotInBulk
from certify.tables.bulk.in_memory import large_arrays
from certify.tables.bulk.streaming import large_text
from certify.tables.files import NPY, is_nist, is_text, opened, read_bytes, read_table
from certify.tables.options import FileOptions
from certify.tables.rows import TableSource
from certify.tables.table import Table
from strd.dat import parse_dat

LEAST_BYTES = 2**19
"""Below this, a file is read whole before Numba is loaded."""


def load(path: str, request: Request, options: FileOptions) -> tuple[Dataset, Provenance]:
    return _load_whole(*read_bytes(path), request, options)


def load_any_size(
    path: str,
    request: Request,
    options: FileOptions,
    executor: Executor | None,
    watch: Callable[[int], AbstractContextManager[Callable[[int], None]]],
) -> tuple[Dataset, Provenance]:
    """As `load`, but in bulk if large. `watch(size)` gives a function to tell of bytes read."""
    with opened(path) as (source, file):
        opening, size = file.read(20_000), file.seek(0, os.SEEK_END)
        in_bulk = size >= LEAST_BYTES and (request.kind is None or request.kind.in_bulk)
        with suppress(NotInBulk):
            if in_bulk and is_text(opening):
                expecting = _with_expectations(options, request)
                with watch(size) as advance:
                    return pose(large_text(source, file, expecting, executor, advance), request)
            if in_bulk and opening.startswith(NPY) and Path(path).is_file() and path != "-":
                return pose(_mapped(source, file, options, executor), request)
        file.seek(0)
        return _load_whole(source, file.read(), request, options)


def _mapped(
    source: str, file: BinaryIO, options: FileOptions, executor: Executor | None
) -> TableSource:
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.load(source, mmap_mode="r", allow_pickle=False)
        series = columns_of(np.asarray(array), "c")
    except Exception:  # the ordinary reader says what is wrong
        raise NotInBulk from None
    found = large_arrays(series, executor, source=source, first_row=1)
    file.seek(0)
    found.table.options = options
    found.table.sha256 = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
    return found


def _load_whole(
    source: str, raw: bytes, request: Request, options: FileOptions
) -> tuple[Dataset, Provenance]:
    if is_nist(raw):
        problem = parse_dat(raw, source=source)
        names, lines = list(problem.columns), range(1, problem.n + 1)
        table = Table(source, names, list(problem.columns.values()), lines, "observation", ".")
        table.is_counted = True
        table.sha256, table.options = hashlib.sha256(raw).hexdigest(), options
        own = registry.kinds()[problem.kind]
        if request.kind in (None, own):
            form = nist_form(own.name)
            request = form.completed(replace(request, kind=own), problem, table.notes)
    else:
        table = read_table(source, raw, _with_expectations(options, request))
    return pose(TableSource.whole(table), request)


def _with_expectations(options: FileOptions, request: Request) -> FileOptions:
    """The options, with what the request implies of the file's header and width."""
    kind = request.kind or registry.default_kind()
    names = [ref for refs in request.columns.values() for ref in refs if isinstance(ref, str)]
    kind_options = options_of(kind, request, options.interface)
    named_by_options = dataset_type(kind.name).names_in(kind_options)
    needs_several = sum(role.least for role in kind.roles) > 1 or bool(named_by_options)
    names_several = len(names) > 1 or "2" in names or "c2" in names
    least = 2 if needs_several or names_several else 1
    return replace(options, wanted=(*names, *named_by_options), least_columns=least)
