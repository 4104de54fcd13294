"""Open a release: its index, its checksums, and its sets as datasets."""

import csv
import hashlib
import io
import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from certify.datasets.dataset import Dataset
from certify.datasets.described import dataset_described
from certify.errors import CheckFailed, InputError
from certify.limits import MAX_DIGITS
from certify.records import Record
from certify.release.front_matter import data_resource
from certify.release.layout import (
    ATTACHMENT_SUFFIXES,
    FORMAT,
    INDEX,
    K_VERSIONS,
    SUMS,
    VERSION,
    is_safe_name,
    is_safe_path,
)
from certify.release.storage import Storage, Unreadable
from certify.tables.writing import guarded, text_cell, unguarded

MALFORMED = (
    ArithmeticError,
    AttributeError,
    IndexError,
    KeyError,
    RecursionError,
    TypeError,
    ValueError,
    csv.Error,
)
"""The errors that reading a malformed document can raise."""

_FRONT_MATTER = ("README.md", "CITATION.cff", "datapackage.json", "release.schema.json")


@dataclass(frozen=True, slots=True)
class Release:
    storage: Storage
    index: Record

    @classmethod
    def open(cls, path: Path) -> "Release":
        """Raises InputError if it is no release that we read, and CheckFailed if it is damaged."""
        storage = Storage.at(path)
        names = storage.names()
        if INDEX not in names and SUMS not in names:
            raise InputError(f"{path}: not a release, as it has no {INDEX}")
        try:
            index = read_json(storage.read(INDEX))
            if index["format"] != FORMAT:
                raise InputError(f"{path}: {INDEX} is not certify's")
            _check_count(index, "version", math.inf)
            if index["version"] not in K_VERSIONS:
                raise InputError(
                    f"{path}: its format is version {index['version']}, and this certify reads "
                    f"up to version {VERSION}; upgrade certify"
                )
            _check_count(index, "digits", MAX_DIGITS)
            _check_entries(index["sets"])
        except InputError:
            raise
        except Unreadable as error:
            raise CheckFailed(f"{path}: {error}") from None
        except MALFORMED as error:
            why = described(error)
            raise CheckFailed(f"{path}: {INDEX} is cut off or damaged ({why})") from None
        return cls(storage, index)

    @property
    def entries(self) -> list[Record]:
        return list(self.index["sets"])

    @property
    def own_files(self) -> set[str]:
        """The path of every file that it should have, but for the checksums."""
        keys = ("data", "certificate", "nist")
        of_sets = (entry[key] for entry in self.entries for key in keys if key in entry)
        attached = (path for entry in self.entries for path in entry.get("attachments", ()))
        return {INDEX, *_FRONT_MATTER, *of_sets, *attached}

    def file_faults(self) -> Iterator[str]:
        """Whatever is missing, extra, or not as its checksum says."""
        try:
            sums = _read_sums(self.storage.read(SUMS))
        except Unreadable as error:
            yield str(error)
            return
        own, present = self.own_files, Counter(self.storage.names())
        for name, count in present.items():
            if count > 1:
                yield f"{name} is in the archive twice"
        for name in sorted({*present, *sums} - own - {SUMS}):
            yield f"{name} is extra: it is no part of the release"
        for name in sorted(own):
            try:
                digest = hashlib.sha256(self.storage.read(name)).hexdigest()
            except Unreadable as error:
                yield str(error)
                continue
            if name not in sums:
                yield f"{name} has no checksum in {SUMS}"
            elif sums[name] != digest:
                yield f"{name} does not match its checksum: it is changed or cut off"
        if self._has_wrong_datapackage(sums):
            yield "datapackage.json does not describe the data as they are"

    def _has_wrong_datapackage(self, sums: dict[str, str]) -> bool:
        """Other tools find the data through it, so it must describe the same files."""
        try:
            resources = read_json(self.storage.read("datapackage.json"))["resources"]
            sizes = [(entry, len(self.storage.read(entry["data"]))) for entry in self.entries]
            expected = [
                [data_resource(e, sums.get(e["data"], ""), size, heading) for e, size in sizes]
                for heading in (text_cell, guarded)  # format 1 allows a raw control character
            ]
        except Unreadable:  # `file_faults` has reported that already
            return False
        except MALFORMED:
            return True
        return resources not in expected

    def dataset(self, entry: Record) -> Dataset:
        """The problem that one set poses. Raises CheckFailed if it is not as the index says."""
        try:
            text = self.storage.read(entry["data"]).decode()
            if not text:
                raise ValueError("it is empty")
            header, *rows = csv.reader(io.StringIO(text, newline=""))
            for number, row in enumerate(rows, 1):
                if len(row) != len(header):
                    raise ValueError(f"row {number} has {len(row)} of {len(header)} cells")
            if len(rows) != entry["n"]:
                raise ValueError(f"it has {len(rows)} rows, where the index says {entry['n']}")
            cells = zip(map(unguarded, header), zip(*rows, strict=True), strict=True)
            return dataset_described(entry["name"], entry["kind"], entry["problem"], list(cells))
        except Unreadable as error:
            raise CheckFailed(str(error)) from None
        except MALFORMED as error:
            fault = f"{entry['data']} is not the problem that the index describes"
            raise CheckFailed(f"{fault}: {described(error)}") from None

    def datasets(self) -> list[Dataset]:
        """The problems, for a suite. The stated answers are not read, but proved afresh."""
        if fault := next(self.file_faults(), None):
            raise CheckFailed(f"{self.storage.path}: {fault}")
        return list(map(self.dataset, self.entries))


def is_release(path: Path) -> bool:
    """Whether the user means a release by this path."""
    return path.is_dir() or (path.suffix.lower() == ".zip" and path.exists())


def is_zipped_data(path: Path) -> bool:
    """Whether it is an archive with no trace of a release, not even of a damaged one."""
    try:
        names = [] if path.is_dir() else Storage(path).names()
    except InputError:
        return False
    return bool(names) and not {INDEX, SUMS} & {name.rpartition("/")[2] for name in names}


def is_only_a_release(path: Path) -> bool:
    """Whether it is a release with no other files in it, and so is safe to replace."""
    try:
        release = Release.open(path)
        return set(release.storage.names()) <= {SUMS, *release.own_files}
    except (CheckFailed, InputError):
        return False


def read_json(raw: bytes) -> Any:
    """Parse JSON, but refuse a repeated key: other readers may take the one we did not check."""

    def unique(pairs: list[tuple[str, Any]]) -> Record:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise ValueError(f"the key {key!r} is repeated")
        return dict(pairs)

    return json.loads(raw, object_pairs_hook=unique)


def described(error: Exception) -> str:
    return f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]


def _check_count(index: Record, key: str, most: float) -> None:
    if type(index[key]) is not int or not 1 <= index[key] <= most:
        raise ValueError(f"its {key} cannot be {index[key]!r}")


def _check_entries(entries: list[Record]) -> None:
    names = [entry["name"].lower() for entry in entries]
    if not names or len(set(names)) < len(names):
        raise ValueError("it lists no sets, or one twice")
    for entry in entries:
        name = entry["name"]
        expected = [f"sets/{name}.{suffix}" for suffix in ("csv", "json", "dat")]
        paths = [entry["data"], entry["certificate"], entry.get("nist", expected[2])]
        allowed = {f"sets/{name}{suffix}" for suffix in ATTACHMENT_SUFFIXES}
        is_plain = paths == expected and allowed.issuperset(entry.get("attachments", ()))
        if not (is_safe_name(name) and is_plain):
            raise ValueError(f"the set {name[:60]!r} has a name or a path that is not allowed")


def _read_sums(raw: bytes) -> dict[str, str]:
    sums: dict[str, str] = {}
    for number, line in enumerate(raw.decode(errors="replace").splitlines(), 1):
        found = re.fullmatch(r"([0-9a-f]{64}) [ *](?:\./)?(.+)", line)
        fault = f"{SUMS}, line {number}: not the one checksum of a file in the release"
        if not found or not is_safe_path(found[2]):
            raise Unreadable(fault)
        digest, name = found.groups()
        if sums.setdefault(name, digest) != digest:
            raise Unreadable(fault)
    return sums
