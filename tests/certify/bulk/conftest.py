from contextlib import contextmanager

import pytest

from certify.data import loading
from certify.data.bulk import gathering, in_memory, pieces, stores, streaming


@pytest.fixture
def in_bulk(monkeypatch):
    """Within it, small data take the path of large ones, in chunks of so many rows."""

    @contextmanager
    def forced(rows=97, *, must=True):
        used, choose = [], gathering.BulkSelection.choose_rows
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
                gathering.BulkSelection,
                "choose_rows",
                lambda *a, **k: used.append(True) or choose(*a, **k),
            )
            yield
        assert used or not must

    return forced
