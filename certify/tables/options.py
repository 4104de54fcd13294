"""What a user may say about a file, and how to word the advice to say more."""

import json
from dataclasses import dataclass
from enum import Enum, auto


class Interface(Enum):
    """Where the user states a problem."""

    COMMAND = auto()
    MANIFEST = auto()
    PYTHON = auto()

    def spell(self, key: str, value: object = None) -> str:
        """A setting as it is written there: `--skip 2`, `skip = 2` or `skip=2`."""
        if self is Interface.COMMAND:
            flag = ("--no-" if value is False else "--") + key.replace("_", "-")
            return flag if isinstance(value, bool | None) else f"{flag} {value}"
        if value is None:
            return key
        return f"{key}={value!r}" if self is Interface.PYTHON else f"{key} = {json.dumps(value)}"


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
    interface: Interface = Interface.COMMAND
