"""Time a piece of work beside its peer, in turns, so that both meet the same machine."""

import subprocess
import sys
import time
from collections.abc import Callable

ROUNDS = 9
PATIENCE = 8  # seconds, after which no new round is begun


def best_seconds(*works: Callable[[], object]) -> list[float]:
    """The quickest run of each."""
    times: list[list[float]] = [[] for _ in works]
    while len(times[0]) < ROUNDS and sum(map(sum, times)) < PATIENCE:
        for work, own in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return list(map(min, times))


def python(*arguments: str) -> str:
    """What a new Python prints. A wrong answer from `certify` exits non-zero, and raises here."""
    command = [sys.executable, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout
