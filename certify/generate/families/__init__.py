"""The graded families, a module for each kind of problem."""

import difflib

from certify.errors import InputError
from certify.generate.families import anova, linear, nonlinear, pca, tails, univariate
from certify.generate.family import Family

FAMILIES: dict[str, Family] = {
    family.name: family
    for module in (univariate, linear, anova, nonlinear, pca, tails)
    for family in module.FAMILIES
}


def family_named(name: str) -> Family:
    if name.lower() in FAMILIES:
        return FAMILIES[name.lower()]
    near = difflib.get_close_matches(name.lower(), FAMILIES, n=1)
    hint = f"did you mean {near[0]}?" if near else f"the families are {', '.join(FAMILIES)}"
    raise InputError(f"no family is called {name!r}; {hint}")
