"""A sample from a normal distribution."""

from certify.datasets.dataset import Dataset
from certify.kinds.posterior.spec import KIND


class Posterior(Dataset):
    spec = KIND
