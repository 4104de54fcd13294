"""Spread independent pieces of work over processes or threads, keeping their order."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TypeVar

from certify.errors import InputError
from certify.progress import watched_by

T = TypeVar("T")
R = TypeVar("R")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def mapped(work: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Map over processes and not threads, since python-flint has one precision per process."""
    with processes(jobs) as pool:
        yield from pool.map(work, items) if pool else map(work, items)


def spread(work: Callable[[T], R], items: Iterable[T], executor: Executor | None) -> Iterator[R]:
    """Map on the executor, or else on a thread for each core, holding few items at a time."""
    pending: deque[Future[R]] = deque()
    is_over = threading.Event()
    task = work if executor else partial(_unless_over, is_over, work)
    with nullcontext(executor) if executor else ThreadPoolExecutor(cores()) as pool:
        try:
            for item in items:
                pending.append(pool.submit(task, item))
                if len(pending) > 2 * cores():
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            is_over.set()
            for future in pending:
                future.cancel()


def _unless_over(is_over: threading.Event, work: Callable[[T], R], item: T) -> R:
    """A thread cannot be interrupted, so it gives up when it next reports progress."""

    def watcher(_stages: object) -> None:
        if is_over.is_set():
            raise CancelledError

    with watched_by(watcher):
        return work(item)


@contextmanager
def processes(jobs: int) -> Iterator[Executor | None]:
    """A pool that dies with the work; or None for one job."""
    if jobs == 1:
        yield None
        return
    others = set(multiprocessing.active_children())
    ignore_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), ignore_interrupts)
    try:
        yield pool
    except BrokenExecutor:
        message = "a worker was killed, perhaps for want of memory; try fewer --jobs"
        raise InputError(message) from None
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
