"""Between NIST's problems and our datasets. The published values are left behind here."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from certify import registry
from certify.datasets.dataset import Dataset, Options, converted
from certify.datasets.posing import dataset_type
from certify.datasets.request import Request
from certify.spec.kind import GROUP
from certify.values.decimals import exact_column, exact_decimal
from strd import Problem
from strd.dat_writer import PROCEDURES


class NistForm:
    """How NIST's file format states a kind. A kind with a model subclasses it in its `nist.py`."""

    def can_state(self, dataset: Any) -> bool:
        """Whether the format has this problem. A harness would misread a file with weights."""
        return dataset.kind in PROCEDURES and not dataset.weights

    def parameters(self, dataset: Any) -> dict[str, str]:
        """The quantities that the file lists with standard errors: their names there and here."""
        return {}

    def fields(self, dataset: Any, columns: Sequence[str]) -> dict[str, Any]:
        """The fields of a Problem that state the options, where the columns have these names."""
        return dict(dataset.options)

    def completed(self, request: Request, problem: Problem, notes: list[str]) -> Request:
        """The request, with what it leaves open taken from the file."""
        first = registry.kinds()[problem.kind].roles[0]
        columns = {first.key: [0]} if first.help and first.most == 1 else {}
        options = {**_options_of(problem), **request.options}
        return replace(request, columns={**columns, **request.columns}, options=options)


def nist_form(kind: str) -> NistForm:
    has_own = registry.has_part(kind, "nist")
    return registry.subclass(kind, "nist", NistForm)() if has_own else NistForm()


def dataset_of(problem: Problem, *, starts: Sequence[int] = (1, 2)) -> Dataset:
    """The problem read as decimals. `starts` picks and orders NIST's starting points, if any."""
    columns = {name: exact_column(cells, name=name) for name, cells in problem.columns.items()}
    labels = {}
    if GROUP in registry.kinds()[problem.kind].roles:
        # NIST's labels are numbers, so 1 and 1.0 are one group.
        labels[GROUP.key] = tuple(map(str, columns.pop(next(iter(columns)))))
    dataset = dataset_type(problem.kind).stated(
        _options_of(problem), name=problem.name, columns=columns, labels=labels
    )
    return dataset.with_starts(starts)


def _options_of(problem: Problem) -> Options:
    options = {}
    for option in registry.kinds()[problem.kind].options:
        key = "formula" if option.key == "model" else option.json_key
        stated = None if option.of_ranges else getattr(problem, key)
        options[option.json_key] = converted(option, stated, exact_decimal)
    return options
