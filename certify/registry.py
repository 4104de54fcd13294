"""Find the registered kinds, and load a part of one only when it is needed."""

from functools import cache
from importlib import import_module, util
from typing import Any, TypeVar

from certify.spec.kind import Kind

T = TypeVar("T")

_PACKAGE = "certify.kinds"


@cache
def kinds() -> dict[str, Kind]:
    """Every kind by its name, in the order of `certify.kinds.NAMES`."""
    return {name: part(name, "spec").KIND for name in import_module(_PACKAGE).NAMES}


def table_kinds() -> dict[str, Kind]:
    """The kinds that can be posed on a user's table."""
    return {name: kind for name, kind in kinds().items() if kind.roles}


def default_kind() -> Kind:
    return next(iter(kinds().values()))


def part(kind: str, module: str) -> Any:
    """One module of a kind's folder, such as `solve`."""
    return import_module(f"{_PACKAGE}.{kind}.{module}")


def has_part(kind: str, module: str) -> bool:
    return util.find_spec(f"{_PACKAGE}.{kind}.{module}") is not None


def offers(module: str, name: str) -> dict[str, Any]:
    """Something optional, such as `families.SUITES`, from each kind that has it."""
    modules = {kind: part(kind, module) for kind in kinds() if has_part(kind, module)}
    return {kind: getattr(own, name) for kind, own in modules.items() if hasattr(own, name)}


@cache
def subclass(kind: str, module: str, base: type[T]) -> type[T]:
    """The one subclass of `base` that this module of the kind defines."""
    own = part(kind, module)
    classes = [each for each in vars(own).values() if isinstance(each, type)]
    (found,) = (c for c in classes if issubclass(c, base) and c.__module__ == own.__name__)
    return found
