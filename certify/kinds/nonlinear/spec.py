"""A nonlinear fit takes a formula, and gives a strict local minimum."""

from collections.abc import Iterable

from certify.spec.kind import Kind, Option, Role, WeightKind
from certify.spec.quantities import ANY, NON_NEGATIVE, Description, QuantitySpec, freedom


def _names(problem: Description, _n: int) -> Iterable[tuple[str]]:
    return zip(problem["starts"][0])


_START = Option(
    "start",
    dict,
    "starting values for any of the parameters (default: search for them)",
    metavar="b1=V,b2=V",
    is_optional=True,
    listed_as="starts",
    in_hunt=False,
)
_BOUNDS = Option(
    "bounds",
    dict,
    "the least and most for any of the parameters, as in K=0:,h=0.1:10",
    metavar="b1=LOW:HIGH",
    is_optional=True,
    of_ranges=True,
    in_hunt=False,
)
KIND = Kind(
    name="nonlinear",
    summary="nonlinear least squares",
    usage='data.csv \\\n      --model "y = b1*(1-exp(-b2*x))" --start b1=500,b2=1e-4',
    roles=(Role("response"), Role("predictors", least=0, most=2_000)),
    options=(
        Option(
            "model",
            str,
            'the equation, such as "y = b1*(1-exp(-b2*x))"',
            metavar="FORMULA",
            in_hunt=False,
        ),
        _START,
        _BOUNDS,
    ),
    weights=WeightKind.PRECISION,
    implied_by=("model",),
    is_search=True,
    quantities=(
        QuantitySpec("{0}", "A parameter at a local minimum.", ANY, _names, "coefficients"),
        QuantitySpec(
            "se_{0}", "A standard error, from s²(JᵀJ)⁻¹.", NON_NEGATIVE, _names, "standard errors"
        ),
        QuantitySpec("rss", "The residual sum of squares, with any weights.", NON_NEGATIVE),
        QuantitySpec("residual_sd", "The residual sd, √(rss / df_residual).", NON_NEGATIVE),
        freedom("df_residual", "The residual degrees of freedom: n, less the parameters."),
    ),
)
