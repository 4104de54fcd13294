"""Auditing: programs and kernels get a column and group numbers, and answer for each in order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from certify.auditing.conventions import Conventions, GroupInputs
from certify.auditing.kernel_programs import with_gaps
from certify.auditing.program import Task
from certify.auditing.sample_kernels import on_each_sample
from certify.kinds.grouped.dataset import Grouped

GROUP_SUM = Task(
    "Sums and means by group", "grouped", lambda _: ["sum", "mean"], profiled_by=("sum",)
)
GROUP_SD = Task("Standard deviations by group", "grouped", lambda _: ["sd"], profiled_by=("sd",))


class GroupedConventions(Conventions):
    tasks, usual = (GROUP_SUM, GROUP_SD), GROUP_SD
    inputs, signature = GroupInputs, "x, groups"

    def arguments(self, inputs: GroupInputs) -> Sequence[Any]:
        return [inputs.y, inputs.groups]

    def instructions(self, dataset: Grouped) -> str:
        return "the first column, grouped by the second"


def _samples(dataset: Grouped) -> Sequence[Any]:
    x = with_gaps(dataset)[:, 0]
    rows: dict[str, list[int]] = {label: [] for label in dataset.group_order}
    for row, label in enumerate(dataset.groups):
        rows[label].append(row)
    return [x[np.array(own)] for own in rows.values()]


KERNELS = on_each_sample(_samples, GROUP_SUM, GROUP_SD)
