"""The kernels of this kind, as programs under test."""

from itertools import chain

from certify.auditing.kernel_programs import Kernel, floats, outcome, rivals
from certify.auditing.program import Outcome
from certify.kinds.pca.audit import PCA
from certify.kinds.pca.dataset import Pca


def _pca(kernel: Kernel, dataset: Pca) -> Outcome:
    found = kernel(floats(dataset, list(dataset.columns.values())), center=dataset.center)
    values = dict(zip(dataset.components, found.singular_values, strict=True))
    answers = {f"singular_value_{i}": value for i, value in values.items()}
    answers |= {f"variance_{i}": value * value / (dataset.n - 1) for i, value in values.items()}
    answers |= dict(zip(chain(*dataset.loadings), found.loadings.flat, strict=True))
    return outcome(answers, found.breakdown)


KERNELS = rivals(PCA, _pca, "eigen svd")
