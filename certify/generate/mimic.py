"""Data close to a user's own, whose solution is short and known (Cox and Harris, section 2.2).

The true solution is rounded to the fewest digits that keep the data close, and the user's residuals
are added back. A kind takes part through two functions in its `families` module:
`scatter(solution)`, the size of the data's noise, and `mimic(dataset, solution, shorten, within)`,
which returns a `Pair`, or None if `shorten` kept too few digits.
"""

from collections.abc import Callable
from dataclasses import replace

from gmpy2 import mpq

from certify import registry
from certify.datasets.dataset import Dataset
from certify.errors import InputError
from certify.generate.pair import ROUNDED_DIGITS, Pair
from certify.proofs.solution import Solution
from certify.scoring.measures import number_of, root_mean_square
from certify.solving import settled, solve
from certify.values.decimals import Column
from certify.values.formats import Reading
from certify.values.rounding import round_rational
from certify.values.value import Undefined

CLOSENESS = mpq(1, 100)
"""No value moves by more than this fraction of the data's scatter."""

Shorten = Callable[[mpq], mpq]


def mimic(dataset: Dataset) -> tuple[Pair, mpq]:
    """The imitation, and the furthest that any value was moved to make it."""
    if dataset.kind not in (able := registry.offers("families", "mimic")):
        raise InputError(f"only {', '.join(able)} data can be mimicked")
    if dataset.weights:
        raise InputError("weighted data cannot be mimicked")
    if dataset.untold:
        raise InputError(f"a problem with {dataset.untold} cannot be mimicked")
    dataset = replace(dataset, reading=Reading.DECIMAL)
    solution = solve(dataset)
    dataset = settled(solution)
    own = registry.part(dataset.kind, "families")
    allowed = own.scatter(solution) * CLOSENESS
    if not allowed:  # a perfect fit has no scatter, and may move in its twelfth digit
        allowed = (max(map(abs, dataset.response)) or mpq(1)) / 10**12
    for digits in range(1, ROUNDED_DIGITS):
        pair = own.mimic(dataset, solution, _shortener(digits), allowed / 100)
        if pair is None:
            continue
        columns = zip(dataset.columns.values(), pair.dataset.columns.values(), strict=True)
        moved = max(abs(a - b) for old, new in columns for a, b in zip(old, new, strict=True))
        if moved <= allowed:
            return pair, moved
    raise InputError(f"no solution of under {ROUNDED_DIGITS} digits is close to these data")


def _shortener(digits: int) -> Shorten:
    return lambda number: mpq(round_rational(number, digits))


def true_value(solution: Solution, name: str) -> mpq:
    value = solution[name].resolved()
    if isinstance(value, Undefined):
        raise InputError(f"these data cannot be mimicked, as {name} is undefined: {value.reason}")
    return number_of(value)


def spread(column: Column) -> mpq:
    """The root mean square of the deviations from the mean."""
    mean = sum(column) / len(column)
    return root_mean_square([x - mean for x in column])
