"""A response and its groups in; the one-way table out. Groups may differ in size."""

from certify.spec.kind import GROUP, RESPONSE, Kind
from certify.spec.quantities import NON_NEGATIVE, UNIT, QuantitySpec

KIND = Kind(
    name="anova",
    summary="one-way analysis of variance",
    usage="data.csv --response yield --group field",
    roles=(GROUP, RESPONSE),
    implied_by=("group",),
    quantities=(
        QuantitySpec("ss_between", "The sum of squares between groups.", NON_NEGATIVE),
        QuantitySpec("ss_within", "The sum of squares within groups.", NON_NEGATIVE),
        QuantitySpec("ms_between", "The mean square between groups.", NON_NEGATIVE),
        QuantitySpec("ms_within", "The mean square within groups.", NON_NEGATIVE),
        QuantitySpec("df_between", "The number of groups, less 1.", NON_NEGATIVE, is_count=True),
        QuantitySpec("df_within", "The rows, less the groups.", NON_NEGATIVE, is_count=True),
        QuantitySpec("f", "The ratio of the mean squares, between over within.", NON_NEGATIVE),
        QuantitySpec("p_value", "The upper tail of F.", UNIT),
        QuantitySpec("r_squared", "The share of the variation that is between groups.", UNIT),
        QuantitySpec("residual_sd", "The root of the mean square within groups.", NON_NEGATIVE),
    ),
)
