"""The rows that a user names in --drop-rows or --keep-rows: by line number, or by a label."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache

from certify.tables.cells import Cell

_SPAN = re.compile(r"\s*(\d{1,18})(?:\s*(-)\s*(\d{1,18})?)?\s*", re.ASCII)


class Picked:
    """Each item is a list of lines such as `5,9-12,40-`, or else a label that a cell must equal."""

    def __init__(self, items: Sequence[str]) -> None:
        self.spans: list[tuple[int, float]] = []
        self.labels: set[str] = set()
        for item in items:
            parts = [_SPAN.fullmatch(part) for part in item.split(",")]
            if not all(parts):
                self.labels.add(item.strip())
                continue
            for first, dash, last in (part.groups() for part in parts if part):
                is_open = dash and not last
                self.spans.append((int(first), math.inf if is_open else int(last or first)))

    def has_line(self, line: int) -> bool:
        return any(first <= line <= last for first, last in self.spans)

    def has_row(self, line: int, cells: Iterable[Cell]) -> bool:
        return self.has_line(line) or not self.labels.isdisjoint(cells)


picked = cache(Picked)


def as_spans(lines: Iterable[int]) -> str:
    """The lines as a user would name them: 5,9-12."""
    runs: list[list[int]] = []
    for line in sorted(set(lines)):
        if runs and runs[-1][-1] == line - 1:
            runs[-1].append(line)
        else:
            runs.append([line])
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
