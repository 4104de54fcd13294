"""A quantile problem takes a column, one probability or several, and one of NumPy's methods."""

from fractions import Fraction

from certify.spec.kind import COLUMN, Kind, Option
from certify.spec.quantities import UNIT, QuantitySpec

HYNDMAN_FAN = (
    *("inverted_cdf", "averaged_inverted_cdf", "closest_observation", "interpolated_inverted_cdf"),
    *("hazen", "weibull", "linear", "median_unbiased", "normal_unbiased"),
)
"""NumPy's names for Hyndman and Fan's types 1 to 9, in order."""
METHODS = (*HYNDMAN_FAN, "lower", "higher", "midpoint", "nearest")

KIND = Kind(
    name="quantiles",
    summary="medians and other quantiles, by any of NumPy's 13 methods",
    usage="data.csv --column weight --q 0.25,0.5,0.75",
    roles=(COLUMN,),
    options=(
        Option(
            "q",
            Fraction,
            "one or more probabilities, from 0 to 1",
            metavar="P,P",
            range=UNIT,
            may_be_several=True,
        ),
        Option(
            "method", str, f"{', '.join(METHODS)} (default: linear)", "linear", "M", choices=METHODS
        ),
    ),
    implied_by=("q",),
    quantities=(
        QuantitySpec(
            "quantile",
            "The sample quantile at each probability q, as numpy.quantile defines it for the "
            "method.",
            has_entries=True,
        ),
    ),
)
