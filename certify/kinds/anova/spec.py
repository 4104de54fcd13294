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
        QuantitySpec(
            "ms_between", "The mean square between groups, ss_between / df_between.", SQUARES
        ),
        QuantitySpec("ms_within", "The mean square within groups, ss_within / df_within.", SQUARES),
        freedom("df_between", "The degrees of freedom between groups: k − 1, for k groups."),
        freedom("df_within", "The degrees of freedom within groups: n − k, for n observations."),
        QuantitySpec("f", "The F statistic, ms_between / ms_within.", SQUARES),
        QuantitySpec(
            "p_value", "The p-value of the F test that all groups have the same mean.", UNIT
        ),
        QuantitySpec("r_squared", "R², the ratio ss_between / (ss_between + ss_within).", SHARE),
        QuantitySpec("residual_sd", "The pooled standard deviation, √ms_within.", NON_NEGATIVE),
    ),
)
