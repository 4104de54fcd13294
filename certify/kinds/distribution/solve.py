"""One function of one distribution at one point."""

from functools import partial

from certify.kinds.distribution.condition import nearby, sensitivity
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import QUANTILES
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.values.value import Exact, Infinite


def solve(dataset: Distribution) -> Solution:
    law = law_named(dataset.law)
    value = law.evaluate(dataset.function, dataset.numbers).value()
    method = "balls, with a bound on the remainder of each series"
    if dataset.function in QUANTILES:
        method = law.quantile_proof
    counted = law.is_discrete and dataset.function in QUANTILES
    if isinstance(value, Infinite) or (isinstance(value, Exact) and not counted):
        method = EXACT_METHOD
    return Solution(
        dataset,
        method,
        values={dataset.function: value},
        sensitivity=partial(sensitivity, dataset, value),
        nearby=lambda _, error: nearby(dataset, error),
    )
