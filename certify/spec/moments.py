"""The summary statistics of a sample, which several kinds give under the same names."""

from dataclasses import replace

from certify.spec.quantities import NON_NEGATIVE, SIGNED_UNIT, QuantitySpec, Range

_FROM_MINUS_2 = Range("-2 or more", low=-2)
STATISTICS = (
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
    QuantitySpec("sum", "The sum of the values (times their weights, if any). An empty sum is 0."),
)
ARRAYS_OF_STATISTICS = tuple(replace(each, has_entries=True) for each in STATISTICS)
