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
    "fit a polynomial of this degree in each predictor",
    1,
    "D",
    most=50,
    in_protocol=False,
    in_hunt=False,
)
COEFFICIENTS = QuantitySpec(
    "b{0}",
    "A least-squares coefficient. b0 is the intercept, and each predictor's powers follow in turn "
    "from b1.",
    ANY,
    _terms,
    "coefficients",
)
KIND = Kind(
    name="linear",
    summary="linear and polynomial regression",
    usage="data.csv --response y --predictors x --degree 2",
    roles=(
        RESPONSE,
        Role(
            "predictors",
            "A,B",
            "the explanatory columns (default: every other numeric column)",
            most=MAX_TERMS,
        ),
    ),
    options=(DEGREE, Option("intercept", bool, "fit through the origin", default=True)),
    weights=WeightKind.PRECISION,
    implied_by=("response", "predictors", "degree", "intercept"),
    quantities=(
        COEFFICIENTS,
        QuantitySpec(
            "se_b{0}",
            "A coefficient's standard error: the square root of its diagonal entry in ms_residual "
            "× (XᵀWX)⁻¹, where W holds any weights.",
            NON_NEGATIVE,
            _terms,
            "standard errors",
        ),
        QuantitySpec(
            "p_b{0}",
            "The p-value of the two-sided t test that a coefficient is zero.",
            UNIT,
            _terms,
        ),
        QuantitySpec("rss", "The residual sum of squares, weighted if the fit is.", NON_NEGATIVE),
        QuantitySpec("ms_residual", "The residual mean square, rss / df_residual.", SQUARES),
        QuantitySpec(
            "residual_sd", "The residual standard deviation, √(rss / df_residual).", NON_NEGATIVE
        ),
        QuantitySpec(
            "ss_regression",
            "The explained sum of squares: about the mean, or about zero if there is no intercept.",
            SQUARES,
        ),
        QuantitySpec(
            "ms_regression", "The explained mean square, ss_regression / df_regression.", SQUARES
        ),
        QuantitySpec("f", "The F statistic, ms_regression / ms_residual.", SQUARES),
        QuantitySpec(
            "p_value",
            "The p-value of the F test that every coefficient but the intercept is zero.",
            UNIT,
        ),
        QuantitySpec(
            "r_squared",
            "R², the ratio ss_regression / (ss_regression + rss). It is uncentred if there is no "
            "intercept.",
            SHARE,
        ),
        freedom(
            "df_regression",
            "The model's degrees of freedom: the rank of the design matrix, minus 1 if there is "
            "an intercept.",
        ),
        freedom(
            "df_residual", "The residual degrees of freedom: n minus the rank of the design matrix."
        ),
        QuantitySpec(
            "residuals",
            "Each response minus its fitted value, unweighted. Only audits and comparisons "
            "use them.",
            per_row=True,
        ),
    ),
)
