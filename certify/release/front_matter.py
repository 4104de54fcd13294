"""A release's README.md and datapackage.json, which describe it but state no true value."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence

from certify.proofs.global_minimum import RSS_DIGITS
from certify.records import Record
from certify.release.layout import INDEX, SUMS, About
from certify.release.set_files import json_text
from certify.report.global_minimum import domain_text
from certify.tables.writing import text_cell
from certify.text import counted, printable

_ATTACHMENTS = (
    "| `sets/NAME.md`, and a script | The report of a fault, and a file that shows it. "
    "`verify` checks only that these are whole, so read a script before you run it. |"
)
_WHERE_THE_VALUES_ARE = """\
In `sets/NAME.json`, `datasets[0]` is for the data as written, and `datasets[1]` for doubles.
Each has its results by name under `quantities`, with the proved digits in `value`. A result whose
`status` is `exact` also has a `fraction`, unless that is very long or the two ends of its
`enclosure` are equal, and so give it already."""


def datapackage(
    about: About, entries: Sequence[Record], digests: Mapping[str, tuple[str, int]]
) -> str:
    """A Frictionless Data Package. `digests` has each file's SHA-256 and size."""
    name = re.sub(r"[^a-z0-9]+", "-", about.title.lower()).strip("-")[:60]
    package: Record = {"name": name or hashlib.sha256(about.title.encode()).hexdigest()[:12]}
    package |= {"title": about.title, "version": about.version}
    if about.authors:
        package["contributors"] = [{"title": author, "role": "author"} for author in about.authors]
    if about.licence:
        package["licenses"] = [{"path" if "://" in about.licence else "name": about.licence}]
    package["resources"] = [data_resource(entry, *digests[entry["data"]]) for entry in entries]
    return json_text(package)


def data_resource(
    entry: Record, digest: str, size: int, heading: Callable[[str], str] = text_cell
) -> Record:
    problem = entry["problem"]
    fields = [{"name": heading(problem["group"]), "type": "string"}] if "group" in problem else []
    numbers = [*problem["columns"], *([problem["weights"]] if "weights" in problem else [])]
    fields += [{"name": heading(name), "type": "number"} for name in numbers]
    return {
        "name": entry["name"].lower(),
        "path": entry["data"],
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ","},
        "hash": f"sha256:{digest}",
        "bytes": size,
        "schema": {"fields": fields},
    }


def readme(
    about: About, entries: Sequence[Record], digits: int, tools: Mapping[str, str], version: int
) -> str:
    authors = f", by {', '.join(about.authors)}" if about.authors else ""
    licence = f". Licence: {about.licence}" if about.licence else ""
    lines = [
        f"# {_escaped(about.title)}",
        "",
        _escaped(f"Version {about.version}{authors}{licence}."),
        "",
        f"{counted(len(entries), 'reference dataset')}, "
        f"with answers proved to {counted(digits, 'digit')}.",
        "They were made by `certify`, a program that computes statistics with a proof of every",
        "digit, and its command `certify verify`, run on this folder, proves every value again",
        "from the data. So you need not trust the publisher.",
        f"`sha256sum -c {SUMS}` checks only that the files are whole.",
        "",
        "| file | content |",
        "| --- | --- |",
        "| `sets/NAME.csv` | The exact data. A leading `'` is no part of a name or label. |",
        "| `sets/NAME.json` | The answers, for the data as written and as rounded to doubles |",
        "| `sets/NAME.dat` | The data as written and their answers, in NIST's layout. "
        "NaN is a value that it cannot state. |",
        *([_ATTACHMENTS] if any("attachments" in entry for entry in entries) else []),
        f"| `{INDEX}` | The list of sets and their models, in format version {version} |",
        "",
        _WHERE_THE_VALUES_ARE,
        "",
        "| set | kind | rows | origin |",
        "| --- | --- | --- | --- |",
        *map(_table_row, entries),
        "",
        *_global_section(entries),
        *_notes_section(entries),
        f"Made with {', '.join(f'{name} {version}' for name, version in tools.items())}.",
    ]
    return "\n".join(lines) + "\n"


def _global_section(entries: Sequence[Record]) -> list[str]:
    rows = [
        f"| {_escaped(entry['name'])} | {reading} | {_claim_cells(claim)} |"
        for entry in entries
        for reading, claim in entry.get("global", {}).items()
    ]
    heading = [
        "A minimum that is proved global is the least in its domain, "
        f"to {RSS_DIGITS} digits of the",
        "residual sum of squares. `certify verify` proves that again too. Any other is only local.",
        "",
        "| set | reading | minimum | domain | rule for the domain |",
        "| --- | --- | --- | --- | --- |",
    ]
    return [*heading, *rows, ""] if rows else []


def _claim_cells(claim: Record) -> str:
    if claim["status"] != "proved":
        return "local; a global proof was not found | |"
    return f"proved global | {_escaped(domain_text(claim))} | {_escaped(claim.get('rule', ''))}"


def _notes_section(entries: Sequence[Record]) -> list[str]:
    notes = [f"{entry['name']}: {note}" for entry in entries for note in entry.get("notes", ())]
    return ["Notes:", "", *(f"- {_escaped(note)}" for note in notes), ""] if notes else []


def _table_row(entry: Record) -> str:
    name, origin = _escaped(entry["name"]), _escaped(entry.get("origin", ""))
    return f"| [{name}]({entry['data']}) | {entry['kind']} | {entry['n']:,} | {origin} |"


def _escaped(text: str) -> str:
    """The text, escaped so that Markdown shows it as it is."""
    return re.sub(r"([\\`*_\[\]<>|&#$!~])", r"\\\1", printable(text))
