"""What a user may say about a file, and how to word the advice to say more.

Flags and manifest keys follow from `FileOptions`. Help imports this, so it loads no library.
"""

import json
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import Any

from certify.errors import InputError

SPACES, ALIGNED, NONE = "space", "aligned", "none"
"""The delimiters that are not one character: any run of blanks; a tab or two or more spaces, so
that a cell can hold single spaces; and none at all, for a table of one column."""


def is_explicit(delimiter: str) -> bool:
    """Whether the cells have explicit boundaries, such as commas, and not just blanks between."""
    return delimiter not in (SPACES, ALIGNED, NONE)


class Interface(Enum):
    """Where the user states a problem."""

    COMMAND = auto()
    MANIFEST = auto()
    PYTHON = auto()

    def spell(self, key: str, value: object = None) -> str:
        """A setting as it is written there: `--skip 2`, `skip = 2` or `skip=2`.

        One item of a setting that may be repeated is given as a list of one.
        """
        if self is Interface.COMMAND:
            flag = ("--no-" if value is False else "--") + key.replace("_", "-")
            if isinstance(value, bool | None):
                return flag
            text = shlex.quote(str(value[0] if isinstance(value, list) else value))
            return f"{flag}={text}" if text.startswith("-") else f"{flag} {text}"
        if value is None:
            return key
        return (
            f"{key}={value!r}"
            if self is Interface.PYTHON
            else f"{key} = {json.dumps(value, ensure_ascii=False)}"
        )


@dataclass(frozen=True, slots=True)
class FileSetting:
    """How a user gives one field of `FileOptions`."""

    type: type
    """bool; int, from 0; str, one of any `choices`; or list, for text that may be repeated."""
    metavar: str | None
    help: str
    choices: tuple[str, ...] = ()
    parse: Callable[[str], str] = str
    """Checks a text and returns its standard form. Parsing that form again must not change it."""
    shorthands: Mapping[str, str] = field(default_factory=dict)
    """Other spellings that the command line takes, in any case."""

    def checked(self, value: Any) -> Any:
        """The field's value, given one of the right type. The caller adds the key to errors."""
        if self.type is list:
            return tuple(map(self.parse, value))
        if self.type is int and value < 0:
            raise InputError("cannot be negative")
        if self.choices and value not in self.choices:
            raise InputError(f"must be {' or '.join(map(repr, self.choices))}")
        return self.parse(value) if self.type is str else value


def _setting(*declared: Any, default: Any = None, **more: Any) -> Any:
    return field(default=default, metadata={"setting": FileSetting(*declared, **more)})


def _delimiter(text: str) -> str:
    is_character = len(text) == 1 and text not in '"\r\n '
    if not is_character and text not in ("tab", SPACES, ALIGNED, NONE):
        raise InputError("must be one character, or tab, space, aligned or none")
    return "\t" if text == "tab" else text


@dataclass(frozen=True, slots=True)
class FileOptions:
    """How to read a file. The user gives the `_setting` fields, and the code fills in the rest."""

    delimiter: str | None = _setting(
        str,
        "D",
        "a character; or tab, space, aligned or none",
        parse=_delimiter,
        shorthands={"tab": "\t", "\\t": "\t", " ": SPACES, "comma": ",", "semicolon": ";"},
    )
    decimal: str | None = _setting(str, "MARK", "the decimal mark: . or ,", choices=(".", ","))
    header: bool | None = _setting(bool, None, "whether the first row holds names")
    skip: int = _setting(int, "N", "ignore the first N lines", default=0)
    encoding: str | None = _setting(str, "NAME", "the text's encoding, such as cp1250")
    sheet: str | None = _setting(str, "NAME", "the sheet to read (default: the first with numbers)")
    member: str | None = _setting(
        str, "NAME", "the file or array to read, in a zip or .npz archive"
    )
    row_labels: bool | None = _setting(
        bool, None, "whether a header that is one name short leaves the first column unnamed"
    )
    missing: tuple[str, ...] = _setting(
        list, "TEXT", "a code for a missing value, such as -99.99; repeat for more", default=()
    )
    drop_rows: tuple[str, ...] = _setting(
        list, "ROWS", "leave out lines, such as 5,9-12 or 40-; or the rows with a label", default=()
    )
    keep_rows: tuple[str, ...] = _setting(
        list, "ROWS", "these are data, although they look like totals or units", default=()
    )
    fill_down: tuple[str, ...] = _setting(
        list, "C", "a blank cell of this column repeats the one above", default=()
    )
    percent: str | None = _setting(
        str, "HOW", "points, to read 12%% as 12; or fraction, as 0.12", ("points", "fraction")
    )
    labels: str | None = _setting(
        str, "HOW", "exact; or loose, to join North and north, or 1 and 1.0", ("exact", "loose")
    )
    wanted: tuple[str, ...] = ()
    """The column names that were asked for, which help to find the header."""
    least_columns: int = 1
    """1, or 2 if the problem needs several columns, which helps to find the delimiter."""
    interface: Interface = Interface.COMMAND


FROM_PYTHON = FileOptions(interface=Interface.PYTHON)
FILE_SETTINGS: dict[str, FileSetting] = {
    each.name: each.metadata["setting"] for each in fields(FileOptions) if each.metadata
}


def file_options(given: Mapping[str, Any], interface: Interface) -> FileOptions:
    """The options in a manifest's set or a command's arguments. Other keys are ignored."""
    values = {}
    for key, setting in FILE_SETTINGS.items():
        if given.get(key) is not None:
            try:
                values[key] = setting.checked(given[key])
            except InputError as error:
                raise InputError(f"{key} {error}") from None
    return FileOptions(**values, interface=interface)
