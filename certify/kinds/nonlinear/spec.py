"""A nonlinear fit takes a formula and a start, and gives a strict local minimum."""

from collections.abc import Iterable

from certify.spec.kind import Kind, Option, Role, WeightKind
from certify.spec.quantities import ANY, NON_NEGATIVE, Description, QuantitySpec, freedom


def _names(problem: Description, _n: int) -> Iterable[tuple[str]]:
    return zip(problem["starts"][0])


_START_HELP = "a starting value for each parameter"
KIND = Kind(
    name="nonlinear",
    summary="nonlinear least squares",
    usage='data.csv \\\n      --model "y = b1*(1-exp(-b2*x))" --start b1=500,b2=1e-4',
    roles=(Role("response"), Role("predictors", least=0, most=2_000)),
    options=(
        Option("model", str, 'such as "y = b1*(1-exp(-b2*x))"', metavar="FORMULA", in_hunt=False),
        Option("start", dict, _START_HELP, metavar="b1=V,b2=V", listed_as="starts", in_hunt=False),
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
