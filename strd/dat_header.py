"""Search the lines above the data in a .dat file, keeping track of where things stand."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from strd.problem import StrdError

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,9})?")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


@dataclass(frozen=True, slots=True)
class Found:
    """A match, and the number of the line that it is on."""

    line: int
    match: re.Match[str]

    def __getitem__(self, group: int) -> str:
        return self.match[group] or ""


@dataclass(frozen=True, slots=True)
class Header:
    source: str
    lines: list[str]

    def error(self, cause: str, line: int | None = None) -> StrdError:
        place = self.source if line is None else f"{self.source}, line {line}"
        return StrdError(f"{place}: {cause}")

    def find_all(self, pattern: str) -> Iterator[Found]:
        compiled = re.compile(pattern, re.ASCII)
        for number, line in enumerate(self.lines, 1):
            if match := compiled.search(line):
                yield Found(number, match)

    def find(self, pattern: str) -> Found | None:
        return next(self.find_all(pattern), None)

    def require(self, pattern: str, what: str) -> Found:
        found = self.find(pattern)
        if found is None:
            raise self.error(f"cannot find {what}")
        return found

    def paragraph(self, label: str) -> list[str]:
        """The lines from `label` to the next blank one, without the label."""
        found = self.find(f"^{label}(.*)")
        return [found[1], *takewhile(bool, self.lines[found.line :])] if found else []
