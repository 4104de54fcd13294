"""Tell whoever is watching how far long work has come. With no watcher it costs next to nothing."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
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
    with _under_way(own := Stage(description, total)) as report:

        def advance(steps: int) -> None:
            own.done += steps
            report()

        report()
        yield advance


def tracked(items: Collection[T], description: str | Callable[[T], str]) -> Iterator[T]:
    """Yield the items as the steps of a stage, which may be described afresh for each."""
    own = Stage(description if isinstance(description, str) else "", len(items))
    with _under_way(own) as report:
        for own.done, item in enumerate(items):
            if not isinstance(description, str):
                own.description = description(item)
            report()
            yield item


@contextmanager
def _under_way(own: Stage) -> Iterator[Callable[[], None]]:
    """Gives the function that tells the watcher of a change."""
    if (watching := _watching.get()) is None:
        yield lambda: None
        return
    watcher, stages = watching
    stages.append(own)
    try:
        yield partial(watcher, stages)
    finally:
        stages.remove(own)
        watcher(stages)
