"""Where chunks are kept, and how work is spread over them."""

import pickle
import tempfile
import threading
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar

from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import InputError
from certify.progress import stage
from certify.tables.bulk.blocks import Chunk, NotInBulk, unmasked
from certify.workers import spread

R = TypeVar("R")

CHUNK_ROWS = 2**21
_CHUNK_CELLS, _LEAST_SHARE = 2**21, 2**17
_CHANGED = (
    "the arrays have changed since they were first read; large ones are not copied, so pass a "
    "copy, persist a Dask array, or make the certificate again"
)


class Store(ABC):
    """The chunks of one large table, which can be gone through any number of times."""

    executor: Executor | None = None
    """None stands for a thread on each core."""
    totals: Mapping[int, mpq] = {}
    """The sums of any columns that were added up as they were read."""

    @abstractmethod
    def chunks(self) -> Iterator[Chunk]:
        """Every chunk, in the order of the rows."""

    @property
    @abstractmethod
    def chunk_count(self) -> int: ...

    def map(self, work: Callable[[Chunk], R]) -> Iterator[R]:
        """The work's result for each chunk, in order, computed in parallel."""
        return self._counted(spread(work, self.chunks(), self.executor))

    def _counted(self, results: Iterator[R]) -> Iterator[R]:
        with stage("going through the rows", self.chunk_count) as advance:
            for result in results:
                advance(1)
                yield result

    def release(self) -> None:
        """Call on returning to the user, who may then shut the executor or change the arrays."""
        self.executor = None


class Borrowed(Store):
    """The user's arrays, not copied. After `release`, each pass checks that they are unchanged."""

    def __init__(self, arrays: Mapping[int, Any]) -> None:
        self._arrays = arrays
        self.fingerprints: list[int] = []  # one for each chunk, from when it was first read
        self._is_released = False

    def chunks(self) -> Iterator[Chunk]:
        from certify.tables.bulk.survey import fingerprint

        for index, chunk in enumerate(self._pieces()):
            if self._may_have_changed:
                self._require_unchanged(index, fingerprint(chunk))
            yield chunk

    @property
    def chunk_count(self) -> int:
        return len(self._starts)

    def map(self, work: Callable[[Chunk], R]) -> Iterator[R]:
        if not self._may_have_changed:
            yield from self._run(work)
            return
        index, checked = -1, partial(_work_if_unchanged, frozenset(self.fingerprints), work)
        for index, (found, result) in enumerate(self._run(checked)):
            self._require_unchanged(index, found)
            yield result
        if index + 1 < len(self.fingerprints):
            raise InputError(_CHANGED)

    def release(self) -> None:
        super().release()
        self._is_released = True

    @property
    def _may_have_changed(self) -> bool:
        return self._is_released

    def _require_unchanged(self, index: int, found: int) -> None:
        if self.fingerprints[index : index + 1] != [found]:
            raise InputError(_CHANGED)

    def _run(self, work: Callable[[Chunk], R]) -> Iterator[R]:
        return self._counted(spread(work, self._pieces(), self.executor))

    @property
    def _starts(self) -> range:
        n = len(next(iter(self._arrays.values())))
        shared = max(n // 4 + 1, _LEAST_SHARE)  # so that no core is idle on an array of one chunk
        return range(0, n, min(CHUNK_ROWS, _CHUNK_CELLS // len(self._arrays), shared))

    def _pieces(self) -> Iterator[dict[int, NDArray[Any]]]:
        for start in (starts := self._starts):
            yield {key: array[start : start + starts.step] for key, array in self._arrays.items()}


class OnDask(Borrowed):
    """Dask arrays, worked on where they lie by whichever scheduler is in force."""

    def __init__(self, arrays: Mapping[int, Any]) -> None:
        import dask.array

        sizes = next(a.chunks for a in arrays.values() if isinstance(a, dask.array.Array))
        super().__init__({k: dask.array.asarray(a).rechunk(sizes) for k, a in arrays.items()})

    @property
    def _may_have_changed(self) -> bool:
        """Each pass computes the blocks afresh, and what makes them may not be repeatable."""
        return bool(self.fingerprints)

    def _run(self, work: Callable[[Chunk], R]) -> Iterator[R]:
        from dask.base import compute
        from dask.delayed import delayed

        types = {key: array.dtype for key, array in self._arrays.items()}
        tasks = [delayed(partial(_in_pieces, work, types))(part) for part in self._parts()]
        return (result for results in compute(*tasks) for result in results)

    def _pieces(self) -> Iterator[dict[int, NDArray[Any]]]:
        from dask.base import compute

        for part in self._parts():
            yield from Borrowed(_all_unmasked(*compute(part)))._pieces()

    def _parts(self) -> list[dict[int, Any]]:
        # Unoptimised, so that columns cut from one block share the work of making it.
        columns = [array.to_delayed(optimize_graph=False) for array in self._arrays.values()]
        return [dict(zip(self._arrays, part, strict=True)) for part in zip(*columns, strict=True)]


class Spilled(Store):
    """Chunks in a temporary file that has no name, so that nothing is ever left behind."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._places: list[tuple[int, list[int]]] = []
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def add(self, chunk: Chunk) -> None:
        arrays: list[pickle.PickleBuffer] = []  # kept out of the pickle, which would copy them
        rest = pickle.dumps(chunk, protocol=5, buffer_callback=arrays.append)
        parts = [memoryview(rest), *(array.raw() for array in arrays)]
        self._places.append((self._file.seek(0, 2), list(map(len, parts))))
        try:
            for part in parts:
                while part:
                    part = part[self._file.write(part) :]
        except OSError as error:
            advice = "set TMPDIR to a folder with more room"
            raise InputError(f"{tempfile.gettempdir()}: {error.strerror}; {advice}") from None

    @property
    def chunk_count(self) -> int:
        return len(self._places)

    def chunks(self) -> Iterator[Chunk]:
        for start, sizes in self._places:
            with self._lock:
                self._file.seek(start)
                rest, *arrays = map(self._file.read, sizes)
            yield pickle.loads(rest, buffers=arrays)


class Filtered(Store):
    """Another store, less the rows that `sift` removes from each chunk on every pass."""

    def __init__(self, store: Store, sift: Callable[[Chunk], Chunk]) -> None:
        self._store, self._sift, self.executor = store, sift, store.executor

    def chunks(self) -> Iterator[Chunk]:
        return map(self._sift, self._store.chunks())

    @property
    def chunk_count(self) -> int:
        return self._store.chunk_count

    def map(self, work: Callable[[Chunk], R]) -> Iterator[R]:
        return self._store.map(partial(_sift_then_work, self._sift, work))

    def release(self) -> None:
        super().release()
        self._store.release()


def _work_if_unchanged(
    known: frozenset[int], work: Callable[[Chunk], R], chunk: Chunk
) -> tuple[int, Any]:
    """The chunk's fingerprint, and the work's result, or None if the fingerprint is new."""
    from certify.tables.bulk.survey import fingerprint

    found = fingerprint(chunk)
    return found, work(chunk) if found in known else None


def _sift_then_work(sift: Callable[[Chunk], Chunk], work: Callable[[Chunk], R], chunk: Chunk) -> R:
    return work(sift(chunk))


def _in_pieces(
    work: Callable[[Chunk], R], types: Mapping[int, Any], arrays: Mapping[int, Any]
) -> list[R]:
    if any(array.dtype != types[key] for key, array in arrays.items()):
        raise NotInBulk  # Dask takes a type on trust, and what is exact was settled by that type
    return list(map(work, Borrowed(_all_unmasked(arrays)).chunks()))


def _all_unmasked(arrays: Mapping[int, Any]) -> dict[int, NDArray[Any]]:
    """A Dask array's blocks may be masked, whatever the array says of itself."""
    return {key: unmasked(array) for key, array in arrays.items()}
