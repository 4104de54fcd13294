"""A response and predictors in; coefficients, their errors and the table of variance out."""

from collections.abc import Iterable

from certify.spec.kind import RESPONSE, Kind, Option, Role, WeightKind
from certify.spec.quantities import ANY, NON_NEGATIVE, UNIT, Description, QuantitySpec

MAX_TERMS = 500


def _terms(problem: Description, _n: int) -> Iterable[tuple[int]]:
    last = (len(problem["columns"]) - 1) * problem["degree"]
    return zip(range(0 if problem["intercept"] else 1, last + 1))


DEGREE = Option(
    "degree", int, "use each predictor's powers up to this", 1, "D", most=50, in_protocol=False
)
COEFFICIENTS = QuantitySpec(
    "b{0}", "The intercept b0, then each predictor's powers in turn.", ANY, _terms, "coefficients"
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
        QuantitySpec("se_b{0}", "Its standard error.", NON_NEGATIVE, _terms, "standard errors"),
        QuantitySpec("p_b{0}", "The two-sided p-value of its t.", UNIT, _terms),
        QuantitySpec("rss", "The residual sum of squares.", NON_NEGATIVE),
        QuantitySpec("ms_residual", "The residual mean square.", NON_NEGATIVE),
        QuantitySpec("residual_sd", "The root of the residual mean square.", NON_NEGATIVE),
        QuantitySpec("ss_regression", "The sum of squares that is explained.", NON_NEGATIVE),
        QuantitySpec("ms_regression", "The explained mean square.", NON_NEGATIVE),
        QuantitySpec("f", "The explained mean square over the residual one.", NON_NEGATIVE),
        QuantitySpec("p_value", "The upper tail of F.", UNIT),
        QuantitySpec("r_squared", "The share explained; uncentred with no intercept.", UNIT),
        QuantitySpec("df_regression", "The rank, less any intercept.", NON_NEGATIVE, is_count=True),
        QuantitySpec("df_residual", "The rows, less the rank.", NON_NEGATIVE, is_count=True),
        QuantitySpec("residuals", "The response less the fitted values.", per_row=True),
    ),
)
