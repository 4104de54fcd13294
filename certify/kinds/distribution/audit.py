"""Auditing: programs and kernels get a law, a function and a point, and give one value."""

from collections.abc import Iterator, Sequence
from typing import Any

from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.kernel_programs import Kernel, outcome, rivals
from certify.auditing.program import Job, Outcome, Task
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import law_named
from certify.values.formats import DOUBLE_ONLY

TAIL = Task(
    "Distributions",
    "distribution",
    lambda dataset: [dataset.function],
    unfair=lambda dataset, _: (
        "programs are asked for one point at a time" if dataset.shape else None
    ),
)


def _scipy_name(law: str, function: str) -> str:
    return function.replace("pdf", "pmf") if law_named(law).is_discrete else function


def scipy_call(point: Distribution) -> str:
    """The point as scipy.stats and its imitators take it, such as `t.sf(2.0, df=3.0)`."""
    (_, x), *parameters = ((name, repr(float(value))) for name, value in point.numbers.items())
    arguments = ", ".join([x, *map("=".join, parameters)])
    return f"{point.law}.{_scipy_name(point.law, point.function)}({arguments})"


class PointInputs(Inputs):
    """What an adapter needs for one point: the law, the function and the parameters by name."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.law, self.function = self.options["distribution"], self.options["function"]
        self.scipy_name = _scipy_name(self.law, self.function)
        self.parameters = dict(zip(list(job.dataset.columns)[1:], self.data[0, 1:], strict=True))


class DistributionConventions(Conventions):
    tasks, usual = (TAIL,), TAIL
    inputs, signature = PointInputs, "name, function, x, parameters"

    def arguments(self, inputs: PointInputs) -> Sequence[Any]:
        return [inputs.law, inputs.function, inputs.y[0], inputs.parameters]

    def protocol_lines(self, job: Job) -> Iterator[str]:
        point = job.dataset
        assert isinstance(point, Distribution)
        yield f"distribution {point.law} {point.function} {' '.join(point.columns)}"

    def instructions(self, dataset: Distribution) -> str:
        return "all columns"


def _run_kernel(kernel: Kernel, dataset: Distribution) -> Outcome:
    """The kernels give upper tails of χ². A normal tail is half the χ²(1) tail at x²."""
    x, *df = map(float, dataset.numbers.values())
    if df:
        return outcome({"sf": kernel(x, *df)})
    beyond = kernel(min(x * x, 1e300), 1) / 2
    return outcome({"sf": beyond if x > 0 else 1 - beyond})


def _is_kernel_tail(dataset: Distribution) -> bool:
    return dataset.law in ("chi2", "norm") and dataset.function == "sf" and dataset.is_standard


KERNELS = rivals(TAIL, _run_kernel, "one_minus_cdf upper_tail", DOUBLE_ONLY, _is_kernel_tail)
