"""A regression takes a response and predictors, and gives coefficients and their table."""

from collections.abc import Iterable

from certify.spec.kind import RESPONSE, Kind, Option, Role, WeightKind
from certify.spec.quantities import (
    ANY,
    NON_NEGATIVE,
    SHARE,
    SQUARES,
    UNIT,
    Description,
    QuantitySpec,
    freedom,
)

MAX_TERMS = 500


def _terms(problem: Description, _n: int) -> Iterable[tuple[int]]:
    last = (len(problem["columns"]) - 1) * problem["degree"]
    return zip(range(0 if problem["intercept"] else 1, last + 1))


DEGREE = Option(
    "degree",
    int,
    "use each predictor's powers up to this",
    1,
    "D",
    most=50,
    in_protocol=False,
    in_hunt=False,
)
COEFFICIENTS = QuantitySpec(
    "b{0}", "A least-squares coefficient; b0 is the intercept.", ANY, _terms, "coefficients"
)
KIND = Kind(
    name="linear",
    summary="linear and polynomial regression",
    usage="data.csv --response y --predictors x --degree 2",
    roles=(
        RESPONSE,
        Role("predictors", "A,B", "(default: every other numeric column)", most=MAX_TERMS),
    ),
    options=(DEGREE, Option("intercept", bool, "fit through the origin", default=True)),
    weights=WeightKind.PRECISION,
    implied_by=("response", "predictors", "degree", "intercept"),
    quantities=(
        COEFFICIENTS,
        QuantitySpec(
            "se_b{0}", "A standard error, from s²(XᵀX)⁻¹.", NON_NEGATIVE, _terms, "standard errors"
        ),
        QuantitySpec("p_b{0}", "The two-sided t test's p-value for one coefficient.", UNIT, _terms),
        QuantitySpec("rss", "The residual sum of squares, with any weights.", NON_NEGATIVE),
        QuantitySpec("ms_residual", "The residual mean square, rss / df_residual.", SQUARES),
        QuantitySpec("residual_sd", "The residual sd, √(rss / df_residual).", NON_NEGATIVE),
        QuantitySpec("ss_regression", "The sum of squares fitted beyond any b0.", SQUARES),
        QuantitySpec("ms_regression", "The ratio ss_regression / df_regression.", SQUARES),
        QuantitySpec("f", "The F statistic ms_regression / ms_residual.", SQUARES),
        QuantitySpec("p_value", "The upper tail of F on df_regression and df_residual.", UNIT),
        QuantitySpec("r_squared", "R², which is uncentred if there is no intercept.", SHARE),
        freedom("df_regression", "The model's degrees of freedom: the rank, less any intercept."),
        freedom("df_residual", "The residual degrees of freedom: n, less the design's rank."),
        QuantitySpec("residuals", "The response less the fitted values, unweighted.", per_row=True),
    ),
)
