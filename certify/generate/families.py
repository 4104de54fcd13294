"""The graded families of every kind."""

import difflib
from functools import cache

from certify import registry
from certify.errors import InputError
from certify.generate.family import Family


@cache
def families() -> dict[str, Family]:
    """Kinds that have one of Cox and Harris's own families come first."""
    lists = [module.FAMILIES for module in registry.parts("families").values()]
    lists.sort(key=lambda own: not any(family.is_classic for family in own))
    return {family.name: family for own in lists for family in own}


def family_named(name: str) -> Family:
    if name.lower() in families():
        return families()[name.lower()]
    near = difflib.get_close_matches(name.lower(), families(), n=1)
    hint = f"did you mean {near[0]}?" if near else f"the families are {', '.join(families())}"
    raise InputError(f"no family is called {name!r}; {hint}")
