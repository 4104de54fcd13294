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
        Option("alpha", Fraction, "weights fall by 1 - A at each row", metavar="A", range=_ALPHA),
        Option("adjust", bool, "use the plain recursion, m = (1 - A) m + A x", default=True),
        Option("ignore_na", bool, "weights do not fall at a missing value", default=False),
        MIN_PERIODS,
    ),
    missing=Missing.SKIPPED,
    implied_by=("alpha",),
    quantities=(
        _array("mean", "The mean so far, with weights that fall by 1 − alpha at each row."),
        _array("variance", "The variance, with the divisor Σw − Σw²/Σw.", NON_NEGATIVE),
        _array("sd", "The square root of that variance.", NON_NEGATIVE),
        _array("population_variance", "The variance, with the divisor Σw.", NON_NEGATIVE),
        _array("population_sd", "The square root of the population variance.", NON_NEGATIVE),
    ),
)
