from contextlib import contextmanager

import pytest

from certify.datasets import loading
from certify.tables.bulk import in_memory, packed_rows, pieces, stores, streaming


@pytest.fixture
def in_bulk(monkeypatch):
    """Within it, small data take the path of large ones, in chunks of so many rows."""

    @contextmanager
    def forced(rows=97, *, must=True):
        used, start = [], packed_rows.PackedRows.__init__
        with monkeypatch.context() as patch:
            patch.setattr(in_memory, "LEAST_ROWS", 20)
            patch.setattr(in_memory, "LEAST_CELLS", 20)
            patch.setattr(stores, "CHUNK_ROWS", rows)
            patch.setattr(loading, "LEAST_BYTES", 1)
            patch.setattr(streaming, "HEAD_LINES", 40)
            patch.setattr(pieces, "PIECE_BYTES", 7 * rows)
            if must:
                patch.setattr(loading, "_load_whole", None)
            patch.setattr(
                packed_rows.PackedRows, "__init__", lambda *a: used.append(True) or start(*a)
            )
            yield
        assert used or not must

    return forced
