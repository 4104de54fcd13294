"""The posterior takes one normal sample, and gives what a sampler should find."""

from certify.spec.kind import COLUMN, Kind
from certify.spec.quantities import NON_NEGATIVE, QuantitySpec

KIND = Kind(
    name="posterior",
    summary="the posterior of a normal sample's mean and sd, to test MCMC",
    usage="data.csv --column y",
    roles=(COLUMN,),
    quantities=(
        QuantitySpec("mu_mean", "The posterior mean of μ (prior 1/σ)."),
        QuantitySpec("mu_sd", "The posterior sd of μ (prior 1/σ).", NON_NEGATIVE),
        QuantitySpec("mu_q025", "The posterior 2.5% point of μ (prior 1/σ)."),
        QuantitySpec("mu_median", "The posterior median of μ (prior 1/σ)."),
        QuantitySpec("mu_q975", "The posterior 97.5% point of μ (prior 1/σ)."),
        QuantitySpec("sigma_mean", "The posterior mean of σ (prior 1/σ).", NON_NEGATIVE),
        QuantitySpec("sigma_sd", "The posterior sd of σ (prior 1/σ).", NON_NEGATIVE),
        QuantitySpec("sigma_q025", "The posterior 2.5% point of σ (prior 1/σ).", NON_NEGATIVE),
        QuantitySpec("sigma_median", "The posterior median of σ (prior 1/σ).", NON_NEGATIVE),
        QuantitySpec("sigma_q975", "The posterior 97.5% point of σ (prior 1/σ).", NON_NEGATIVE),
    ),
)
