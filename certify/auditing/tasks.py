"""The jobs on which programs are rivals. All that take one task are handed the same numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from certify.datasets.dataset import Dataset
from certify.values.formats import Reading


@dataclass(frozen=True, slots=True)
class Task:
    title: str
    kind: str
    headline: Callable[[Any], list[str]]
    """The quantities of a dataset by which its programs are summed up."""
    handed: Callable[[Any, Reading], Dataset] = Dataset.read_as
    """Exactly the numbers that the programs get."""
    optional: tuple[str, ...] = ()
    """Those of the headline that a program which breaks down is not said to have failed at."""
    is_search: bool = False
    """A search stops at its tolerance, and so is judged by whether it got there at all."""
    is_profiled: bool = True
    """Whether its kernels are among those that `profile` runs by default."""


@cache
def task_for_one(kind: str, quantity: str) -> Task:
    """The task under which a program is tabled if it gives no headline quantity."""
    return Task(quantity, kind, lambda _: [quantity])
