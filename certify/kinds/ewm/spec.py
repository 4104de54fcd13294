"""An exponentially weighted problem takes a column and alpha, and gives an entry for each row."""

from fractions import Fraction
from functools import partial

from certify.spec.kind import COLUMN, MIN_PERIODS, Kind, Missing, Option
from certify.spec.quantities import NON_NEGATIVE, QuantitySpec, Range

_array = partial(QuantitySpec, has_entries=True)
_ALPHA = Range("above 0, and at most 1", low=0, high=1, excludes_low=True)
KIND = Kind(
    name="ewm",
    summary="exponentially weighted means and variances",
    usage="prices.csv --column close --alpha 0.1",
    roles=(COLUMN,),
    options=(
        Option(
            "alpha",
            Fraction,
            "the smoothing factor: each row multiplies the earlier weights by 1 - A",
            metavar="A",
            range=_ALPHA,
        ),
        Option(
            "adjust",
            bool,
            "use the recursion mean = (1 - A) mean + A x, as pandas' adjust=False",
            default=True,
        ),
        Option("ignore_na", bool, "leave the weights unchanged at a missing value", default=False),
        MIN_PERIODS,
    ),
    missing=Missing.SKIPPED,
    implied_by=("alpha",),
    quantities=(
        _array(
            "mean",
            "The weighted mean of the rows so far. By default, the value k rows back has the "
            "weight w = (1 − alpha)ᵏ.",
        ),
        _array(
            "variance",
            "The weighted variance, with the divisor Σw − Σw²/Σw, as pandas' bias=False.",
            NON_NEGATIVE,
        ),
        _array("sd", "The weighted standard deviation, √variance.", NON_NEGATIVE),
        _array(
            "population_variance",
            "The weighted variance, with the divisor Σw, as pandas' bias=True.",
            NON_NEGATIVE,
        ),
        _array("population_sd", "The square root of population_variance.", NON_NEGATIVE),
    ),
)
