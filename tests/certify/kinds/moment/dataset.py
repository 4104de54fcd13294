from dataclasses import dataclass

from certify.datasets.dataset import Dataset

from .spec import KIND


@dataclass(frozen=True, kw_only=True)
class Moment(Dataset):
    spec = KIND

    order: int = 1
