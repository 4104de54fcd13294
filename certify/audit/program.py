"""A program under test. The kernels are scored through this as any other program would be."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from certify.data.dataset import Dataset
from certify.data.numbers import Reading
from certify.scoring.judge import Answer


@dataclass(frozen=True, slots=True)
class Outcome:
    answers: Mapping[str, Answer]
    """By quantity; NaN where the program gave no number."""
    breakdown: str | None = None
    """Why some answers are NaN."""


@dataclass(frozen=True, slots=True)
class Task:
    """A job on which programs are rivals: each is handed the same numbers."""

    title: str
    kind: str
    headline: Callable[[Any], list[str]]
    """The quantities of a dataset by which its programs are summed up."""
    handed: Callable[[Any, Reading], Dataset] = Dataset.read_as
    """Exactly the numbers that the programs get."""
    readings: tuple[Reading, ...] = (Reading.BINARY64, Reading.BINARY32)


@dataclass(frozen=True, slots=True)
class Program:
    name: str
    version: str
    task: Task
    run: Callable[[Any], Outcome]
