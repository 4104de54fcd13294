"""A set as NIST's format can state it: with NIST's names for the columns and the parameters."""

import re
from collections.abc import Mapping

from certify.datasets.dataset import Dataset
from certify.datasets.nist import nist_form
from certify.values.decimals import decimal_text
from strd import Problem
from strd.dat_values import certified_names
from strd.dat_writer import write_dat

UNSTATED = "NaN"
"""For a value that is undefined or only bounded, since the format has no way to say so."""


def has_nist_form(dataset: Dataset) -> bool:
    return nist_form(dataset.kind).can_state(dataset)


def own_names(dataset: Dataset, quantities: list[str]) -> dict[str, str]:
    """The quantities that the file states: by their names there, the names in the certificate."""
    parameters = nist_form(dataset.kind).parameters(dataset)
    errors = {f"se_{there}": f"se_{here}" for there, here in parameters.items()}
    return (
        parameters | errors | {name: name for name in certified_names(dataset.kind) or quantities}
    )


def column_names(dataset: Dataset) -> list[str]:
    """The kinds that NIST has start with a response."""
    count = len(dataset.columns)
    if not certified_names(dataset.kind):
        return [f"x{j}" for j in range(1, count + 1)]
    return ["y", "x"] if count == 2 else ["y", *(f"x{j}" for j in range(1, count))]


def nist_text(dataset: Dataset, published: dict[str, str], credit: Mapping[str, str]) -> str:
    """Every byte of it is part of format 1: `verify` holds a stored file against it."""
    origin = credit.get("origin", "see README.md")
    return write_dat(
        _nist_problem(dataset, published, origin=origin, difficulty=credit.get("difficulty"))
    )


def _nist_problem(
    dataset: Dataset, published: dict[str, str], *, origin: str, difficulty: str | None
) -> Problem:
    names = column_names(dataset)
    columns = {
        name: tuple(map(decimal_text, c))
        for name, c in zip(names, dataset.columns.values(), strict=True)
    }
    for labels in dataset.labels.values():
        codes = {label: str(code) for code, label in enumerate(dict.fromkeys(labels), 1)}
        columns = {"Treatment": tuple(codes[label] for label in labels), **columns}
    return Problem(
        name=dataset.name,
        kind=dataset.kind,
        difficulty=difficulty,
        origin=" ".join(re.sub(r"[^ -~]", "?", origin).split()),
        columns=columns,
        published=published,
        **nist_form(dataset.kind).fields(dataset, names),
    )
