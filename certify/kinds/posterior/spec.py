"""One normal sample in; what a sampler should find under the prior 1/σ out."""

from certify.spec.kind import COLUMN, Kind
from certify.spec.quantities import NON_NEGATIVE, QuantitySpec

KIND = Kind(
    name="posterior",
    summary="of a normal sample's mean and sd, to test MCMC",
    usage="data.csv --column y",
    roles=(COLUMN,),
    quantities=(
        QuantitySpec("mu_mean", "The posterior mean of μ."),
        QuantitySpec("mu_sd", "The posterior standard deviation of μ.", NON_NEGATIVE),
        QuantitySpec("mu_q025", "The 2.5% point of μ."),
        QuantitySpec("mu_median", "The median of μ."),
        QuantitySpec("mu_q975", "The 97.5% point of μ."),
        QuantitySpec("sigma_mean", "The posterior mean of σ.", NON_NEGATIVE),
        QuantitySpec("sigma_sd", "The posterior standard deviation of σ.", NON_NEGATIVE),
        QuantitySpec("sigma_q025", "The 2.5% point of σ.", NON_NEGATIVE),
        QuantitySpec("sigma_median", "The median of σ.", NON_NEGATIVE),
        QuantitySpec("sigma_q975", "The 97.5% point of σ.", NON_NEGATIVE),
    ),
)
