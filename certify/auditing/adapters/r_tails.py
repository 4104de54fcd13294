"""Distributions as R's d, p and q functions take them. Gnumeric's R.* functions copy these."""

from collections.abc import Mapping

from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import QUANTILES

Signatures = Mapping[str, tuple[str, str]]
"""For each law, the stem of R's function names, and its arguments with a {field} for each of ours.
"""

SHARED: Signatures = {
    "t": ("t", "{df}"),
    "chi2": ("chisq", "{df}"),
    "f": ("f", "{dfn}, {dfd}"),
    "beta": ("beta", "{a}, {b}"),
    "lognorm": ("lnorm", "0, {s}"),
    "binom": ("binom", "{n}, {p}"),
    "poisson": ("pois", "{mu}"),
    "hypergeom": ("hyper", "{n}, {M} - {n}, {N}"),
    "nbinom": ("nbinom", "{n}, {p}"),
    "geom": ("geom", "{p}"),
}


def prefix_of(function: str) -> str:
    return "d" if function.endswith("pdf") else "q" if function in QUANTILES else "p"


def with_counts_from_zero(dataset: Distribution, name: str, arguments: list[str]) -> str:
    """The text of a call at {x}. R's geometric law counts failures, and ours counts trials."""
    x, after = "{x}", ""
    if dataset.law == "geom":
        x, after = (x, " + 1") if dataset.function in QUANTILES else ("{x} - 1", "")
    return f"{name}({', '.join(filter(None, [x, *arguments]))}){after}"


def means_the_same(dataset: Distribution) -> bool:
    """Whether R's arguments state this very problem, and its conventions give the same answer."""
    numbers = dataset.numbers
    if dataset.law == "hypergeom" and numbers["M"] > 2**53:
        return False  # M − n would be rounded
    if law_named(dataset.law).is_discrete:
        if dataset.function in QUANTILES:
            return dataset.is_standard and 0 < numbers["x"] < 1
        return dataset.is_standard and numbers["x"] % 1 == 0
    return dataset.is_standard
