"""Show how far long work has come: as bars on a terminal, and elsewhere as a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

from certify.progress import Stage, watched_by
from certify.report.terminal import console, plain_table, tell
from certify.text import printable

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.live import Live

SECONDS_BEFORE_BARS = 0.5
SECONDS_BETWEEN_LINES = 5.0
_MOST_BARS = 3


@contextmanager
def progress_shown() -> Iterator[None]:
    bars = _Bars()
    try:
        with watched_by(bars.follow if sys.stderr and sys.stderr.isatty() else _lines()):
            yield
    finally:
        bars.close()


def _lines() -> Callable[[Sequence[Stage]], None]:
    last = time.monotonic()

    def follow(stages: Sequence[Stage]) -> None:
        nonlocal last
        if stages and time.monotonic() - last > SECONDS_BETWEEN_LINES:
            tell(", ".join(map(_in_words, stages[:_MOST_BARS])))
            last = time.monotonic()

    return follow


def _in_words(stage: Stage) -> str:
    return f"{stage.description} ({count})" if (count := _count(stage)) else stage.description


def _count(stage: Stage) -> str:
    """The step that is under way, or the share of many that is done."""
    if not stage.total:
        return f"{stage.done:,} so far" if stage.done else ""
    if stage.total < 1000:
        return f"{min(stage.done + 1, stage.total)} of {stage.total}"
    return f"{min(100 * stage.done // stage.total, 100)}%"


class _Bars:
    """Progress bars, which rich draws in a thread. They vanish whenever no stage is under way."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._stages: Sequence[Stage] = ()
        self._live: Live | None = None
        self._is_closed = False

    def close(self) -> None:
        """Stop for good. After an error, a suspended generator may still report a stage later."""
        self.follow(())
        self._is_closed = True

    def follow(self, stages: Sequence[Stage]) -> None:
        self._stages = stages
        if stages and not self._live and not self._is_closed:
            from rich.live import Live

            self._live = Live(
                console=console(stderr=True),
                get_renderable=self._drawn,
                transient=True,
                redirect_stdout=False,
            )
            self._live.start()
        elif self._live and not stages:
            self._live.stop()
            self._live = None

    def _drawn(self) -> "RenderableType":
        from rich.progress_bar import ProgressBar

        table, seconds = plain_table(header=False), time.monotonic() - self._start
        for _ in range(4):
            table.add_column(no_wrap=True)
        shown = self._stages[:_MOST_BARS] if seconds > SECONDS_BEFORE_BARS else ()
        for depth, stage in enumerate(shown):
            clock = "" if depth else str(timedelta(seconds=int(seconds)))
            bar = ProgressBar(stage.total, stage.done, width=20)
            table.add_row(clock, bar, _count(stage), printable(stage.description))
        return table
