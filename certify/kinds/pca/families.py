"""Generated matrices: families with chosen singular values and components, and mimics.

As in Cox and Harris, section 5.3, the data are X = UΣVᵀ. Here U and V are made of exact reflections
(`generate.orthogonal`), so the singular values are exactly Σ, and the components are exactly the
columns of V. U's columns add to zero, so centring changes nothing.
"""

from dataclasses import replace
from itertools import chain
from typing import Any

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate import orthogonal
from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, rows
from certify.generate.mimic import Shorten, spread, true_value
from certify.generate.pair import Pair, rounded
from certify.generate.settings import Setting, at_least, flag, real, several, whole
from certify.kinds.pca.dataset import Pca
from certify.proofs.solution import Solution
from certify.values.decimals import is_finite_decimal
from certify.values.value import Exact, NotUnique

MAX_COLUMNS = 50
# Cox and Harris's example.
_SPECTRUM = "0.003,0.006,0.007,12.7,82.2,2650.1"
_REFLECTOR = "0.48,0.61,-0.39,0.38,0.31,-0.07"


def _matrix(spectrum: list[mpq], draws: Draws, *, vectors: list[mpq], n: int, center: bool) -> Pair:
    p = len(spectrum)
    if not 1 <= p <= MAX_COLUMNS:
        raise InputError(f"the spectrum needs from 1 to {MAX_COLUMNS} values")
    if n < (least := orthogonal.rows_needed(p)):
        raise InputError(f"{p} columns need n of at least {least}, not {n}")
    components = _components(vectors, p) if vectors else orthogonal.random_rotation(p, draws)
    frame = orthogonal.mixed(orthogonal.zero_sum_frame(n, p), draws)
    dataset = Pca(name="", columns=orthogonal.composed(frame, spectrum, components), center=center)
    intended = {}
    descending = sorted(zip(spectrum, components, strict=True), key=lambda pair: -pair[0])
    for i, (value, loadings) in enumerate(descending):
        intended[f"singular_value_{i + 1}"] = Exact(value)
        if spectrum.count(value) == 1:
            sign = 1 if max(loadings, key=abs) > 0 else -1
            names = dataset.loadings[i]
            intended |= {name: Exact(sign * v) for name, v in zip(names, loadings, strict=True)}
    return Pair(dataset, intended)


def _components(vectors: list[mpq], p: int) -> orthogonal.Rows:
    """The rows of Vᵀ, from all p² entries, or from the p entries of a reflection's vector."""
    if len(vectors) == p * p:
        matrix = [vectors[i : i + p] for i in range(0, p * p, p)]
    elif len(vectors) == p and any(vectors):
        matrix = orthogonal.reflection(vectors)
    else:
        raise InputError(f"vectors must be {p} numbers, or {p * p}, or empty, for this spectrum")
    for i, first in enumerate(matrix):
        for j, second in enumerate(matrix[: i + 1]):
            if sum(a * b for a, b in zip(first, second, strict=True)) != (1 if i == j else 0):
                raise InputError(f"components {j + 1} and {i + 1} are not exactly orthonormal")
    if not all(map(is_finite_decimal, chain(*matrix))):
        advice = "choose vectors of length exactly 1"
        raise InputError(f"the reflection has no finite decimals; {advice}")
    return matrix


def _graded(condition: mpq, draws: Draws, *, p: int, grid: str, **shape: Any) -> Pair:
    return _matrix(orthogonal.graded_spectrum(condition, p, grid), draws, **shape)


def _scaled(scale: mpq, draws: Draws, *, spectrum: list[mpq], **shape: Any) -> Pair:
    return _matrix([scale * value for value in spectrum], draws, **shape)


def _shape(vectors: str, center: str) -> dict[str, Setting]:
    meaning = (
        "each component's loadings in turn; or a unit vector u, for I - 2uu'; or empty, for random"
    )
    return {
        "vectors": Setting(vectors, meaning, several(real)),
        "n": rows(9, least=4),
        "center": Setting(center, "whether the analysis centres the columns", flag),
    }


FAMILIES = [
    Family(
        "pca-condition",
        "a PCA whose singular values spread apart",
        _graded,
        Axis("condition number", "10", "1e10", 19, at_least(1)),
        "the singular values and loadings",
        lambda dataset: dataset.decomposition,
        {"p": Setting("6", "the number of columns", whole(2, MAX_COLUMNS)), **_shape("", "true")},
    ),
    Family(
        "pca-spectrum",
        "a PCA with singular values and loadings of your choice",
        _scaled,
        Axis("scale", "1e-3", "1e-3", 1),
        "the singular values and loadings",
        lambda dataset: dataset.decomposition,
        {
            "spectrum": Setting(
                _SPECTRUM,
                "the singular values, before scaling (default: Cox and Harris's)",
                several(at_least(0)),
            ),
            **_shape(_REFLECTOR, "false"),
        },
        grid=None,
    ),
]


def mimic(dataset: Pca, solution: Solution, shorten: Shorten, _: mpq) -> Pair:
    """Stretch the data along each component, so that its singular value has only a few digits."""
    columns = list(dataset.columns.values())
    means = [sum(column) / dataset.n if dataset.center else 0 for column in columns]
    centred = [[x - mean for x in column] for column, mean in zip(columns, means, strict=True)]
    moved, intended = {name: list(column) for name, column in dataset.columns.items()}, {}
    for i, names in enumerate(dataset.loadings, 1):
        value = true_value(solution, f"singular_value_{i}")
        if not value or isinstance(solution[names[0]], NotUnique):
            continue
        v = [true_value(solution, name) for name in names]
        intended[f"singular_value_{i}"] = Exact(shorten(value))
        for r, row in enumerate(zip(*centred, strict=True)):
            shift = sum(x * w for x, w in zip(row, v, strict=True)) * (shorten(value) / value - 1)
            for column, w in zip(moved.values(), v, strict=True):
                column[r] += shift * w
    stretched = {name: tuple(map(rounded, column)) for name, column in moved.items()}
    return Pair(replace(dataset, columns=stretched), intended, exact=False)


def scatter(solution: Solution) -> mpq:
    return min(filter(None, map(spread, solution.dataset.columns.values())), default=mpq(0))
