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

from certify.data.bulk.blocks import NotInBulk
from certify.data.bulk.in_memory import array_selection
from certify.data.bulk.streaming import stream_selection
from certify.data.dataset import Dataset
from certify.data.formula.parser import free_names
from certify.data.numbers import exact_decimal
from certify.data.problems import build, build_from
from certify.data.request import Provenance, Request
from certify.data.selection import Selection
from certify.data.tables.arrays import columns_of
from certify.data.tables.files import NPY, is_nist, is_text, opened, read_bytes, read_table
from certify.data.tables.options import FileOptions
from certify.data.tables.table import Table
from strd import Problem
from strd.dat import parse_dat

LEAST_BYTES = 2**19
"""Below this, a file is read whole before Numba is loaded."""

_ONE_COLUMN_WILL_DO = ("univariate", "pca", "posterior")


def load(path: str, request: Request, options: FileOptions) -> tuple[Dataset, Provenance]:
    """An empty `request.kind` is that of a NIST file, or else univariate."""
    return _load_whole(*read_bytes(path), request, options)


def load_any_size(
    path: str,
    request: Request,
    options: FileOptions,
    executor: Executor | None,
    watch: Callable[[int], AbstractContextManager[Callable[[int], None]]],
) -> tuple[Dataset, Provenance]:
    """Large files come in bulk. `watch` takes the size, and gives what to tell of each read."""
    with opened(path) as (source, file):
        opening, size = file.read(20_000), file.seek(0, os.SEEK_END)
        with suppress(NotInBulk):
            if size < LEAST_BYTES or request.kind == "nonlinear":
                raise NotInBulk
            if is_text(opening):
                informed = _informed(options, request)
                with watch(size) as advance:
                    return build_from(
                        stream_selection(source, file, request, informed, executor, advance)
                    )
            if opening.startswith(NPY) and Path(path).is_file() and path != "-":
                return build_from(_mapped(source, file, request, executor))
        file.seek(0)
        return _load_whole(source, file.read(), request, options)


def _mapped(source: str, file: BinaryIO, request: Request, executor: Executor | None) -> Selection:
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.load(source, mmap_mode="r", allow_pickle=False)
        series = columns_of(np.asarray(array), "c")
    except Exception:  # the ordinary reader says what is wrong
        raise NotInBulk from None
    selection = array_selection(series, request, executor, source=source, first_row=1)
    file.seek(0)
    selection.table.sha256 = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
    return selection


def _load_whole(
    source: str, raw: bytes, request: Request, options: FileOptions
) -> tuple[Dataset, Provenance]:
    if is_nist(raw):
        problem = parse_dat(raw, source=source)
        lines = range(1, problem.n + 1)
        table = Table(
            source, list(problem.columns), list(problem.columns.values()), lines, "observation", "."
        )
        table.sha256 = hashlib.sha256(raw).hexdigest()
        return build(table, _with_the_files_model(request, problem, table))
    request = replace(request, kind=request.kind or "univariate")
    return build(read_table(source, raw, _informed(options, request)), request)


def _informed(options: FileOptions, request: Request) -> FileOptions:
    named = [*request.columns, request.response, request.group, request.weights]
    if request.model and request.starts:
        named += [
            n.strip("`") for n in free_names(request.model) if n not in (*request.starts[0], "pi")
        ]
    wanted = tuple(name for name in named if isinstance(name, str))
    several = (
        request.kind not in _ONE_COLUMN_WILL_DO or len(wanted) > 1 or {"2", "c2"} & set(wanted)
    )
    return replace(options, wanted=wanted, least_columns=2 if several else 1)


def _with_the_files_model(request: Request, problem: Problem, table: Table) -> Request:
    """Whatever the request leaves open."""
    request = replace(request, kind=request.kind or problem.kind)
    if request.kind != problem.kind or request.kind in ("univariate", "correlation"):
        return request
    if request.kind == "pca":
        return replace(request, center=request.center and problem.center)
    if request.kind == "anova":
        return replace(request, group=request.group or 0)
    if request.kind == "linear":
        request = replace(request, response=request.response or 0)
        if request.columns or request.degree > 1 or not request.intercept:
            return request
        table.notes.append("the model is the file's own")
        return replace(request, degree=problem.degree, intercept=problem.intercept)
    starts = [
        {name: exact_decimal(text) for name, text in start.items()} for start in problem.starts
    ]
    return replace(request, model=request.model or problem.formula, starts=request.starts or starts)
