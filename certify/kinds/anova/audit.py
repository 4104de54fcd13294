"""A program is handed a response and its groups' numbers, and is judged by F."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.auditing.conventions import Conventions
from certify.auditing.inputs import Inputs
from certify.auditing.program import Job
from certify.auditing.tasks import Task
from certify.kinds.anova.dataset import Anova

ANOVA = Task("ANOVA's F statistic", "anova", lambda _: ["f"])


class AnovaInputs(Inputs):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.groups = job.matrix()[:, -1].astype(int)

    @property
    def samples(self) -> list[NDArray[Any]]:
        """The response, split by group."""
        y = self.y
        return [y[self.groups == group] for group in np.unique(self.groups)]


class AnovaConventions(Conventions):
    tasks, usual = (ANOVA,), ANOVA
    inputs, signature = AnovaInputs, "y, groups"

    def arguments(self, inputs: AnovaInputs) -> Sequence[Any]:
        return [inputs.y, inputs.groups]

    def instructions(self, dataset: Anova) -> str:
        return "the first column, grouped by the second"


CONVENTIONS = AnovaConventions()
