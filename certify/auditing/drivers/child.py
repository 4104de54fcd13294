"""Run a child process under a time-out, and leave nothing of it behind."""

import os
import queue
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from certify.errors import InputError

_LONGEST_LINE = 2**26
_BACKLOG = 1_000  # lines; a child that floods its output then waits for us


def supervise(
    command: Sequence[str],
    scratch: Path,
    on_line: Callable[[str], object],
    *,
    timeout: float,
    start_up: float = 0,
    stdin: Path | None = None,
    variables: Mapping[str, str] | None = None,
) -> str | None:
    """What went wrong, if anything did. The clock restarts whenever `on_line` reports progress."""
    errors = scratch / "stderr"
    with errors.open("wb") as stderr, Path(stdin or os.devnull).open("rb") as source:
        try:
            child = subprocess.Popen(
                command,
                stdin=source,
                stdout=subprocess.PIPE,
                stderr=stderr,
                env={**os.environ, "TMPDIR": str(scratch), **(variables or {})},
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            why = getattr(error, "strerror", error)
            raise InputError(f"cannot run {command[0]}: {why}") from None
    assert child.stdout is not None
    lines: queue.Queue[bytes] = queue.Queue(_BACKLOG)
    stopped = threading.Event()
    threading.Thread(target=_pump, args=(child.stdout, lines, stopped), daemon=True).start()
    try:
        in_time = _follow(child, lines, on_line, timeout, start_up)
    finally:
        stopped.set()
        _end(child)
    if not in_time:
        return f"it gave no answer within {timeout:g} s"
    if child.returncode == 0:
        return None
    code = child.returncode
    how = f"was ended by signal {-code}" if code < 0 else f"exited with {code}"
    last = _last_line(errors)
    return f"it {how}: {last}" if last else f"it {how}"


def _follow(
    child: "subprocess.Popen[bytes]",
    lines: "queue.Queue[bytes]",
    on_line: Callable[[str], object],
    timeout: float,
    start_up: float,
) -> bool:
    """Pass on the child's lines, and say whether it ended in time."""
    deadline = time.monotonic() + timeout + start_up
    while time.monotonic() < deadline:
        if child.poll() is not None:
            _end(child)  # whatever it started may still hold the pipe open
        try:
            line = lines.get(timeout=0.05)
        except queue.Empty:
            continue
        if not line:
            with suppress(subprocess.TimeoutExpired):
                child.wait(max(deadline - time.monotonic(), 0.05))
            break
        if on_line(line.decode(errors="replace")):
            deadline = time.monotonic() + timeout
    return child.poll() is not None


def _pump(pipe: IO[bytes], lines: "queue.Queue[bytes]", stopped: threading.Event) -> None:
    with pipe:
        line = b"\n"
        while line and not stopped.is_set():
            line = pipe.readline(_LONGEST_LINE)
            while not stopped.is_set():
                with suppress(queue.Full):
                    lines.put(line, timeout=0.05)
                    break


def _end(child: "subprocess.Popen[bytes]") -> None:
    with suppress(ProcessLookupError, PermissionError):
        if hasattr(os, "killpg"):
            os.killpg(child.pid, signal.SIGKILL)
        else:
            child.kill()
    child.wait()


def _last_line(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2000, 0))
        lines = file.read().decode(errors="replace").strip().splitlines()
    return lines[-1].strip()[:200] if lines else ""
