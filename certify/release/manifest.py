"""A TOML manifest: a user's own files, their models, and what to say of the release."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from certify import registry
from certify.datasets.loading import load
from certify.datasets.request import Request
from certify.errors import InputError
from certify.generate.plan import NamedSet
from certify.records import input_fields
from certify.release.layout import About, checked_name
from certify.spec.kind import TYPE_WORDINGS, Kind, Option
from certify.tables.options import FileOptions, Interface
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
_READING = {
    "delimiter": str,
    "decimal": str,
    "header": bool,
    "skip": int,
    "encoding": str,
    "sheet": str,
}
_ANY_SET = {"name": str, "file": str, "kind": str, "origin": str, "drop_missing": bool, **_READING}


def read_manifest(path: Path) -> tuple[About, list[NamedSet]]:
    try:
        top = tomllib.loads(
            path.read_text(encoding="utf-8-sig"), parse_float=str
        )  # so 0.1 stays a tenth
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not TOML in UTF-8: {error}") from None
    if top.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: its format is {top['format']}, and this certify reads {FORMAT}")
    _check(top, _TOP, ("title", "sets"), str(path))
    licence = top.get("licence", top.get("license"))
    if licence is not None and not re.fullmatch(r"[A-Za-z0-9.+-]+|https?://[!-~]+", licence):
        raise InputError(
            f"{path}: the licence must be an SPDX identifier, such as CC-BY-4.0, or a URL"
        )
    if not top["sets"] or not all(isinstance(each, dict) for each in top["sets"]):
        raise InputError(f"{path}: list each file under a heading [[sets]]")
    loaded = [_member(path, number, each) for number, each in enumerate(top["sets"], 1)]
    about = About(
        top["title"],
        top.get("version", "1"),
        tuple(top.get("authors", ())),
        licence,
        [s for _, s in loaded],
    )
    return about, [member for member, _ in loaded]


def _member(
    manifest: Path, number: int, fields: dict[str, Any]
) -> tuple[NamedSet, dict[str, object]]:
    place = f"{manifest}, set {number}"
    kinds = registry.table_kinds()
    if fields.get("kind") not in list(kinds):
        raise InputError(f"{place}: kind must be one of {', '.join(kinds)}")
    kind = kinds[fields["kind"]]
    _check(fields, _ANY_SET | {key: s.type for key, s in kind.settings.items()}, ("file",), place)
    file = manifest.parent / fields["file"]
    try:
        dataset, provenance = load(
            str(file.absolute() if str(file) == "-" else file),
            _request(kind, fields, checked_name(fields.get("name", file.stem))),
            _options(fields),
        )
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    credit = {"origin": fields["origin"]} if "origin" in fields else {}
    return NamedSet.of(replace(dataset, reading=Reading.DECIMAL), **credit), {
        "set": dataset.name,
        **input_fields(provenance),
        "source": file.name,
    }


def _request(kind: Kind, fields: Mapping[str, Any], name: str) -> Request:
    given = {setting: fields[key] for key, setting in kind.settings.items() if key in fields}
    for setting, value in given.items():
        if isinstance(setting, Option) and not setting.allows(value):
            raise InputError(f"{setting.key} must be {setting.wording}")
        if setting.type is dict:
            given[setting] = {k: exact_decimal(str(v).replace("_", "")) for k, v in value.items()}
    return Request.of(kind, given, name=name, drop_missing=fields.get("drop_missing", False))


def _options(fields: Mapping[str, Any]) -> FileOptions:
    options = FileOptions(**{key: fields[key] for key in _READING if key in fields})
    delimiter = "\t" if options.delimiter == "tab" else options.delimiter
    if delimiter not in (None, "space", "aligned", "none") and (
        len(delimiter or "") != 1 or (delimiter or "") in '"\r\n '
    ):
        raise InputError("delimiter must be one character, or tab, space, aligned or none")
    if options.decimal not in (None, ".", ",") or options.skip < 0:
        raise InputError("decimal must be '.' or ',', and skip cannot be negative")
    return replace(options, delimiter=delimiter, interface=Interface.MANIFEST)


def _check(
    fields: Mapping[str, Any], types: Mapping[str, type], required: tuple[str, ...], place: str
) -> None:
    for key, value in fields.items():
        if key not in types:
            hint = suggestion(key, types, f"the keys are {', '.join(types)}")
            raise InputError(f"{place}: there is no key {key!r} here; {hint}")
        if type(value) is not types[key]:
            raise InputError(f"{place}: {key} must be {TYPE_WORDINGS[types[key]]}")
        if (
            isinstance(value, list)
            and key != "sets"
            and not all(isinstance(item, str) for item in value)
        ):
            raise InputError(f"{place}: {key} must be a list of text in quotes")
    for key in required:
        if key not in fields:
            raise InputError(f"{place}: {key} is missing")
