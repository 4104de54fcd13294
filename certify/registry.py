"""Find the registered kinds, and load a part of one only when it is needed."""

from functools import cache
from importlib import import_module, util
from typing import Any

from certify.spec.kind import Kind

_PACKAGE = "certify.kinds"


@cache
def kinds() -> dict[str, Kind]:
    return {name: part(name, "spec").KIND for name in import_module(_PACKAGE).NAMES}


def table_kinds() -> dict[str, Kind]:
    """The kinds that can be posed on a user's table."""
    return {name: kind for name, kind in kinds().items() if kind.roles}


def default_kind() -> Kind:
    return next(iter(kinds().values()))


def part(kind: str, module: str) -> Any:
    return import_module(f"{_PACKAGE}.{kind}.{module}")


def has_part(kind: str, module: str) -> bool:
    return util.find_spec(f"{_PACKAGE}.{kind}.{module}") is not None


def parts(module: str) -> dict[str, Any]:
    """An optional module, of each kind that has it."""
    return {kind: part(kind, module) for kind in kinds() if has_part(kind, module)}
