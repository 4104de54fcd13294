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

from certify.auditing.program import no_answer
from certify.errors import InputError

_LONGEST_LINE = 2**26
_BACKLOG = 1_000  # lines; a child that floods its output then waits for us


class Child:
    """A running program, whose lines of output can be followed."""

    def __init__(
        self,
        command: Sequence[str],
        scratch: Path,
        stdin: IO[bytes] | int,
        variables: Mapping[str, str] | None = None,
    ) -> None:
        self._scratch = scratch
        self._process = launch(command, scratch, stdin, variables)
        self._lines: queue.Queue[bytes] = queue.Queue(_BACKLOG)
        self._stopped = threading.Event()
        pumped = self._process.stdout, self._lines, self._stopped
        threading.Thread(target=_pump, args=pumped, daemon=True).start()

    @property
    def is_running(self) -> bool:
        return not self._stopped.is_set() and self._process.poll() is None

    def send(self, line: str) -> None:
        """Write a line to its input, which must be a pipe. If it has ended, `follow` says why."""
        assert self._process.stdin is not None
        with suppress(OSError):
            os.write(self._process.stdin.fileno(), os.fsencode(line) + b"\n")

    def follow(
        self,
        on_line: Callable[[str], object],
        timeout: float,
        start_up: float = 0,
        is_done: Callable[[], bool] = lambda: False,
    ) -> str | None:
        """Pass each line of output to `on_line`, and return what went wrong, if anything did.

        The time-out restarts whenever `on_line` returns true. The program is then ended, unless
        `is_done` says that it has answered everything and may wait for more.
        """
        try:
            in_time = self._pass_on(on_line, timeout, start_up, is_done)
        finally:
            if not is_done():
                self.end()
        if not in_time:
            return no_answer(timeout)
        return complaint(self._process, self._scratch)

    def end(self) -> None:
        if not self._stopped.is_set():
            self._stopped.set()
            end_group(self._process)
            if self._process.stdin:
                self._process.stdin.close()

    def _pass_on(
        self,
        on_line: Callable[[str], object],
        timeout: float,
        start_up: float,
        is_done: Callable[[], bool],
    ) -> bool:
        """Pass on the lines, and say whether it finished in time."""
        process, deadline = self._process, time.monotonic() + timeout + start_up
        while time.monotonic() < deadline:
            if process.poll() is not None:
                end_group(process)  # whatever it started may still hold the pipe open
            try:
                line = self._lines.get(timeout=0.05)
            except queue.Empty:
                continue
            if not line:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(deadline - time.monotonic(), 0.05))
                break
            if on_line(line.decode(errors="replace")):
                if is_done():
                    return True
                deadline = time.monotonic() + timeout
        return process.poll() is not None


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
    """Run a program to its end, as `Child.follow` does."""
    with Path(stdin or os.devnull).open("rb") as source:
        child = Child(command, scratch, source, variables)
    return child.follow(on_line, timeout, start_up)


def launch(
    command: Sequence[str],
    scratch: Path,
    stdin: IO[bytes] | int,
    variables: Mapping[str, str] | None = None,
) -> "subprocess.Popen[bytes]":
    """Start a program in a group of its own, for `end_group` to end."""
    with (scratch / "stderr").open("wb") as stderr:
        try:
            return subprocess.Popen(
                command,
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=stderr,
                env={**os.environ, "TMPDIR": str(scratch), **(variables or {})},
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            why = getattr(error, "strerror", error)
            raise InputError(f"cannot run {command[0]}: {why}") from None


def complaint(child: "subprocess.Popen[bytes]", scratch: Path) -> str | None:
    """How a launched program ended, if it ended badly."""
    if not (code := child.returncode):
        return None
    how = f"was ended by signal {-code}" if code < 0 else f"exited with {code}"
    last = _last_line(scratch / "stderr")
    return f"it {how}: {last}" if last else f"it {how}"


def _pump(pipe: IO[bytes], lines: "queue.Queue[bytes]", stopped: threading.Event) -> None:
    """Queue the pipe's lines, and then an empty one to mark its end."""
    with pipe:
        line = b"\n"
        while line and not stopped.is_set():
            line = pipe.readline(_LONGEST_LINE)
            while not stopped.is_set():
                with suppress(queue.Full):
                    lines.put(line, timeout=0.05)
                    break


def end_group(child: "subprocess.Popen[bytes]") -> None:
    """Kill a launched program and every process that it started."""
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
