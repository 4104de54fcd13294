"""A grouped problem takes a column and its labels, and summarises each group."""

from certify.spec.kind import COLUMN, GROUP, Kind, Missing
from certify.spec.moments import ARRAYS_OF_STATISTICS

KIND = Kind(
    name="grouped",
    summary="summary statistics of each group",
    usage="data.csv --column yield --group field",
    roles=(GROUP, COLUMN),
    missing=Missing.SKIPPED,
    implied_by=("group",),
    quantities=ARRAYS_OF_STATISTICS,
)
