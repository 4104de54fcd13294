"""A rolling problem takes a column and a window, and summarises the window at each row."""

from collections.abc import Iterable

from certify.spec.kind import COLUMN, MIN_PERIODS, Kind, Missing, Option, Role
from certify.spec.moments import ARRAYS_OF_STATISTICS
from certify.spec.quantities import ANY, SIGNED_UNIT, Description, QuantitySpec


def _if_paired(problem: Description, _n: int) -> Iterable[tuple[()]]:
    return [()] if len(problem["columns"]) == 2 else []


OF_PAIRS = (
    QuantitySpec(
        "covariance",
        "The covariance with the second column, y, over the n rows that have both, with the "
        "divisor n − 1.",
        ANY,
        _if_paired,
        has_entries=True,
    ),
    QuantitySpec(
        "pearson",
        "Pearson's correlation with the second column, y.",
        SIGNED_UNIT,
        _if_paired,
        has_entries=True,
    ),
)
KIND = Kind(
    name="rolling",
    summary="summary statistics of a moving or expanding window",
    usage="prices.csv --column close --window 20 --out results.csv",
    roles=(COLUMN, Role("y", "C", "a second column, for covariance and pearson", least=0)),
    options=(
        Option(
            "window",
            int,
            "the number of rows in a window (default: all rows so far)",
            metavar="N",
            is_optional=True,
        ),
        MIN_PERIODS,
        Option("center", bool, "centre each window on its row", default=False),
    ),
    missing=Missing.SKIPPED,
    implied_by=("window", "min_periods", "center", "y"),
    quantities=(*ARRAYS_OF_STATISTICS, *OF_PAIRS),
)
