"""A dataset with the answer it was built from, and the check that it really has that answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from gmpy2 import mpq

from certify.datasets.dataset import Dataset
from certify.errors import CheckFailed
from certify.proofs.solution import Solution
from certify.scoring.measures import condition, is_finite, number_of
from certify.solving import solve
from certify.values.decimals import MAX_EXPONENT
from certify.values.rounding import round_rational
from certify.values.value import Exact, Value

ROUNDED_DIGITS = 30
"""Where no finite decimals have the answer exactly, the data are written to this many digits."""


@dataclass(frozen=True, slots=True)
class Pair:
    """A reference pair, in Cox and Harris's term: data, and the answer that they should give."""

    dataset: Dataset
    intended: Mapping[str, Value] = field(default_factory=dict)
    """The values that the data were built to have, if they were built from an answer."""
    exact: bool = True
    """False if the data were rounded, and so have the intended answer only nearly."""
    parameter: mpq | None = None
    """The value of the parameter that sets its difficulty, if it belongs to a family."""
    replicate: int = 1


def rounded(number: mpq) -> mpq:
    return mpq(round_rational(mpq(number), ROUNDED_DIGITS))


def checked_solution(pair: Pair) -> Solution:
    """Solve the data as written, without the intended answer, and then check against that."""
    solution = solve(pair.dataset)
    check_intended(pair, solution)
    return solution


def check_intended(pair: Pair, solution: Solution) -> None:
    for name, intended in pair.intended.items():
        if not _matches(solution, name, intended, exact=pair.exact):
            found, wanted = (value.rounded(20).number for value in (solution[name], intended))
            raise CheckFailed(
                f"{pair.dataset.name} was built to have {name} = {wanted}, but is proved to have "
                f"{found}; with residuals this large the intended point need not be the minimum"
            )


def _matches(solution: Solution, name: str, intended: Value, *, exact: bool) -> bool:
    if exact and isinstance(value := solution[name].resolved(), Exact):
        return value == intended
    found, wanted = number_of(solution[name]), number_of(intended)
    if exact or not is_finite(found):
        return bool(found == wanted)
    return _is_within_rounding(solution, name, wanted, slack=mpq(0))


def nearly_equal(solution: Solution, name: str, stated: Decimal, digits: int) -> bool:
    """Whether `stated`, given to `digits` digits, is the answer but for rounding of the data.

    The data are taken to have been rounded to `ROUNDED_DIGITS` digits.
    """
    is_in_range = stated.is_finite() and abs(stated.adjusted()) <= MAX_EXPONENT
    if not is_in_range or not is_finite(number_of(solution[name])):
        return False
    half_unit = mpq(10) ** (stated.adjusted() - digits + 1) / 2 if stated else mpq(0)
    return _is_within_rounding(solution, name, mpq(stated), slack=half_unit)


def _is_within_rounding(solution: Solution, name: str, wanted: mpq, *, slack: mpq) -> bool:
    found, rounding = number_of(solution[name]), mpq(10) ** (1 - ROUNDED_DIGITS)
    k = condition(solution.sensitivity, name, found, rounding)
    return bool(abs(found - wanted) <= 2 * k * rounding + slack)
