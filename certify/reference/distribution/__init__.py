"""One function of one distribution at one point."""

from flint import arb
from gmpy2 import mpq

from certify.data.dataset import Distribution
from certify.data.laws import DISCRETE, QUANTILES
from certify.reference.distribution.functions import evaluate
from certify.reference.sensitivity import Sensitivity
from certify.reference.solution import Solution
from certify.values.balls import to_ball
from certify.values.precision import ball_bits
from certify.values.value import Exact


def solve(dataset: Distribution) -> Solution:
    value = evaluate(dataset.law, dataset.function, dataset.numbers).value()
    method = "balls, with a bound on the remainder of each series"
    if isinstance(value, Exact):
        method = "exact rational arithmetic"
    if dataset.function in QUANTILES:
        method = "a bracket whose ends have their tails proved on either side"
    return Solution(
        dataset,
        method,
        values={dataset.function: value},
        sensitivity=lambda _: _sensitivity(dataset),
    )


def _sensitivity(dataset: Distribution) -> Sensitivity:
    """By differences. Counts do not move, and a move that leaves the domain is not made."""
    law, function, numbers = dataset.law, dataset.function, dataset.numbers
    moving = list(numbers)
    if law in DISCRETE:
        moving = [] if function in QUANTILES else ["p" if law == "binom" else "mu"]
    step, total = mpq(1, 2 ** (ball_bits() // 3)), arb(0)
    for name in moving:
        if not (name == "x" and function in QUANTILES and numbers[name] == 1):
            here, moved = (
                evaluate(law, function, {**numbers, name: numbers[name] * factor}).ball()
                for factor in (1, 1 - step)
            )
            total += abs(here - moved) / to_ball(step) if (here - moved).is_finite() else 0
    return Sensitivity(total)
