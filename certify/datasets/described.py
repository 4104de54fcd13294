"""The inverse of `Dataset.description`: a dataset from its problem and its columns of text."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from certify import registry
from certify.datasets.dataset import Dataset, Weights, converted
from certify.datasets.posing import dataset_type
from certify.spec.kind import GROUP, WEIGHT_KIND, WEIGHTS, Kind, Missing, Option, WeightKind
from certify.spec.quantities import Description
from certify.tables.writing import defused, unguarded
from certify.values.decimals import Column, exact_column, exact_decimal, extended_decimal


def dataset_described(
    name: str, kind_name: str, problem: Description, table: Sequence[tuple[str, Sequence[str]]]
) -> Dataset:
    """Rebuild a stored dataset. `table` has each column's heading and cells.

    Raises ValueError for a bad description, or such as KeyError and TypeError for a malformed one.
    """
    if kind_name not in registry.kinds():
        raise ValueError(f"there is no kind {kind_name!r}")
    kind = registry.kinds()[kind_name]
    grouped = [problem[GROUP.key]] if GROUP in kind.roles else []
    weighted = [problem[WEIGHTS.key]] if WEIGHTS.key in problem else []
    names = [*grouped, *problem["columns"], *weighted]
    if [heading for heading, _ in table] not in (names, list(map(defused, names))):
        raise ValueError("its headings are not the problem's columns")
    table = [(heading, cells) for heading, (_, cells) in zip(names, table, strict=True)]
    labels = {heading: tuple(map(unguarded, cells)) for heading, cells in table[: len(grouped)]}
    numbers = [(head, _column(kind, head, cells)) for head, cells in table[len(grouped) :]]
    weights = Weights(*numbers.pop(), WeightKind(problem[WEIGHT_KIND.key])) if weighted else None
    if weights and (not kind.weights or min(weights.values) <= 0):
        raise ValueError("weights must be positive, and for a kind that takes them")
    count, roles = len(problem["columns"]), kind.number_roles
    if roles and not sum(r.least for r in roles) <= count <= sum(r.most for r in roles):
        raise ValueError(f"{count} columns do not suit {kind.name}")
    gaps = {
        heading: tuple(row for row, cell in enumerate(cells) if not cell)
        for heading, cells in table[len(grouped) :]
        if kind.missing.leaves_gaps and "" in cells
    }
    options = {option.json_key: _value(kind, option, problem) for option in kind.options}
    dataset = dataset_type(kind.name).stated(
        options, name=name, columns=dict(numbers), labels=labels, weights=weights, gaps=gaps
    )
    if dataset.description() != problem:
        raise ValueError("the problem has parts that do not belong to its kind")
    if refusal := dataset.refusal():
        raise ValueError(refusal)
    return dataset


def _column(kind: Kind, name: str, cells: Sequence[str]) -> Column:
    """An empty cell is a missing value, where the kind allows one."""
    if kind.takes_infinity:
        return tuple(map(extended_decimal, cells))
    texts = [cell or "0" for cell in cells] if kind.missing.leaves_gaps else list(cells)
    while kind.missing is Missing.ENDS_COLUMN and texts[1:] and not texts[-1]:
        texts.pop()
    return exact_column(texts, name=name)


def _value(kind: Kind, option: Option, problem: Description) -> Any:
    """An option's value from the description, once its type and range have been checked."""
    stated = problem.get(option.json_key) if option.of_ranges else problem[option.json_key]
    if stated is None and option.is_optional and not option.listed_as:
        return None
    expected = list if option.listed_as else option.type
    if expected is Fraction:
        expected = list if option.may_be_several and isinstance(stated, list) else str
    read = extended_decimal if kind.takes_infinity else exact_decimal
    if type(stated) is expected and option.allows(value := converted(option, stated, read)):
        return value
    raise ValueError(f"its {option.json_key} must be {option.wording}")
