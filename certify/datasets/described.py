"""The inverse of `Dataset.description`: a dataset from its problem and its columns of text."""

from collections.abc import Sequence

from certify import registry
from certify.datasets.dataset import Dataset, Weights, converted
from certify.datasets.posing import dataset_type
from certify.spec.kind import GROUP, WEIGHT_KIND, WEIGHTS, Kind, WeightKind
from certify.spec.quantities import Description
from certify.tables.writing import defused, unguarded
from certify.values.decimals import exact_column, exact_decimal


def dataset_described(
    name: str, kind_name: str, problem: Description, table: Sequence[tuple[str, Sequence[str]]]
) -> Dataset:
    """The dataset described. A bad description raises ValueError, or what its shape leads to."""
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
    numbers = [(head, exact_column(cells, name=head)) for head, cells in table[len(grouped) :]]
    weights = Weights(*numbers.pop(), WeightKind(problem[WEIGHT_KIND.key])) if weighted else None
    if weights and (not kind.weights or min(weights.values) <= 0):
        raise ValueError("weights must be positive, and for a kind that takes them")
    _check_shape(kind, problem)
    options = {o.json_key: converted(o, problem[o.json_key], exact_decimal) for o in kind.options}
    dataset = dataset_type(kind.name).stated(
        options, name=name, columns=dict(numbers), labels=labels, weights=weights
    )
    if dataset.description() != problem:
        raise ValueError("the problem has parts that do not belong to its kind")
    if refusal := dataset.refusal():
        raise ValueError(refusal)
    return dataset


def _check_shape(kind: Kind, problem: Description) -> None:
    count, roles = len(problem["columns"]), kind.number_roles
    if roles and not sum(r.least for r in roles) <= count <= sum(r.most for r in roles):
        raise ValueError(f"{count} columns do not suit {kind.name}")
    for option in kind.options:
        value = problem[option.json_key]
        expected = list if option.listed_as else option.type
        if type(value) is not expected or not option.allows(value):
            raise ValueError(f"its {option.json_key} must be {option.wording}")
