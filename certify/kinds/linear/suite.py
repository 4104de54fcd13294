"""Wilkinson's quiz: five regressions, of which one is singular."""

from collections.abc import Iterator

from certify.generate import nasty
from certify.kinds.linear.dataset import Linear

SUITE, ORIGIN = nasty.SUITE, nasty.ORIGIN


def datasets() -> Iterator[Linear]:
    data = nasty.columns()
    powers = {f"X{k}": tuple(x**k for x in data["X"]) for k in range(2, 10)}
    data |= {"X_again": data["X"], **powers}
    for name, columns in {
        "BIG_on_X": ["BIG", "X"],
        "X_on_X": ["X", "X_again"],
        "X_on_BIG_LITTLE": ["X", "BIG", "LITTLE"],
        "ZERO_on_X": ["ZERO", "X"],
        "X_on_powers": ["X", *powers],
    }.items():
        yield Linear(name=f"nasty.{name}", columns={column: data[column] for column in columns})
