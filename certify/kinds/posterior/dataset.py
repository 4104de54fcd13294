"""A sample from a normal distribution."""

from dataclasses import dataclass

from certify.datasets.dataset import Dataset
from certify.kinds.posterior.spec import KIND


@dataclass(frozen=True, kw_only=True)
class Posterior(Dataset):
    spec = KIND
