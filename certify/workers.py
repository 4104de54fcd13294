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
from contextlib import contextmanager
from contextvars import Context
from functools import cache, partial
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
    """Map on the executor, or else on a thread for each core, holding few items at a time.

    The caller's thread is one of those, since to wake it would cost more than a short task does.
    """
    pending: deque[tuple[Future[R], T]] = deque()
    is_over = threading.Event()
    task = work if executor else partial(_unless_over, is_over, work)

    def next_result() -> R:
        # Until the oldest task is done, take over any that no thread has started.
        for place in range(0 if executor else len(pending)):
            future, item = pending[place]
            if not pending[0][0].done() and future.cancel():
                pending[place] = _done_here(work, item), item
        return pending.popleft()[0].result()

    pool, most = executor or _threads(os.getpid()), 2 * cores()
    try:
        for item in items:
            pending.append((pool.submit(task, item), item))
            if len(pending) > most:
                yield next_result()
        while pending:
            yield next_result()
    finally:
        is_over.set()
        for future, _ in pending:
            future.cancel()


@cache
def _threads(_process: int) -> Executor:
    """The shared pool, kept because threads are slow to start.

    It is keyed by process ID, since a forked child inherits none of the threads.
    """
    return ThreadPoolExecutor(max(cores() - 1, 1), "certify")


def _done_here(work: Callable[[T], R], item: T) -> Future[R]:
    """Do the work on this thread as a worker would: in a fresh context, with any error deferred."""
    future: Future[R] = Future()
    try:
        future.set_result(Context().run(work, item))
    except Exception as error:
        future.set_exception(error)
    return future


def _unless_over(is_over: threading.Event, work: Callable[[T], R], item: T) -> R:
    """A thread cannot be interrupted, so it gives up when it next reports progress."""

    def watcher(_stages: object) -> None:
        if is_over.is_set():
            raise CancelledError

    with watched_by(watcher):
        return work(item)


@contextmanager
def processes(jobs: int) -> Iterator[Executor | None]:
    """A pool of processes, which are killed if the block fails; or None for one job."""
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
