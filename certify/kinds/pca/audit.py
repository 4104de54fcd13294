"""Auditing: programs and kernels get a matrix, and are judged by singular values and loadings."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.kernel_programs import Kernel, floats, outcome, rivals
from certify.auditing.program import Outcome, Task, doubles_of
from certify.errors import OutOfRange
from certify.kinds.pca.dataset import Pca
from certify.kinds.pca.spec import LOADINGS, SINGULAR_VALUES, VARIANCES
from certify.values.arrays import Floats
from certify.values.formats import Reading

PCA = Task("Singular values and loadings", "pca", lambda dataset: dataset.decomposition)
_CENTRING = """once = data - data.astype(float).mean(axis=0)
centred = np.asarray(once - once.mean(axis=0), data.dtype)"""
"""The source of `centred`, for reproducers. The two must agree."""


def centred(data: NDArray[Any]) -> NDArray[Any]:
    """Subtract the means twice, in doubles, so that no error of ours is blamed on a program."""
    once = data - data.astype(float).mean(axis=0)
    return np.asarray(once - once.mean(axis=0), data.dtype)


def _centred_problem(dataset: Pca, reading: Reading) -> Pca:
    """The SVD of the centred and rounded matrix, which is all that a function is given."""
    stored = dataset.read_as(reading)
    if not stored.center:
        return stored
    with np.errstate(all="ignore"):
        matrix = centred(doubles_of(stored).astype(reading.binary.dtype)).astype(np.float64)
    if not np.isfinite(matrix).all():
        raise OutOfRange(f"centring the columns overflows {reading}")
    columns = {name: Floats(x.copy()) for name, x in zip(stored.columns, matrix.T, strict=True)}
    return replace(stored, columns=columns, center=False)


_CENTRED_FOR_IT = "it is handed the matrix already centred, so its own centring is not tested"
SVD = replace(
    PCA,
    title=f"{PCA.title}, given the matrix to decompose",
    handed=_centred_problem,
    caveat=lambda dataset: _CENTRED_FOR_IT if dataset.center else None,
)


class PcaInputs(Inputs):
    @property
    def center(self) -> bool:
        return bool(self.options["center"])

    @property
    def centred(self) -> NDArray[Any]:
        """The matrix to give a program that does no centring of its own."""
        return centred(self.data) if self.center else self.data.copy()

    def source_of(self, name: str) -> str | None:
        return _CENTRING if name == "centred" and self.center else None


class PcaConventions(Conventions):
    tasks, usual, for_function = (PCA, SVD), PCA, SVD
    inputs, signature = PcaInputs, "matrix"

    def arguments(self, inputs: PcaInputs) -> Sequence[Any]:
        return [inputs.centred]

    def result(self, dataset: Pca) -> str:
        return "singular_values"

    def lists(self, dataset: Pca) -> dict[str, list[str]]:
        specs = {"singular_values": SINGULAR_VALUES, "variances": VARIANCES, "loadings": LOADINGS}
        return {plural: dataset.quantities.members(spec) for plural, spec in specs.items()}

    def may_stop_at(self, dataset: Pca, given: int, wanted: int) -> bool:
        """A program may give only the leading components, but each of them whole."""
        return given % (wanted // len(dataset.components)) == 0

    def instructions(self, dataset: Pca) -> str:
        return "centred, and not scaled" if dataset.center else "neither centred nor scaled"


def _run_kernel(kernel: Kernel, dataset: Pca) -> Outcome:
    found = kernel(floats(dataset, list(dataset.columns.values())), center=dataset.center)
    values = dict(zip(dataset.components, found.singular_values, strict=True))
    answers = {f"singular_value_{i}": value for i, value in values.items()}
    answers |= {f"variance_{i}": value * value / (dataset.n - 1) for i, value in values.items()}
    answers |= dict(zip(chain(*dataset.loadings), found.loadings.flat, strict=True))
    return outcome(answers, found.breakdown)


KERNELS = rivals(PCA, _run_kernel, "eigen svd")
