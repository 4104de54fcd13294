"""What a user may say about a file, and what the request implies about it."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class FileOptions:
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    skip: int = 0
    encoding: str | None = None
    sheet: str | None = None
    wanted: tuple[str, ...] = ()
    """The column names that were asked for, which help to find the header."""
    least_columns: int = 1
