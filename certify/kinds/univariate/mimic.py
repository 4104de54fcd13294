"""Shift and stretch a sample, to give it a short mean and standard deviation."""

from gmpy2 import mpq

from certify.generate.mimic import Shorten, true_value
from certify.generate.pair import Pair, rounded
from certify.kinds.univariate.dataset import Univariate
from certify.proofs.solution import Solution
from certify.values.value import Exact


def build(dataset: Univariate, solution: Solution, shorten: Shorten, _: mpq) -> Pair:
    mean, sd = true_value(solution, "mean"), true_value(solution, "sd")
    new_mean, new_sd = shorten(mean), shorten(sd)
    x = tuple(rounded(new_mean + (x - mean) * (new_sd / sd if sd else 0)) for x in dataset.response)
    return Pair(
        dataset.with_response(x), {"mean": Exact(new_mean), "sd": Exact(new_sd)}, exact=False
    )


def scatter(solution: Solution) -> mpq:
    return true_value(solution, "sd")
