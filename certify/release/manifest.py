"""Read a TOML manifest, which lists a user's files and models, and describes their release."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from certify import registry
from certify.datasets.dataset import converted
from certify.datasets.loading import load
from certify.datasets.numbers import Ends, range_in
from certify.datasets.request import Request
from certify.errors import InputError, Undecided
from certify.generate.plan import NamedSet
from certify.records import Record, input_fields
from certify.release.layout import About, checked_name
from certify.solving import check_global_proof, settled, solve
from certify.spec.kind import TYPE_WORDINGS, Kind, Option
from certify.tables.files.packing import stem_of
from certify.tables.options import FILE_SETTINGS, Interface, file_options
from certify.text import suggestion
from certify.values.decimals import exact_decimal
from certify.values.formats import Reading

FORMAT = 1

_TOP = {
    "format": int,
    "title": str,
    "version": str,
    "authors": list,
    "licence": str,
    "license": str,
    "sets": list,
}
_ANY_SET = {"name": str, "file": str, "kind": str, "origin": str, "drop_missing": bool}
_ANY_SET["global"] = bool
_ANY_SET |= {key: setting.type for key, setting in FILE_SETTINGS.items()}


def read_manifest(path: Path) -> tuple[About, list[NamedSet]]:
    try:
        # Floats are kept as text, so that 0.1 stays a tenth.
        top = tomllib.loads(path.read_text(encoding="utf-8-sig"), parse_float=str)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not TOML in UTF-8: {error}") from None
    if top.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: its format is {top['format']}, and this certify reads {FORMAT}")
    _check_keys(top, _TOP, ("title", "sets"), str(path))
    licence = top.get("licence", top.get("license"))
    if licence is not None and not re.fullmatch(r"[A-Za-z0-9.+-]+|https?://[!-~]+", licence):
        raise InputError(
            f"{path}: the licence must be an SPDX identifier, such as CC-BY-4.0, or a URL"
        )
    if not top["sets"] or not all(isinstance(each, dict) for each in top["sets"]):
        raise InputError(f"{path}: list each file under a heading [[sets]]")
    authors = tuple(top.get("authors", ()))
    about, members = About(top["title"], top.get("version", "1"), authors, licence), []
    for number, fields in enumerate(top["sets"], 1):
        member, source = _member(path.parent, fields, f"{path}, set {number}")
        members.append(member)
        about.sources.append(source)
    return about, members


def _member(folder: Path, fields: dict[str, Any], place: str) -> tuple[NamedSet, Record]:
    """One set, and the record of the file that it came from."""
    kinds = registry.table_kinds()
    if fields.get("kind") not in list(kinds):
        raise InputError(f"{place}: kind must be one of {', '.join(kinds)}")
    kind = kinds[fields["kind"]]
    types: dict[str, type] = _ANY_SET | {key: each.type for key, each in kind.settings.items()}
    fields = {key: _as_list(key, value) for key, value in fields.items()}
    _check_keys(fields, types, ("file",), place)
    file = folder / fields["file"]
    try:
        if prove_global := fields.get("global", False):
            check_global_proof(kind.name)
        request = _request(kind, fields, checked_name(fields.get("name", stem_of(file))))
        path = file.absolute() if str(file) == "-" else file  # never standard input
        dataset, provenance = load(str(path), request, file_options(fields, Interface.MANIFEST))
        dataset = replace(dataset, reading=Reading.DECIMAL)
        if kind.is_search:  # whoever uses the release must be able to find the same answer
            solution = solve(dataset)
            dataset = settled(solution)
            provenance = replace(provenance, notes=[*provenance.notes, *solution.notes])
    except (InputError, Undecided) as error:
        raise type(error)(f"{place}: {error}") from None
    credit = {"origin": fields["origin"]} if "origin" in fields else {}
    source = {"set": dataset.name, **input_fields(provenance), "source": file.name}
    member = NamedSet.of(dataset, **credit)
    return replace(member, prove_global=prove_global), source


def _as_list(key: str, value: Any) -> Any:
    """Make a repeatable setting a list of text. It may be given as one item, or as numbers."""
    if key not in FILE_SETTINGS or FILE_SETTINGS[key].type is not list:
        return value
    items = value if isinstance(value, list) else [value]
    return [str(item) if type(item) is int else item for item in items]


def _request(kind: Kind, fields: Mapping[str, Any], name: str) -> Request:
    given = {setting: fields[key] for key, setting in kind.settings.items() if key in fields}
    for setting, value in given.items():
        if isinstance(setting, Option):
            if isinstance(value, list) and not setting.may_be_several:
                raise InputError(f"{setting.key} must be one number")
            if setting.of_ranges:
                given[setting] = {n: _range(v, f"{setting.key}, {n}") for n, v in value.items()}
            else:
                given[setting] = converted(replace(setting, listed_as=""), value, _number)
    return Request.of(kind, given, name=name, drop_missing=fields.get("drop_missing", False))


def _number(value: Any) -> mpq:
    return exact_decimal(str(value).replace("_", ""))


def _range(value: Any, place: str) -> Ends:
    """Parse a range written as "0:10", or as the list [0, 10], in which inf is an open end."""
    text = ":".join(map(str, value)) if isinstance(value, list) else str(value)
    return range_in(text.replace("_", ""), place)


def _check_keys(
    fields: Mapping[str, Any], types: Mapping[str, type], required: tuple[str, ...], place: str
) -> None:
    for key, value in fields.items():
        if key not in types:
            hint = suggestion(key, types, f"the keys are {', '.join(types)}")
            raise InputError(f"{place}: there is no key {key!r} here; {hint}")
        if types[key] is Fraction:  # it may be text or a number, and is checked when parsed
            continue
        if type(value) is not types[key]:
            raise InputError(f"{place}: {key} must be {TYPE_WORDINGS[types[key]]}")
        items = value if isinstance(value, list) and key != "sets" else []
        if not all(isinstance(item, str) for item in items):
            raise InputError(f"{place}: {key} must be a list of text in quotes")
    for key in required:
        if key not in fields:
            raise InputError(f"{place}: {key} is missing")
