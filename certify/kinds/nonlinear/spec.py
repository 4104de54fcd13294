"""A formula and a start in; a strict local minimum of its sum of squares out."""

from collections.abc import Iterable

from certify.spec.kind import Kind, Option, Role, WeightKind
from certify.spec.quantities import ANY, NON_NEGATIVE, Description, QuantitySpec


def _parameters(problem: Description, _n: int) -> Iterable[tuple[str]]:
    return zip(problem["starts"][0])


KIND = Kind(
    name="nonlinear",
    summary="nonlinear least squares",
    usage='data.csv \\\n      --model "y = b1*(1-exp(-b2*x))" --start b1=500,b2=1e-4',
    roles=(Role("response"), Role("predictors", least=0, most=2_000)),
    options=(
        Option("model", str, 'such as "y = b1*(1-exp(-b2*x))"', metavar="FORMULA"),
        Option(
            "start",
            dict,
            "a starting value for each parameter",
            None,
            "b1=V,b2=V",
            listed_as="starts",
        ),
    ),
    weights=WeightKind.PRECISION,
    implied_by=("model",),
    in_bulk=False,
    quantities=(
        QuantitySpec("{0}", "A parameter, at the minimum.", ANY, _parameters, "coefficients"),
        QuantitySpec(
            "se_{0}",
            "Its standard error, from s²(JᵀJ)⁻¹.",
            NON_NEGATIVE,
            _parameters,
            "standard errors",
        ),
        QuantitySpec("rss", "The residual sum of squares.", NON_NEGATIVE),
        QuantitySpec("residual_sd", "The root of rss over its degrees of freedom.", NON_NEGATIVE),
        QuantitySpec("df_residual", "The rows, less the parameters.", NON_NEGATIVE, is_count=True),
    ),
)
