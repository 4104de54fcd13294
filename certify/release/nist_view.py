"""Write a set in NIST's .dat format, with NIST's names for the columns and the parameters."""

import re
from collections.abc import Mapping, Sequence

from certify.datasets.dataset import Dataset
from certify.datasets.nist import nist_form
from certify.values.decimals import decimal_text
from strd import Problem
from strd.dat_values import certified_names
from strd.dat_writer import write_dat

UNSTATED = "NaN"
"""Stands for a value that is undefined, unproved or only bounded, which the format cannot say."""


def has_nist_form(dataset: Dataset) -> bool:
    return nist_form(dataset.kind).can_state(dataset)


def own_names(dataset: Dataset, quantities: list[str]) -> dict[str, str]:
    """Map each quantity's name in the .dat file to its name in the certificate."""
    parameters = nist_form(dataset.kind).parameters(dataset)
    errors = {f"se_{there}": f"se_{here}" for there, here in parameters.items()}
    alike = {name: name for name in certified_names(dataset.kind) or quantities}
    return parameters | errors | alike


def column_names(dataset: Dataset) -> list[str]:
    """NIST's names for the columns. In the kinds that NIST has, the first is a response."""
    count = len(dataset.columns)
    if not certified_names(dataset.kind):
        return [f"x{j}" for j in range(1, count + 1)]
    return ["y", "x"] if count == 2 else ["y", *(f"x{j}" for j in range(1, count))]


def group_numbers(labels: Sequence[str]) -> tuple[str, ...]:
    """Replace each label by its group's number, counted from 1 in order of appearance."""
    numbers = {label: str(number) for number, label in enumerate(dict.fromkeys(labels), 1)}
    return tuple(numbers[label] for label in labels)


def nist_text(dataset: Dataset, published: dict[str, str], credit: Mapping[str, str]) -> str:
    """The file's text. It must never change: `verify` compares stored files with it."""
    names = column_names(dataset)
    columns = {}
    if dataset.labels:
        columns["Treatment"] = group_numbers(next(iter(dataset.labels.values())))
    for name, column in zip(names, dataset.columns.values(), strict=True):
        columns[name] = tuple(map(decimal_text, column))
    origin = credit.get("origin", "see README.md")
    problem = Problem(
        name=dataset.name,
        kind=dataset.kind,
        difficulty=credit.get("difficulty"),
        origin=" ".join(re.sub(r"[^ -~]", "?", origin).split()),
        columns=columns,
        published=published,
        **nist_form(dataset.kind).fields(dataset, names),
    )
    return write_dat(problem)
