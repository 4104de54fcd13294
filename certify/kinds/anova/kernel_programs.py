"""The kernels of this kind, as programs under test."""

import math

import numpy as np

from certify.auditing.kernel_programs import Kernel, outcome, response, rivals
from certify.auditing.program import Outcome
from certify.kinds.anova.audit import ANOVA
from certify.kinds.anova.dataset import Anova


def _anova(kernel: Kernel, dataset: Anova) -> Outcome:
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


KERNELS = rivals(ANOVA, _anova, "raw_anova centred_anova")
