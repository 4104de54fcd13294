"""One function of one distribution at one point."""

from functools import partial

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import QUANTILES
from certify.proofs.sensitivity import NEGLIGIBLE, Sensitivity
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.values.balls import to_ball
from certify.values.precision import ball_bits, ball_precision
from certify.values.value import Exact, Infinite, Value

_MOST_FINER = 4_096


def solve(dataset: Distribution) -> Solution:
    law = law_named(dataset.law)
    value = law.evaluate(dataset.function, dataset.numbers).value()
    method = "balls, with a bound on the remainder of each series"
    if dataset.function in QUANTILES:
        method = law.quantile_proof
    counted = law.is_discrete and dataset.function in QUANTILES
    if isinstance(value, Infinite) or (isinstance(value, Exact) and not counted):
        method = EXACT_METHOD
    sensitivity = partial(_sensitivity, dataset, value)
    return Solution(dataset, method, values={dataset.function: value}, sensitivity=sensitivity)


def _sensitivity(dataset: Distribution, value: Value, _quantity: str) -> Sensitivity:
    """K comes from differences. Counts do not move, nor does a point at an end of the support."""
    law, function, numbers = law_named(dataset.law), dataset.function, dataset.numbers
    moving = list(numbers)
    if law.is_discrete:
        real = [shape.name for shape in law.shapes if not shape.domain.is_whole]
        moving = [] if function in QUANTILES else real
    if function in ("cdf", "sf", "logcdf", "logsf") and value in (Exact(mpq(0)), Exact(mpq(1))):
        moving = []
    elif function in QUANTILES and numbers["x"] == 1:
        moving = [name for name in moving if name != "x"]
    # The step must be small beside 1 − x and x − loc too, which the numbers' lengths bound.
    lengths = [number.numerator.bit_length() for number in numbers.values()]
    finer = min(sum(lengths) + numbers.get("scale", mpq(1)).denominator.bit_length(), _MOST_FINER)
    step, total = mpq(1, 2 ** (ball_bits() // 4 + finer)), arb(0)
    with ball_precision(ball_bits() + finer):
        here = law.evaluate(function, numbers).ball()
        for name in moving:
            moved = law.evaluate(function, {**numbers, name: numbers[name] * (1 - step)}).ball()
            if (here - moved).is_finite():
                total += abs(here - moved) / to_ball(step)
    return Sensitivity(total if total.abs_upper() > NEGLIGIBLE else arb(0))
