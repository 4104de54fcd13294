"""The kernels as programs under test. Arithmetic on a kernel's result stays in its precision."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify import registry
from certify.auditing.program import Job, Method, Outcome, Session, Software, Task, doubles_of
from certify.datasets.dataset import Dataset
from certify.tables.bulk.doubles import nearest_doubles
from certify.values.arrays import round_doubles
from certify.values.decimals import Column
from certify.values.formats import BINARY, HARDWARE, Reading, narrowest_holding
from certify.version import __version__

Kernel = Callable[..., Any]


class KernelUse(NamedTuple):
    """How one kernel is put to one task."""

    name: str
    method: Method
    run: Callable[[Kernel, Any], Outcome]


def _dtype(dataset: Dataset) -> Any:
    return narrowest_holding([dataset.reading], among=HARDWARE).binary.dtype


def floats(dataset: Dataset, columns: Sequence[Column]) -> NDArray[Any]:
    """The columns as a matrix in the kernels' float type, which holds them exactly."""
    return np.array(list(map(nearest_doubles, columns)), dtype=_dtype(dataset)).T


def with_gaps(dataset: Dataset) -> NDArray[Any]:
    """Every column, as `floats` has them, but with NaN wherever there is no value."""
    return doubles_of(dataset).astype(_dtype(dataset))


def response(dataset: Dataset) -> NDArray[Any]:
    return floats(dataset, [dataset.response])[:, 0]


def fitted(run: Callable[[], Any], names: Sequence[str], n: int) -> Outcome:
    """The outcome of a least-squares kernel that fits these coefficients to `n` rows."""
    quantities = [*names, *(f"se_{name}" for name in names), "rss", "residual_sd"]
    if n < len(names):
        return Outcome(dict.fromkeys(quantities, math.nan), "there are too few observations")
    fit, df = run(), n - len(names)
    sd = np.sqrt(fit.residuals.dtype.type(fit.rss) / df) if df else math.nan
    answers = [*fit.coefficients, *fit.standard_errors, fit.rss, sd]
    numbers = dict(zip(quantities, map(float, answers), strict=True))
    return Outcome({**numbers, "residuals": fit.residuals.tolist()}, fit.breakdown)


def outcome(answers: dict[str, Any], breakdown: str | None = None) -> Outcome:
    """An `Outcome` from a kernel's NumPy scalars and arrays."""
    doubles = {name: np.asarray(answer, np.float64).tolist() for name, answer in answers.items()}
    return Outcome(doubles, breakdown)


class InProcess(Software):
    """One kernel as `Software`. It cannot hang or crash, and so runs in this process."""

    tries_every_start = False

    def __init__(self, name: str, uses: Sequence[KernelUse]) -> None:
        self.name, self.methods = name, [use.method for use in uses]
        self._runs = {use.method.task: use.run for use in uses}

    def run(self, jobs: Sequence[Job], *, timeout: float) -> Session:
        import kernels  # Numba is slow to load

        kernel = getattr(kernels, self.name)
        with np.errstate(all="ignore"):  # a NaN is a result here, not a warning
            found = [(self._runs[job.method.task](kernel, job.dataset), job) for job in jobs]
            outcomes = [_stored(own, job.dataset.reading) for own, job in found]
        return Session(__version__, outcomes, "exact: it runs in this process")


def _stored(found: Outcome, reading: Reading) -> Outcome:
    """Round the answers to a half-precision format. As on a GPU, they were computed in binary32."""
    if reading in HARDWARE:
        return found
    answers = {name: round_doubles(reading.binary, a).tolist() for name, a in found.answers.items()}
    return replace(found, answers=answers)


def rivals(
    task: Task,
    run: Callable[[Kernel, Any], Outcome],
    names: str,
    readings: Sequence[Reading] = BINARY,
    takes: Callable[[Any], bool] = lambda _: True,
) -> list[KernelUse]:
    """The kernels with these space-separated names, each called through `run`."""
    methods = {name: Method(task, f"kernels.{name}", "", readings, takes) for name in names.split()}
    return [KernelUse(name, method, run) for name, method in methods.items()]


def every_kernel() -> list[InProcess]:
    uses = defaultdict(list)
    for own in registry.offers("audit", "KERNELS").values():
        for use in own:
            uses[use.name].append(use)
    return [InProcess(name, own) for name, own in uses.items()]


def kernels_for(dataset: Dataset) -> list[InProcess]:
    return [k for k in every_kernel() if any(m.takes(dataset) for m in k.methods_for(dataset))]
