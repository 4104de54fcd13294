"""The graded families of every kind."""

from functools import cache

from certify import registry
from certify.errors import InputError
from certify.generate.family import Family
from certify.text import suggestion


@cache
def families() -> dict[str, Family]:
    """Every family by name. Those of the kinds that Cox and Harris treat come first."""
    lists = list(registry.offers("families", "FAMILIES").values())
    lists.sort(key=lambda own: not any(family.is_classic for family in own))
    return {family.name: family for own in lists for family in own}


def family_named(name: str) -> Family:
    if name.lower() in families():
        return families()[name.lower()]
    hint = suggestion(name.lower(), families(), f"the families are {', '.join(families())}")
    raise InputError(f"no family is called {name!r}; {hint}")
