"""Finds an executor to round an array's entries on.

Entries are computed on demand, possibly after the user's executor has been shut down.
"""

import threading
from concurrent.futures import Executor
from typing import Any

from certify.tables.bulk.columns import Bulk
from certify.tables.bulk.stores import OnDask
from certify.values.decimals import Column


class LentWorkers:
    """The executor that came with a column; or for a Dask array, the `Client` in force."""

    def __init__(self, column: Column) -> None:
        store = column.store if isinstance(column, Bulk) else None
        self._lent = store.executor if store else None
        self._is_on_dask = isinstance(store, OnDask)
        self._lender = threading.get_ident()

    def executor(self) -> Executor | None:
        """The executor if it still accepts work. Otherwise None, which means our own threads."""
        if threading.get_ident() != self._lender:
            return None  # this may be the executor's own thread, which would wait for itself
        try:
            if executor := self._lent or (_of_dask_client() if self._is_on_dask else None):
                executor.submit(int)
        except Exception:  # each library has its own way to say that it has been shut down
            return None
        return executor


def _of_dask_client() -> Executor | None:
    from dask.base import get_scheduler

    client: Any = getattr(get_scheduler(), "__self__", None)
    return client.get_executor(pure=False) if hasattr(client, "get_executor") else None
