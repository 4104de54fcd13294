"""One column in; its moments and its autocorrelation out."""

from certify.spec.kind import COLUMN, Kind, WeightKind
from certify.spec.quantities import NON_NEGATIVE, SIGNED_UNIT, QuantitySpec, Range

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
        QuantitySpec("autocorrelation", "The autocorrelation at lag 1, as NIST's.", SIGNED_UNIT),
        QuantitySpec("population_variance", "The variance, with the divisor n.", NON_NEGATIVE),
        QuantitySpec("population_sd", "The standard deviation, with the divisor n.", NON_NEGATIVE),
        QuantitySpec("skewness", "The skewness in plain moments, m₃ / m₂^1.5."),
        QuantitySpec("excess_kurtosis", "The kurtosis m₄ / m₂², less 3.", Range("-2 or more", -2)),
        QuantitySpec("adjusted_skewness", "The skewness of spreadsheets and pandas."),
        QuantitySpec("adjusted_excess_kurtosis", "The kurtosis of spreadsheets and pandas."),
    ),
)
