"""Open a path, a pipe or standard input."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from certify.errors import InputError

_HELD_BYTES = 2**24


def scratch_file() -> BinaryIO:
    return cast(BinaryIO, tempfile.SpooledTemporaryFile(_HELD_BYTES))


@contextmanager
def opened(path: str) -> Iterator[tuple[str, BinaryIO]]:
    """The name to show, and a file that can be read twice. `-` is standard input."""
    if path == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("- reads standard input, but nothing is piped in")
    if "\0" in path:
        raise InputError(f"{path}: a file's name cannot hold a null character")
    source = "standard input" if path == "-" else path
    try:
        with ExitStack() as stack:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
            if path == "-" or not file.seekable():
                copy = stack.enter_context(scratch_file())
                shutil.copyfileobj(file, copy)
                copy.seek(0)
                file = copy
            yield source, file
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}") from None


def read_bytes(path: str) -> tuple[str, bytes]:
    with opened(path) as (source, file):
        return source, file.read()
