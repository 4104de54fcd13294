"""Exchange bytes with a program, with a limit on every wait, and end its processes afterwards."""

import os
import selectors
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from certify.auditing.drivers.child import complaint, end_group, launch

_MOST_BYTES_READ = 2**16
_SECONDS_TO_EXIT = 1.0


class Piped:
    """A running program. A wait of over `timeout` seconds for it raises TimeoutError."""

    def __init__(self, process: "subprocess.Popen[bytes]", scratch: Path, timeout: float) -> None:
        self._process, self._scratch, self.timeout = process, scratch, timeout

    def read(self) -> bytes:
        """Some more of its output, which is empty only at the end."""
        assert self._process.stdout is not None
        self._wait_for(self._process.stdout, selectors.EVENT_READ)
        return os.read(self._process.stdout.fileno(), _MOST_BYTES_READ)

    def write(self, data: bytes) -> bool:
        """Send the data. False means that the program has stopped reading."""
        assert self._process.stdin is not None
        pipe, rest = self._process.stdin, memoryview(data)
        os.set_blocking(pipe.fileno(), False)
        while rest:
            self._wait_for(pipe, selectors.EVENT_WRITE)
            try:
                rest = rest[os.write(pipe.fileno(), rest) :]
            except BrokenPipeError:
                return False
        return True

    def complaint(self) -> str | None:
        """Once its output has ended: what went wrong, if it says that anything did."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_EXIT)
        return complaint(self._process, self._scratch)

    def _wait_for(self, pipe: IO[bytes], event: int) -> None:
        with selectors.SelectSelector() as selector:
            selector.register(pipe, event)
            if not selector.select(self.timeout):
                raise TimeoutError


@contextmanager
def piped(
    command: Sequence[str],
    *,
    timeout: float,
    is_fed: bool = False,
    variables: Mapping[str, str] | None = None,
) -> Iterator[Piped]:
    stdin = subprocess.PIPE if is_fed else subprocess.DEVNULL
    with (
        TemporaryDirectory(prefix="certify-", ignore_cleanup_errors=True) as scratch,
        launch(command, Path(scratch), stdin, variables) as process,
    ):
        try:
            yield Piped(process, Path(scratch), timeout)
        finally:
            end_group(process)
