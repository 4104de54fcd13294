"""The kernels of this kind, as programs under test."""

from certify.auditing.kernel_programs import Kernel, outcome, rivals
from certify.auditing.program import Outcome
from certify.kinds.distribution.audit import TAIL
from certify.kinds.distribution.dataset import Distribution
from certify.values.formats import DOUBLE_ONLY


def _tail(kernel: Kernel, dataset: Distribution) -> Outcome:
    x, *df = map(float, dataset.numbers.values())
    if df:
        return outcome({"sf": kernel(x, *df)})
    beyond = kernel(min(x * x, 1e300), 1) / 2
    return outcome({"sf": beyond if x > 0 else 1 - beyond})


def _is_kernel_tail(dataset: Distribution) -> bool:
    return dataset.law in ("chi2", "norm") and dataset.function == "sf" and dataset.is_standard


KERNELS = rivals(TAIL, _tail, "one_minus_cdf upper_tail", DOUBLE_ONLY, _is_kernel_tail)
