"""A TOML manifest: a user's own files, their models, and what to say of the release."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from certify.data.dataset import WeightKind
from certify.data.loading import load
from certify.data.numbers import exact_decimal
from certify.data.request import Request
from certify.data.tables.options import FileOptions
from certify.errors import InputError
from certify.generate.pair import Pair
from certify.limits import MAX_DEGREE
from certify.release.layout import About, checked_name
from certify.release.set_files import Member
from certify.report.record import input_fields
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
_WEIGHTS = {"weights": str, "weight_kind": str}
_BY_KIND: dict[str, dict[str, type]] = {
    "univariate": {"column": str, **_WEIGHTS},
    "correlation": {"columns": list},
    "anova": {"response": str, "group": str},
    "linear": {"response": str, "predictors": list, "degree": int, "intercept": bool, **_WEIGHTS},
    "nonlinear": {"model": str, "start": dict, **_WEIGHTS},
    "pca": {"columns": list, "center": bool},
    "posterior": {"column": str},
}
_TYPE_NAMES = {
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}


def read_manifest(path: Path) -> tuple[About, list[Member]]:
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
) -> tuple[Member, dict[str, object]]:
    place = f"{manifest}, set {number}"
    if fields.get("kind") not in list(_BY_KIND):
        raise InputError(f"{place}: kind must be one of {', '.join(_BY_KIND)}")
    _check(fields, _ANY_SET | _BY_KIND[fields["kind"]], ("file",), place)
    file = manifest.parent / fields["file"]
    try:
        dataset, provenance = load(
            str(file.absolute() if str(file) == "-" else file),
            _request(fields, checked_name(fields.get("name", file.stem))),
            _options(fields),
        )
    except InputError as error:
        # The advice names flags; here each is a key of much the same name.
        advice = re.sub(r"--([a-z-]+)", lambda flag: flag[1].replace("-", "_"), str(error))
        raise InputError(f"{place}: {advice}") from None
    pair = partial(Pair, replace(dataset, reading=Reading.DECIMAL), {})
    credit = {"origin": fields["origin"]} if "origin" in fields else {}
    return Member(dataset.name, pair, credit), {
        "set": dataset.name,
        **input_fields(provenance),
        "source": file.name,
    }


def _request(fields: Mapping[str, Any], name: str) -> Request:
    if not 1 <= fields.get("degree", 1) <= MAX_DEGREE:
        raise InputError(f"degree must be from 1 to {MAX_DEGREE}")
    if fields.get("weight_kind") not in (None, *WeightKind):
        raise InputError(f"weight_kind must be {' or '.join(WeightKind)}")
    start = {
        key: exact_decimal(str(value).replace("_", ""))
        for key, value in fields.get("start", {}).items()
    }
    plain = (
        "response",
        "group",
        "weights",
        "degree",
        "intercept",
        "center",
        "model",
        "drop_missing",
    )
    return Request(
        kind=fields["kind"],
        name=name,
        columns=[fields["column"]]
        if "column" in fields
        else fields.get("columns", fields.get("predictors", ())),
        weight_kind=WeightKind(fields["weight_kind"]) if "weight_kind" in fields else None,
        starts=[start] if start else [],
        **{key: fields[key] for key in plain if key in fields},
    )


def _options(fields: Mapping[str, Any]) -> FileOptions:
    options = FileOptions(**{key: fields[key] for key in _READING if key in fields})
    delimiter = "\t" if options.delimiter == "tab" else options.delimiter
    if delimiter not in (None, "space", "aligned", "none") and (
        len(delimiter or "") != 1 or (delimiter or "") in '"\r\n '
    ):
        raise InputError("delimiter must be one character, or tab, space, aligned or none")
    if options.decimal not in (None, ".", ",") or options.skip < 0:
        raise InputError("decimal must be '.' or ',', and skip cannot be negative")
    return replace(options, delimiter=delimiter)


def _check(
    fields: Mapping[str, Any], types: Mapping[str, type], required: tuple[str, ...], place: str
) -> None:
    for key, value in fields.items():
        if key not in types:
            near = difflib.get_close_matches(key, types, n=1)
            hint = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(types)}"
            raise InputError(f"{place}: there is no key {key!r} here; {hint}")
        if type(value) is not types[key]:
            raise InputError(f"{place}: {key} must be {_TYPE_NAMES[types[key]]}")
        if (
            isinstance(value, list)
            and key != "sets"
            and not all(isinstance(item, str) for item in value)
        ):
            raise InputError(f"{place}: {key} must be a list of text in quotes")
    for key in required:
        if key not in fields:
            raise InputError(f"{place}: {key} is missing")
