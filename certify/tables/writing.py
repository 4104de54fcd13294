"""Write CSV in which a user's text stays text."""

import csv
import io
from collections.abc import Iterable

_RISKY = ("=", "+", "-", "@", "\t", "\r", "'")


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def guarded(label: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. A leading quote stops that."""
    return f"'{label}" if label.startswith(_RISKY) else label


def unguarded(cell: str) -> str:
    return cell.removeprefix("'")
