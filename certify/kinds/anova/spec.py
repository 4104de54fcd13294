"""One-way ANOVA takes a response and its groups, which may differ in size."""

from certify.spec.kind import GROUP, RESPONSE, Kind
from certify.spec.quantities import NON_NEGATIVE, SHARE, SQUARES, UNIT, QuantitySpec, freedom

KIND = Kind(
    name="anova",
    summary="one-way analysis of variance",
    usage="data.csv --response yield --group field",
    roles=(GROUP, RESPONSE),
    implied_by=("group",),
    quantities=(
        QuantitySpec("ss_between", "The sum of squares between groups.", SQUARES),
        QuantitySpec("ss_within", "The sum of squares within groups.", SQUARES),
        QuantitySpec("ms_between", "The mean square ss_between / df_between.", SQUARES),
        QuantitySpec("ms_within", "The mean square ss_within / df_within.", SQUARES),
        freedom("df_between", "The degrees of freedom between k groups, k − 1."),
        freedom("df_within", "The degrees of freedom within k groups, n − k."),
        QuantitySpec("f", "The F statistic ms_between / ms_within.", SQUARES),
        QuantitySpec("p_value", "The upper tail of F on df_between and df_within.", UNIT),
        QuantitySpec("r_squared", "The share of the sum of squares that is between groups.", SHARE),
        QuantitySpec("residual_sd", "The pooled standard deviation, √ms_within.", NON_NEGATIVE),
    ),
)
