"""From a command's arguments to the problem that they pose on a user's file."""

import argparse
import csv
from fractions import Fraction
from typing import Any

from certify import registry
from certify.cli.options import PROBLEM_PREFIX, fixable_by_flag, settings_by_flag
from certify.datasets.dataset import Dataset, converted
from certify.datasets.loading import load
from certify.datasets.numbers import number_in, range_in
from certify.datasets.request import Provenance, Request
from certify.errors import InputError
from certify.report.terminal import warn_of
from certify.spec.kind import WEIGHT_KIND, WEIGHTS, Option, Role
from certify.tables.files.packing import stem_of
from certify.tables.options import FileOptions, Interface, file_options
from certify.values.binary import nearest_float
from certify.values.formats import Reading


def _given(options: argparse.Namespace) -> dict[str, Any]:
    """The text or value of each setting that was given, by its flag."""
    values = {
        flag: getattr(options, PROBLEM_PREFIX + flag, None) for flag in settings_by_flag(None)
    }
    return {flag: value for flag, value in values.items() if value is not None}


def given_flags(options: argparse.Namespace) -> list[str]:
    return list(_given(options))


def strd_start(options: argparse.Namespace) -> int:
    """Which of NIST's starting points --start names, by default 1.

    For a file the same flag gives starting values, so a 1 or 2 is removed from `options`.
    """
    number = _given(options).get("--start")
    if number not in ("1", "2"):
        return 1
    setattr(options, f"{PROBLEM_PREFIX}--start", None)
    return int(number)


def load_problem(path: str, kind: str, options: argparse.Namespace) -> tuple[Dataset, Provenance]:
    """Read the file, and warn of any doubts. If `kind` is empty, the file decides the kind."""
    dataset, provenance = load(path, *problem_of(path, kind, options))
    warn_of(provenance.source, provenance.warnings)
    return dataset, provenance


def problem_of(path: str, kind: str, options: argparse.Namespace) -> tuple[Request, FileOptions]:
    """The problem that the flags pose, and what they say about reading the file."""
    given, spec = _given(options), registry.kinds().get(kind)
    settings = settings_by_flag(spec)
    if strays := [flag for flag in given if flag not in settings]:
        raise InputError(f"{strays[0]} does not apply to {kind}, which takes {', '.join(settings)}")
    if WEIGHT_KIND.flag in given and WEIGHTS.flag not in given:
        raise InputError("--weight-kind needs --weights")
    request = Request.of(
        spec,
        {settings[flag]: _parsed(settings[flag], value) for flag, value in given.items()},
        name="stdin" if path == "-" else stem_of(path),
        reading=Reading(getattr(options, "reading", "decimal")),  # generate has no --reading
        drop_missing=options.drop_missing,
    )
    return request, file_options(vars(options), Interface.COMMAND)


def fixed_options(options: argparse.Namespace) -> dict[str, Any]:
    """The options that a hunt's flags fix, by key. Real numbers are doubles, as programs take."""
    given = {o: getattr(options, PROBLEM_PREFIX + flag) for flag, o in fixable_by_flag().items()}
    return {
        option.key: converted(option, _parsed(option, value), nearest_float)
        for option, value in given.items()
        if value is not None
    }


def _names(text: str) -> list[str]:
    """Split a list of names at its commas. A name that holds a comma goes in double quotes."""
    return next(csv.reader([" ".join(text.splitlines())[:100_000]], skipinitialspace=True)) or [""]


def _parsed(setting: Role | Option, value: Any) -> Any:
    if setting.type is list:
        return _names(value)
    if setting.type is dict:
        given = assignments(value.split(","), setting.flag)
        read = range_in if isinstance(setting, Option) and setting.of_ranges else number_in
        return {name: read(text, f"{setting.flag}, {name}") for name, text in given.items()}
    if isinstance(setting, Option) and setting.type is Fraction:
        if setting.may_be_several and "," in value:
            return [number_in(text.strip(), setting.flag) for text in value.split(",")]
        return number_in(value, setting.flag)
    return value


def assignments(texts: list[str], flag: str) -> dict[str, str]:
    """Parse NAME=VALUE pairs. `flag` is named in any error."""
    found = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or not name:
            raise InputError(f"{flag} takes NAME=VALUE, not {text!r}")
        if name in found:
            raise InputError(f"{flag} gives {name} twice")
        found[name] = value
    return found


def implied_kind(options: argparse.Namespace) -> str:
    """The kind that --kind names, or that another flag implies, as --degree implies a regression.

    Among several, one that takes every given flag is preferred. It is empty if none is implied.
    """
    if options.kind:
        return str(options.kind)
    given = _given(options)
    flags = {kind: settings_by_flag(kind) for kind in registry.table_kinds().values()}
    implied = [k for k in flags if any(k.settings[key].flag in given for key in k.implied_by)]
    if implied:
        return max(implied, key=lambda kind: given.keys() <= flags[kind].keys()).name
    for flag in given:
        takers = [f"--kind {kind.name}" for kind, own in flags.items() if flag in own]
        if len(takers) > 1:
            raise InputError(f"with {flag}, add {' or '.join(takers)}")
    return ""
