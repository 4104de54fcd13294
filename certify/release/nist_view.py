"""A set as NIST's format can state it: with NIST's names for the columns and the parameters."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from certify.data.dataset import Dataset, Linear, Nonlinear, Pca
from certify.data.formula.printing import sides_as_text
from certify.data.numbers import decimal_text
from strd import Problem
from strd.dat_values import certified_names
from strd.dat_writer import write_dat

UNSTATED = "NaN"
"""For a value that is undefined or only bounded, since the format has no way to say so."""


def has_nist_form(dataset: Dataset) -> bool:
    """A harness would misread weights, or the powers of several predictors."""
    several_powers = isinstance(dataset, Linear) and dataset.degree > 1 and len(dataset.columns) > 2
    one_column = isinstance(dataset, Nonlinear) and len(dataset.columns) < 2
    foreign = dataset.kind in ("posterior", "distribution")
    return not (dataset.weights or several_powers or one_column or foreign)


def own_names(dataset: Dataset, quantities: list[str]) -> dict[str, str]:
    """The quantities that the file states: by their names there, the names in the certificate."""
    parameters = (
        {name: name for name in dataset.coefficients} if isinstance(dataset, Linear) else {}
    )
    if isinstance(dataset, Nonlinear):
        parameters = {f"b{j}": name for j, name in enumerate(dataset.model.parameters, 1)}
    errors = {f"se_{there}": f"se_{here}" for there, here in parameters.items()}
    return (
        parameters | errors | {name: name for name in certified_names(dataset.kind) or quantities}
    )


def nist_text(dataset: Dataset, published: dict[str, str], credit: Mapping[str, str]) -> str:
    """Every byte of it is part of format 1: `verify` holds a stored file against it."""
    origin = credit.get("origin", "see README.md")
    return write_dat(
        _nist_problem(dataset, published, origin=origin, difficulty=credit.get("difficulty"))
    )


def _nist_problem(
    dataset: Dataset, published: dict[str, str], *, origin: str, difficulty: str | None
) -> Problem:
    count = len(dataset.columns)
    names = ["y", *(["x"] if count == 2 else (f"x{j}" for j in range(1, count)))]
    if dataset.kind in ("correlation", "pca"):
        names = [f"x{j}" for j in range(1, count + 1)]
    columns = {
        name: tuple(map(decimal_text, c))
        for name, c in zip(names, dataset.columns.values(), strict=True)
    }
    for labels in dataset.labels.values():
        codes = {label: str(code) for code, label in enumerate(dict.fromkeys(labels), 1)}
        columns = {"Treatment": tuple(codes[label] for label in labels), **columns}
    problem = Problem(
        name=dataset.name,
        kind=dataset.kind,
        difficulty=difficulty,
        origin=" ".join(re.sub(r"[^ -~]", "?", origin).split()),
        columns=columns,
        published=published,
        center=dataset.center if isinstance(dataset, Pca) else True,
    )
    if isinstance(dataset, Linear):
        return replace(problem, degree=dataset.degree, intercept=dataset.intercept)
    if isinstance(dataset, Nonlinear):
        starts = tuple(
            {f"b{j}": decimal_text(value) for j, value in enumerate(start, 1)}
            for start in dataset.starts.values()
        )
        return replace(problem, formula=_formula(dataset, names.__getitem__), starts=starts[:2])
    return problem


def _formula(dataset: Nonlinear, column: Callable[[int], str]) -> str:
    left, right = sides_as_text(dataset.model, exact=True)
    text = f"{left} = {right}".replace("^", "**")
    return re.sub(r"\bv(\d+)\b", lambda found: column(int(found[1]) - 1), text)
