"""Wilkinson's quiz: the summary of each column."""

from collections.abc import Iterator

from certify.generate import nasty
from certify.kinds.univariate.dataset import Univariate

SUITE, ORIGIN = nasty.SUITE, nasty.ORIGIN


def datasets() -> Iterator[Univariate]:
    for name, column in nasty.columns().items():
        yield Univariate(name=f"nasty.{name}", columns={name: column})
