"""Tell whoever is watching how far long work has come. With no watcher it costs next to nothing."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Stage:
    description: str
    total: int | None
    """None where the steps cannot be counted beforehand, as in a search."""
    done: int = 0


Watcher = Callable[[Sequence[Stage]], None]
"""It is given the stages under way, the outermost first, whenever any of them changes."""

_watching: ContextVar[tuple[Watcher, list[Stage]] | None] = ContextVar("watching", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Only the work of this thread is watched."""
    token = _watching.set((watcher, []))
    try:
        yield
    finally:
        _watching.reset(token)


@contextmanager
def stage(description: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Gives the function that counts some more steps as done."""
    if (watching := _watching.get()) is None:
        yield lambda _steps: None
        return
    (watcher, stages), own = watching, Stage(description, total)

    def advance(steps: int) -> None:
        own.done += steps
        watcher(stages)

    stages.append(own)
    try:
        watcher(stages)
        yield advance
    finally:
        stages.remove(own)
        watcher(stages)


def tracked(items: Collection[T], description: str) -> Iterator[T]:
    """Yield the items as the steps of a stage."""
    with stage(description, len(items)) as advance:
        for item in items:
            yield item
            advance(1)
