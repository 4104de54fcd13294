"""A univariate problem takes one column, and gives its moments and its autocorrelation."""

from certify.spec.kind import COLUMN, Kind, WeightKind
from certify.spec.quantities import NON_NEGATIVE, SIGNED_UNIT, QuantitySpec, Range

_FROM_MINUS_2 = Range("-2 or more", low=-2)
KIND = Kind(
    name="univariate",
    summary="mean, standard deviation, skewness and more",
    usage="data.csv --column weight",
    roles=(COLUMN,),
    weights=WeightKind.FREQUENCY,
    implied_by=("column",),
    quantities=(
        QuantitySpec("mean", "The arithmetic mean."),
        QuantitySpec("variance", "The variance, with the divisor n − 1.", NON_NEGATIVE),
        QuantitySpec("sd", "The standard deviation, with the divisor n − 1.", NON_NEGATIVE),
        QuantitySpec("autocorrelation", "The lag-1 autocorrelation, as NIST has it.", SIGNED_UNIT),
        QuantitySpec("population_variance", "The variance, with the divisor n.", NON_NEGATIVE),
        QuantitySpec("population_sd", "The standard deviation, with the divisor n.", NON_NEGATIVE),
        QuantitySpec("skewness", "The skewness m₃ / m₂^1.5, in central moments with divisor n."),
        QuantitySpec("excess_kurtosis", "The unadjusted kurtosis m₄ / m₂², less 3.", _FROM_MINUS_2),
        QuantitySpec("adjusted_skewness", "The skewness G₁, as in spreadsheets and pandas."),
        QuantitySpec("adjusted_excess_kurtosis", "The excess kurtosis G₂, as in spreadsheets."),
    ),
)
