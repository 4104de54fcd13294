"""From a file and a request to a Dataset. A file in NIST's format brings its own model."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import replace

from certify import registry
from certify.datasets.dataset import Dataset
from certify.datasets.nist import nist_form
from certify.datasets.posing import dataset_type, options_of, pose
from certify.datasets.request import Provenance, Request
from certify.progress import stage
from certify.tables.bulk.blocks import NotInBulk
from certify.tables.bulk.streaming import large_text
from certify.tables.files.reading import DataFile, data_file
from certify.tables.files.signatures import ARRAYS, Format
from certify.tables.options import FileOptions
from certify.tables.rows import TableSource
from certify.tables.table import Table
from strd.dat import parse_dat

LEAST_BYTES = 2**19
"""Below this, a text is read whole, and no loop has to be compiled."""


def load(path: str, request: Request, options: FileOptions) -> tuple[Dataset, Provenance]:
    """The dataset in a file, with every cell held in memory, and the record of how it was read."""
    with _file_for(path, request, options) as file:
        return _load_whole(file, request)


def load_any_size(
    path: str, request: Request, options: FileOptions, executor: Executor | None = None
) -> tuple[Dataset, Provenance]:
    """As `load`, but a large file is read in chunks where its kind and its content allow."""
    with _file_for(path, request, options) as file:
        in_bulk = request.kind is None or request.kind.in_bulk
        with suppress(NotInBulk):
            if in_bulk and file.format is Format.TEXT and file.size >= LEAST_BYTES:
                with stage("reading", file.size) as advance:
                    text = large_text(file.source, file.content, file.options, executor, advance)
                    return _posed(file, text, request)
            if in_bulk and file.format in ARRAYS:
                return _posed(file, file.large_arrays(executor), request)
        return _load_whole(file, request)


@contextmanager
def _file_for(path: str, request: Request, options: FileOptions) -> Iterator[DataFile]:
    with data_file(path, options) as file:
        if file.format is not Format.NIST:
            file.options = _with_expectations(options, request)
        yield file


def _load_whole(file: DataFile, request: Request) -> tuple[Dataset, Provenance]:
    if file.format is not Format.NIST:
        return _posed(file, TableSource.whole(file.table()), request)
    problem = parse_dat(file.read(), source=file.source)
    names, lines = list(problem.columns), range(1, problem.n + 1)
    table = Table(file.source, names, list(problem.columns.values()), lines, "observation", ".")
    table.is_counted, table.options = True, file.options
    own = registry.kinds()[problem.kind]
    if request.kind in (None, own):
        request = nist_form(own.name).completed(replace(request, kind=own), problem, table.notes)
    return _posed(file, TableSource.whole(table), request)


def _posed(file: DataFile, source: TableSource, request: Request) -> tuple[Dataset, Provenance]:
    source.table.notes[:0] = file.notes
    for doubt in file.doubts:
        source.table.doubt(doubt)
    dataset, provenance = pose(source, request)
    has_checksum = (
        provenance.sha256 and file.content is file.given
    )  # as a text is, while it streams
    return dataset, provenance if has_checksum else replace(provenance, sha256=file.sha256)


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
