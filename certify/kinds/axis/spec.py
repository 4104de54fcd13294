"""A problem along an axis takes a matrix, and summarises each column or each row."""

from certify.spec.kind import Kind, Missing, Option, columns_role
from certify.spec.moments import ARRAYS_OF_STATISTICS

KIND = Kind(
    name="axis",
    summary="summary statistics of each column or each row",
    usage="data.csv --columns q1,q2,q3,q4 --axis 1",
    roles=(columns_role(least=1, most=10_000),),
    options=(
        Option("axis", int, "0 for each column (the default), 1 for each row", 0, "A", 0, most=1),
    ),
    missing=Missing.SKIPPED_IF_ASKED,
    implied_by=("axis",),
    quantities=ARRAYS_OF_STATISTICS,
)
