"""Open a release: its index, its checksums, and its sets as datasets."""

import csv
import hashlib
import io
import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from certify.datasets.dataset import Dataset
from certify.datasets.described import dataset_described
from certify.errors import CheckFailed, InputError
from certify.limits import MAX_DIGITS
from certify.records import Record
from certify.release.front_matter import data_resource
from certify.release.layout import FORMAT, INDEX, SUMS, VERSION, is_safe_name, is_safe_path
from certify.release.storage import Storage, Unreadable
from certify.tables.writing import unguarded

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
"""What reading a document raises where it is not as the format says."""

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
            for key, most in (("version", math.inf), ("digits", MAX_DIGITS)):
                known = key == "version" or index["version"] == VERSION
                if known and not (type(index[key]) is int and 1 <= index[key] <= most):
                    raise ValueError(f"its {key} cannot be {index[key]!r}")
            if index["version"] != VERSION:
                raise InputError(
                    f"{path}: its format is version {index['version']}, and this certify reads "
                    f"only version {VERSION}; upgrade certify"
                )
            _check_entries(index["sets"])
        except InputError:
            raise
        except Unreadable as error:
            raise CheckFailed(f"{path}: {error}") from None
        except MALFORMED as error:
            raise CheckFailed(
                f"{path}: {INDEX} is cut off or damaged ({described(error)})"
            ) from None
        return cls(storage, index)

    @property
    def entries(self) -> list[Record]:
        return list(self.index["sets"])

    def file_faults(self) -> Iterator[str]:
        """Whatever is missing, extra, or not as its checksum says."""
        try:
            sums = _read_sums(self.storage.read(SUMS))
        except Unreadable as error:
            yield str(error)
            return
        own = {INDEX, *_FRONT_MATTER, *(path for entry in self.entries for path in paths_of(entry))}
        present = Counter(self.storage.names())
        yield from (
            f"{name} is in the archive twice" for name, count in present.items() if count > 1
        )
        yield from (
            f"{name} is extra: it is no part of the release"
            for name in sorted({*present, *sums} - own - {SUMS})
        )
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
        yield from self._datapackage_faults(sums)

    def _datapackage_faults(self, sums: dict[str, str]) -> Iterator[str]:
        """Other tools go by it, so it must point at the same data."""
        with suppress(Unreadable):  # which has been reported
            try:
                resources = read_json(self.storage.read("datapackage.json"))["resources"]
                sizes = {e["data"]: len(self.storage.read(e["data"])) for e in self.entries}
                agrees = resources == [
                    data_resource(e, sums.get(e["data"], ""), sizes[e["data"]])
                    for e in self.entries
                ]
            except MALFORMED:
                agrees = False
            if not agrees:
                yield "datapackage.json does not describe the data as they are"

    def dataset(self, entry: Record) -> Dataset:
        """Raises CheckFailed."""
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
            raise CheckFailed(
                f"{entry['data']} is not the problem that the index describes: {described(error)}"
            ) from None

    def datasets(self) -> list[Dataset]:
        """For use as a suite. The stated answers are not read: they will be proved afresh."""
        for fault in self.file_faults():
            raise CheckFailed(f"{self.storage.path}: {fault}")
        return list(map(self.dataset, self.entries))


def is_release(path: Path) -> bool:
    """Whether the user means a release by this path."""
    return path.is_dir() or (path.suffix.lower() == ".zip" and path.exists())


def is_only_a_release(path: Path) -> bool:
    """Whether replacing it would lose no file of anyone else's."""
    try:
        release = Release.open(path)
        own = {
            SUMS,
            INDEX,
            *_FRONT_MATTER,
            *(p for entry in release.entries for p in paths_of(entry)),
        }
        return set(release.storage.names()) <= own
    except (CheckFailed, InputError):
        return False


def paths_of(entry: Record) -> list[str]:
    return [entry[key] for key in ("data", "certificate", "nist") if key in entry]


def read_json(raw: bytes) -> Any:
    """A repeated key is refused, since other readers may take the one that we did not check."""

    def unique(pairs: list[tuple[str, Any]]) -> Record:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise ValueError(f"the key {key!r} is repeated")
        return dict(pairs)

    return json.loads(raw, object_pairs_hook=unique)


def described(error: Exception) -> str:
    return f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]


def _check_entries(entries: list[Record]) -> None:
    names = [entry["name"].lower() for entry in entries]
    if not names or len(set(names)) < len(names):
        raise ValueError("it lists no sets, or one twice")
    for entry in entries:
        name = entry["name"]
        expected = [f"sets/{name}.{suffix}" for suffix in ("csv", "json", "dat")]
        paths = [entry["data"], entry["certificate"], entry.get("nist", expected[2])]
        if not is_safe_name(name) or paths != expected:
            raise ValueError(f"the set {name[:60]!r} has a name or a path that is not allowed")


def _read_sums(raw: bytes) -> dict[str, str]:
    sums: dict[str, str] = {}
    for number, line in enumerate(raw.decode(errors="replace").splitlines(), 1):
        found = re.fullmatch(r"([0-9a-f]{64}) [ *](?:\./)?(.+)", line)
        if (
            not found
            or not is_safe_path(found[2])
            or sums.setdefault(found[2], found[1]) != found[1]
        ):
            raise Unreadable(
                f"{SUMS}, line {number}: not the one checksum of a file in the release"
            )
    return sums
