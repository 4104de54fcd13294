"""A formula problem takes the definition of a statistic, and the columns that it names."""

from certify.spec.kind import Kind, Missing, Option, Role
from certify.spec.quantities import QuantitySpec

KIND = Kind(
    name="formula",
    summary="any statistic that can be written down",
    usage='data.csv --formula "log(sum(exp(x)))"',
    roles=(Role("columns", most=10_000),),
    options=(
        Option("formula", str, "its plain definition, in the columns' names", metavar="TEXT"),
    ),
    missing=Missing.ENDS_COLUMN,
    implied_by=("formula",),
    in_bulk=False,
    quantities=(QuantitySpec("value", "The formula's result.", has_entries=True),),
)
