"""One-way ANOVA takes a response and its groups, which may differ in size."""

from certify.spec.kind import GROUP, RESPONSE, Kind
from certify.spec.quantities import NON_NEGATIVE, UNIT, QuantitySpec, freedom

KIND = Kind(
    name="anova",
    summary="one-way analysis of variance",
    usage="data.csv --response yield --group field",
    roles=(GROUP, RESPONSE),
    implied_by=("group",),
    quantities=(
        QuantitySpec("ss_between", "The sum of squares between groups.", NON_NEGATIVE),
        QuantitySpec("ss_within", "The sum of squares within groups.", NON_NEGATIVE),
        QuantitySpec("ms_between", "The mean square ss_between / df_between.", NON_NEGATIVE),
        QuantitySpec("ms_within", "The mean square ss_within / df_within.", NON_NEGATIVE),
        freedom("df_between", "The degrees of freedom between k groups, k − 1."),
        freedom("df_within", "The degrees of freedom within k groups, n − k."),
        QuantitySpec("f", "The F statistic ms_between / ms_within.", NON_NEGATIVE),
        QuantitySpec("p_value", "The upper tail of F on df_between and df_within.", UNIT),
        QuantitySpec("r_squared", "The share of the sum of squares that is between groups.", UNIT),
        QuantitySpec("residual_sd", "The pooled standard deviation, √ms_within.", NON_NEGATIVE),
    ),
)
