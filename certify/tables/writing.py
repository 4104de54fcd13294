"""Write CSV in which a user's text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from certify.text import printable

_RISKY = ("=", "+", "-", "@", "\t", "\r", "'")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def defused(text: str) -> str:
    """The text, with control characters that could steer a terminal or reorder a line escaped."""
    return _CONTROL.sub(lambda found: printable(found[0]), text)


def text_cell(text: str) -> str:
    """A user's text, made safe for both a terminal and a spreadsheet."""
    return guarded(defused(text))


def label_cells(labels: Sequence[str]) -> list[str]:
    """`text_cell` for each label, but keeping distinct labels distinct.

    Escaping can make one label equal to another, and then it gets primes until it is not.
    """
    cells = {label: defused(label) for label in labels}
    taken = set(cells)
    for label in (label for label, cell in cells.items() if cell != label):
        while cells[label] in taken:
            cells[label] += "'"
        taken.add(cells[label])
    return [guarded(cells[label]) for label in labels]


def guarded(label: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. A leading quote stops that."""
    return f"'{label}" if label.startswith(_RISKY) else label


def unguarded(cell: str) -> str:
    """The inverse of `guarded`."""
    return cell.removeprefix("'")
