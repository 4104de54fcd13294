"""Write a release, as a folder or a .zip. The same inputs and versions give the same bytes."""

import hashlib
import zipfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import metadata
from pathlib import Path

from certify.errors import InputError
from certify.generate.plan import NamedSet
from certify.limits import GLOBAL_SECONDS
from certify.records import Record
from certify.release import front_matter
from certify.release.citation import citation
from certify.release.layout import FORMAT, INDEX, SUMS, About, checked_name
from certify.release.reader import is_only_a_release
from certify.release.schema import schema_text
from certify.release.set_files import json_text, set_files
from certify.safe_writing import check_replaceable, new_folder
from certify.solving import each_with_effort
from certify.version import __version__

_LIBRARIES = ("gmpy2", "python-flint")


def check_free(out: Path, *, force: bool) -> None:
    """Raise InputError now if a release cannot be written to `out`, before any work is done."""
    check_replaceable(out, force=force, is_ours=is_only_a_release)


def write_release(
    out: Path,
    about: About,
    members: Sequence[NamedSet],
    *,
    digits: int,
    force: bool,
    jobs: int = 1,
    seconds: float = GLOBAL_SECONDS,
    watch: Callable[[Sequence[NamedSet]], Iterable[NamedSet]] = iter,
) -> list[Record]:
    """Write it, and return the index's entry for each set. `watch` can show progress."""
    seen: dict[str, NamedSet] = {}
    for member in members:
        if seen.setdefault(checked_name(member.name).lower(), member) is not member:
            raise InputError(f"two sets are called {member.name}, if case is ignored")
    pack = _archive if out.suffix.lower() == ".zip" else None
    with new_folder(out, force=force, is_ours=is_only_a_release, pack=pack) as draft:
        (draft / "sets").mkdir()
        digests: dict[str, tuple[str, int]] = {}
        entries, version = [], 0

        def put(name: str, text: str | bytes) -> None:
            content = text.encode() if isinstance(text, str) else text
            (draft / name).write_bytes(content)
            digests[name] = hashlib.sha256(content).hexdigest(), len(content)

        results = each_with_effort(
            partial(set_files, digits=digits), members, seconds=seconds, jobs=jobs
        )
        for _, (entry, files, needed) in zip(watch(members), results, strict=True):
            entries.append(entry)
            version = max(version, needed)
            for name, text in files.items():
                put(name, text)
        tools = {"certify": __version__} | {name: metadata.version(name) for name in _LIBRARIES}
        put(INDEX, json_text(_index(about, digits, tools, entries, version)))
        put("release.schema.json", schema_text(version))
        put("datapackage.json", front_matter.datapackage(about, entries, digests))
        put("CITATION.cff", citation(about))
        put("README.md", front_matter.readme(about, entries, digits, tools, version))
        put(SUMS, "".join(f"{digest}  {name}\n" for name, (digest, _) in sorted(digests.items())))
    return entries


def _index(
    about: About, digits: int, tools: dict[str, str], entries: list[Record], version: int
) -> Record:
    return {
        "format": FORMAT,
        "version": version,
        "about": {key: getattr(about, key) for key in ("title", "version", "authors", "licence")},
        "tools": tools,
        "digits": digits,
        "sources": about.sources,
        "sets": entries,
    }


def _archive(folder: Path, file: Path) -> None:
    """Zip the folder, with no dates, owners or permissions of this machine."""
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    with zipfile.ZipFile(file, "w") as archive:
        for name in sorted(names):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16  # Unix, rw-r--r--
            archive.writestr(entry, (folder / name).read_bytes(), zipfile.ZIP_DEFLATED)
