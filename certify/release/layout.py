"""The names, version and rules of the release format."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from certify.datasets.dataset import Dataset
from certify.errors import InputError

FORMAT = "certify-release"
VERSION = 5
K_VERSIONS = {1: 1, 2: 2, 3: 2, 4: 2, 5: 2}
"""Each version that is read, with its version of K. Version 3 adds arrays and empty cells,
version 4 adds attachments, and version 5 adds a fit's notes, global claim and bounds, and models
with erf, e, pieces or limits."""
OPTIONS_OF_VERSION_5 = ("bounds",)
ATTACHMENT_SUFFIXES = (".md", ".py", ".R", ".m", ".xlsx")
INDEX, SUMS = "release.json", "SHA256SUMS"

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # on Windows


@dataclass(frozen=True, slots=True)
class About:
    """What a release says of itself. `sources` records where its sets came from."""

    title: str
    version: str = "1"
    authors: tuple[str, ...] = ()
    licence: str | None = None
    sources: list[dict[str, Any]] = field(default_factory=list)


def version_for(entry: Mapping[str, Any], dataset: Dataset) -> int:
    """The earliest format version, from 3 on, that can hold this set.

    An older certify can then still open it. Where the set needs a field that such a reader does not
    know, the higher version makes it ask for an upgrade, and not report the field as damage.
    """
    keys = {*entry, *entry["problem"]}
    if keys & {"notes", "global", *OPTIONS_OF_VERSION_5} or dataset.has_extended_model:
        return 5
    return 4 if "attachments" in keys else 3


def is_safe_name(name: str) -> bool:
    """Whether it is one ordinary file name on every system."""
    return bool(_NAME.fullmatch(name)) and not _RESERVED.fullmatch(name)


def is_safe_path(path: str) -> bool:
    *folders, name = path.split("/")
    stem, _, suffix = name.rpartition(".")
    return folders in ([], ["sets"]) and (
        is_safe_name(name) or (is_safe_name(stem) and suffix.isalpha())
    )


def checked_name(name: str) -> str:
    if not is_safe_name(name):
        raise InputError(
            f"{name[:60]!r} cannot name a set: use up to 100 letters, digits, '.', '_' and '-', "
            "starting with a letter or a digit"
        )
    return name
