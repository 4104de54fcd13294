"""The inverse of `Dataset.description`: a dataset from its problem and its columns of text."""

from collections.abc import Mapping, Sequence
from typing import Any

from certify.data.dataset import (
    Anova,
    Correlation,
    Dataset,
    Distribution,
    Linear,
    Nonlinear,
    Pca,
    Posterior,
    Univariate,
    WeightKind,
    Weights,
)
from certify.data.formula.parser import parse_model
from certify.data.numbers import exact_column, exact_decimal
from certify.data.problems import MAX_TERMS, MAX_VARIABLES, formula_columns
from certify.data.tables.table import folded
from certify.data.tables.writing import unguarded
from certify.limits import MAX_DEGREE


def dataset_described(
    name: str, kind: str, problem: Mapping[str, Any], table: Sequence[tuple[str, Sequence[str]]]
) -> Dataset:
    """Raises ValueError, or whatever a description of the wrong shape leads to."""
    labels, weights = ([problem[key]] if key in problem else [] for key in ("group", "weights"))
    if [heading for heading, _ in table] != [*labels, *problem["columns"], *weights]:
        raise ValueError("its headings are not the problem's columns")
    numbers = [
        (heading, exact_column(cells, name=heading)) for heading, cells in table[len(labels) :]
    ]
    common: dict[str, Any] = {"name": name, "columns": dict(numbers[: len(problem["columns"])])}
    if weights:
        if kind not in ("univariate", "linear", "nonlinear") or min(numbers[-1][1]) <= 0:
            raise ValueError("weights must be positive, and for a kind that takes them")
        common["weights"] = Weights(*numbers[-1], WeightKind(problem["weight_kind"]))
    count = len(common["columns"])
    if not 1 <= count <= (1 if kind in ("univariate", "anova", "posterior") else MAX_VARIABLES):
        raise ValueError(f"{count} columns do not suit {kind}")
    dataset = _of_kind(kind, problem, common, table[0][1])
    if dataset.description() != problem:
        raise ValueError("the problem has parts that do not belong to its kind")
    return dataset


def _of_kind(
    kind: str, problem: Mapping[str, Any], common: dict[str, Any], first: Sequence[str]
) -> Dataset:
    match kind:
        case "univariate":
            return Univariate(**common)
        case "posterior":
            return Posterior(**common)
        case "distribution":
            return Distribution(**common, law=problem["distribution"], function=problem["function"])
        case "correlation":
            return Correlation(**common)
        case "anova":
            return Anova(**common, groups=tuple(map(unguarded, first)), group_name=problem["group"])
        case "pca":
            return Pca(**common, center=problem["center"] is True)
        case "linear":
            degree = int(problem["degree"])
            if not (
                1 <= degree <= MAX_DEGREE
                and 1 <= degree * (len(common["columns"]) - 1) <= MAX_TERMS
            ):
                raise ValueError("the degree or the number of terms is out of range")
            return Linear(**common, degree=degree, intercept=problem["intercept"] is True)
        case "nonlinear":
            parameters = list(problem["starts"][0])
            starts = {
                k: tuple(exact_decimal(s[p]) for p in parameters)
                for k, s in enumerate(problem["starts"], 1)
            }
            # The formula may spell a column in another case, or in backticks.
            spelled = {
                folded(n.strip("`")): n
                for n in formula_columns(problem["model"], parameters, problem["columns"])
            }
            columns = [
                n if n in spelled.values() else spelled.get(folded(n), n)
                for n in problem["columns"]
            ]
            return Nonlinear(
                **common,
                model=parse_model(problem["model"], parameters=parameters, columns=columns),
                starts=starts,
            )
    raise ValueError(f"there is no kind {kind!r}")
