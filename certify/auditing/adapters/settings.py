"""The options that R and Octave are handed as numbers, under the names that their calls use."""

from certify.datasets.dataset import Dataset
from certify.kinds.quantiles.dataset import Ranked
from certify.kinds.quantiles.spec import HYNDMAN_FAN
from certify.values.binary import nearest_float


def numeric_settings(dataset: Dataset) -> dict[str, list[float]]:
    if isinstance(dataset, Ranked):
        q = list(map(nearest_float, dataset.probabilities))
        return {"q": q, "type": [HYNDMAN_FAN.index(dataset.method) + 1.0]}
    given = {key: dataset.options.get(key) for key in ("axis", "window", "alpha")}
    return {key: [nearest_float(value)] for key, value in given.items() if value is not None}
