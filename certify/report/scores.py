"""What the views of scores share."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

K = TypeVar("K")
T = TypeVar("T")

KEPT, ALGORITHM, OUTDONE, DATA = "green", "bold red", "yellow", "cyan"

CEILING = "a flawless program's score on the rounded data; only luck beats it"


def figure(number: float | None) -> str:
    return "-" if number is None else f"{number:.1f}"


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)
