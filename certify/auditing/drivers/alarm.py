"""A time limit for a call in this process. It cannot stop a loop in compiled code."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

_AGAIN = 0.1  # seconds until it is raised again, in case the call swallows it


class Late(BaseException):
    """The time ran out. It is a BaseException, so that `except Exception` lets it through."""


def _ring(*_: object) -> NoReturn:
    raise Late


@contextmanager
def alarm() -> Iterator[Callable[[float], object]]:
    """Yield a function that arranges for `Late` to be raised after some seconds; 0 cancels it.

    It does nothing on Windows, or outside the main thread.
    """
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield lambda _: None
        return
    (earlier, interval), began = signal.setitimer(signal.ITIMER_REAL, 0), time.monotonic()
    handler = signal.signal(signal.SIGALRM, _ring)
    try:
        yield lambda seconds: signal.setitimer(signal.ITIMER_REAL, seconds, _AGAIN)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)
        if earlier:  # restore a timer that was already running, such as a test runner's
            left = earlier - (time.monotonic() - began)
            signal.setitimer(signal.ITIMER_REAL, max(left, 1e-3), interval)
