"""A job as a Python library sees it: arrays, in the format that it is to work in."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.auditing.program import Job

Answers = Mapping[str, Any]
"""By quantity, or by the name of a list of them."""


class Inputs:
    """A kind that needs more has a subclass. It is pickled, to be sent to a child process."""

    def __init__(self, job: Job) -> None:
        dataset = job.dataset
        numbers = job.matrix()[:, : len(dataset.columns)]
        self.data: NDArray[Any] = np.ascontiguousarray(numbers, dataset.reading.binary.dtype)
        """A row for each observation."""
        self.options = dataset.options

    @property
    def y(self) -> NDArray[Any]:
        return self.data[:, 0].copy()

    @property
    def x(self) -> NDArray[Any]:
        return self.data[:, 1:].copy()
