"""A distribution problem takes a law, one of its functions, and the points to evaluate it at."""

from certify.spec.kind import Kind, Option
from certify.spec.quantities import ANY, NON_NEGATIVE, UNIT, QuantitySpec, Range

QUANTILES = ("ppf", "isf")
DENSITIES = ("pdf", "logpdf")


def _function(name: str, meaning: str, possible: Range = ANY, alias: str = "") -> QuantitySpec:
    """A quantity that a problem has only if it is the function that was asked for."""
    return QuantitySpec(
        name,
        meaning,
        possible,
        lambda problem, _: [()] if problem["function"] == name else [],
        alias=alias,
    )


_NON_POSITIVE = Range("0 or less", high=0)
KIND = Kind(
    name="distribution",
    summary="a density, a tail or a quantile",
    takes_infinity=True,
    options=(
        Option("distribution", str, "the law, by its name in scipy.stats", metavar="LAW"),
        Option("function", str, "which of its functions", in_hunt=False),
        Option("numbers", dict, "the argument x, and the parameters", in_hunt=False),
    ),
    quantities=(
        _function(
            "pdf", "The density at x, or for counts the chance of exactly x.", NON_NEGATIVE, "pmf"
        ),
        _function("logpdf", "The natural log of the density, or of that chance.", alias="logpmf"),
        _function("cdf", "The probability of x or less.", UNIT),
        _function("sf", "The probability of more than x.", UNIT),
        _function("logcdf", "The natural log of the probability of x or less.", _NON_POSITIVE),
        _function("logsf", "The natural log of the probability of more than x.", _NON_POSITIVE),
        _function("ppf", "The least point whose lower tail is at least the probability x."),
        _function("isf", "The least point whose upper tail is at most the probability x."),
    ),
)
FUNCTIONS = tuple(quantity.name for quantity in KIND.quantities)
