"""The names under which a program may give several quantities at once."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, product

from certify.auditing.program import Outcome
from certify.data.dataset import Dataset
from certify.kinds.correlation.dataset import Correlation
from certify.kinds.linear.dataset import Linear
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.pca.dataset import Pca
from certify.scoring.judge import Answer


def lists_of(dataset: Dataset) -> dict[str, list[str]]:
    """A matrix is listed row by row. Names that no certificate has are never scored."""
    if isinstance(dataset, Linear | Nonlinear):
        names = dataset.coefficients if isinstance(dataset, Linear) else dataset.model.parameters
        prefixes = {"coefficients": "", "standard_errors": "se_", "p_values": "p_"}
        return {plural: [prefix + name for name in names] for plural, prefix in prefixes.items()}
    if isinstance(dataset, Correlation):
        cells = [f"{i}_{j}" for i, j in product(range(1, len(dataset.columns) + 1), repeat=2)]
        return {
            f"{s}s": [f"{s}_{cell}" for cell in cells]
            for s in ("covariance", "pearson", "spearman")
        }
    if isinstance(dataset, Pca):
        lists = {
            f"{s}s": [f"{s}_{i}" for i in dataset.components]
            for s in ("singular_value", "variance")
        }
        return lists | {"loadings": list(chain(*dataset.loadings))}
    return {}


def outcome_of(
    dataset: Dataset, reply: Mapping[str, Sequence[float]], breakdown: str | None
) -> Outcome:
    lists = lists_of(dataset)
    answers: dict[str, Answer] = {}
    for name, values in reply.items():
        wanted = dataset.n if name == "residuals" else len(lists.get(name, [name]))
        if isinstance(dataset, Pca) and name in lists and 0 < len(values) < wanted:
            per_component = wanted // len(dataset.components)
            if len(values) % per_component == 0:  # it may give only the leading components
                answers.update(zip(lists[name], values, strict=False))
                continue
        if len(values) != wanted:
            breakdown = f"it gave {len(values)} numbers for {name}, where {wanted} are needed"
            values = [math.nan] * wanted
        if name == "residuals":
            answers[name] = list(values)
        else:
            answers.update(zip(lists.get(name, [name]), values, strict=True))
    return Outcome(answers, breakdown)
