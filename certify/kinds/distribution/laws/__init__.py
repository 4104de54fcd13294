"""A file for each law. To add one, name it here, and give it a file in `opinions` too."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from certify.errors import InputError

if TYPE_CHECKING:  # help lists the names, and must not wait for flint
    from certify.kinds.distribution.law import Law

NAMES = [
    *("norm", "t", "chi2", "f", "gamma", "beta", "expon", "weibull_min", "lognorm", "uniform"),
    *("truncnorm", "betaprime", "cauchy", "laplace", "logistic", "pareto"),
    *("nct", "ncx2", "ncf", "skewnorm", "invgauss"),
    *("binom", "poisson", "hypergeom", "nbinom", "geom"),
]


@cache
def law_named(name: str) -> "Law":
    if name not in NAMES:
        raise InputError(f"no distribution is called {name!r}; there are {', '.join(NAMES)}")
    law: Law = import_module(f"{__name__}.{name}").LAW
    return law
