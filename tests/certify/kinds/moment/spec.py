from certify.spec.kind import COLUMN, Kind, Option
from certify.spec.quantities import NON_NEGATIVE, QuantitySpec

KIND = Kind(
    name="moment",
    summary="moments about zero",
    usage="data.csv --order 3",
    roles=(COLUMN,),
    options=(Option("order", int, "the power to average", default=1, metavar="K", most=8),),
    implied_by=("order",),
    quantities=(
        QuantitySpec("moment", "The mean of the column's power."),
        QuantitySpec("rms", "The root mean square.", NON_NEGATIVE),
    ),
)
