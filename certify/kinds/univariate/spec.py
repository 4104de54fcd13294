"""A univariate problem takes one column, and gives its moments and its autocorrelation."""

from certify.spec.kind import COLUMN, Kind, WeightKind
from certify.spec.moments import STATISTICS

KIND = Kind(
    name="univariate",
    summary="mean, standard deviation, skewness and more",
    usage="data.csv --column weight",
    roles=(COLUMN,),
    weights=WeightKind.FREQUENCY,
    implied_by=("column",),
    quantities=STATISTICS,
)
