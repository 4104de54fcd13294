"""Auditing: programs and kernels get a response and a group number for each row, and give F."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from certify.auditing.conventions import Conventions, GroupInputs
from certify.auditing.kernel_programs import Kernel, outcome, response, rivals
from certify.auditing.program import Outcome, Task
from certify.kinds.anova.dataset import Anova

ANOVA = Task("ANOVA's F statistic", "anova", lambda _: ["f"])


class AnovaConventions(Conventions):
    tasks, usual = (ANOVA,), ANOVA
    inputs, signature = GroupInputs, "y, groups"

    def arguments(self, inputs: GroupInputs) -> Sequence[Any]:
        return [inputs.y, inputs.groups]

    def instructions(self, dataset: Anova) -> str:
        return "the first column, grouped by the second"


def _run_kernel(kernel: Kernel, dataset: Anova) -> Outcome:
    y, groups = response(dataset), len(set(dataset.groups))
    between, within = map(y.dtype.type, kernel(y, dataset.groups))
    ms_within = within / (len(y) - groups)
    answers = {
        "ss_between": between,
        "ss_within": within,
        "f": between / (groups - 1) / ms_within,
        "r_squared": between / (between + within),
        "residual_sd": np.sqrt(ms_within),
    }
    if min(between, within) < 0:
        answers |= dict.fromkeys(("f", "r_squared"), math.nan)
        return outcome(answers, "a sum of squares came out negative")
    return outcome(answers, None if within else "the sum of squares within groups came out zero")


KERNELS = rivals(ANOVA, _run_kernel, "raw_anova centred_anova")
