"""A job as a Python library sees it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.auditing.program import Job
from certify.data.formula.evaluation import DOUBLES
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.linear.dataset import Linear
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.objective import Objective
from certify.kinds.pca.dataset import Pca

Answers = Mapping[str, Any]
"""By quantity, or by the name of a list of them."""


@dataclass
class Problem:
    data: NDArray[Any]
    """A row for each observation."""
    groups: NDArray[Any] | None = None
    intercept: bool = True
    degree: int = 1
    center: bool = True
    curve: Nonlinear | None = None
    start: NDArray[Any] | None = None
    law: str = ""
    function: str = ""
    names: Sequence[str] = ()
    """Of a distribution's parameters."""

    @classmethod
    def of(cls, job: Job) -> "Problem":
        dataset, matrix = job.dataset, job.matrix()
        data = np.ascontiguousarray(matrix[:, : len(dataset.columns)], dataset.reading.binary.dtype)
        if dataset.labels:  # a narrow format could not tell the groups' numbers apart
            return cls(data, groups=matrix[:, -1].astype(int))
        if isinstance(dataset, Linear):
            return cls(data, intercept=dataset.intercept, degree=dataset.degree)
        if isinstance(dataset, Distribution):
            names = list(dataset.columns)[1:]
            return cls(data, law=dataset.law, function=dataset.function, names=names)
        if isinstance(dataset, Nonlinear):
            return cls(data, curve=dataset, start=DOUBLES.array(dataset.starts[job.start]))
        return cls(data, center=isinstance(dataset, Pca) and dataset.center)

    @property
    def y(self) -> NDArray[Any]:
        return self.data[:, 0].copy()

    @property
    def x(self) -> NDArray[Any]:
        return self.data[:, 1:].copy()

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(zip(self.names, self.data[0, 1:], strict=True))

    @property
    def design(self) -> NDArray[Any]:
        return np.hstack([np.ones((len(self.data), int(self.intercept)), self.data.dtype), self.x])

    @property
    def samples(self) -> list[NDArray[Any]]:
        """The response, split by group."""
        y, groups = self.y, np.asarray(self.groups)
        return [y[groups == group] for group in np.unique(groups)]

    @property
    def centred(self) -> NDArray[Any]:
        """As a user would prepare a matrix for a bare SVD."""
        return self.data - self.data.mean(axis=0) if self.center else self.data.copy()

    def residuals(self, b: NDArray[Any]) -> NDArray[Any]:
        return self._objective.expand(b, DOUBLES, order=0).residuals

    def jacobian(self, b: NDArray[Any]) -> NDArray[Any]:
        return np.column_stack(self._objective.expand(b, DOUBLES, order=1).slopes)

    @cached_property
    def _objective(self) -> Objective:
        assert self.curve is not None
        return Objective(self.curve)
