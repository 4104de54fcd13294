from certify.exact.sums import exact_power_sums
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import Solution
from certify.values.balls import to_ball
from certify.values.value import Exact, square_root

from .dataset import Moment


def solve(dataset: Moment) -> Solution:
    k, n = dataset.order, dataset.n
    sums = exact_power_sums(dataset.response, 2 * k)

    def sensitivity(quantity: str) -> Sensitivity:
        squared_gradient = sums[2 * k - 2] * k**2 / n**2 if quantity == "moment" else sums[0] / n**2
        return Sensitivity(to_ball(sums[2] * squared_gradient).sqrt())

    values = {"moment": Exact(sums[k] / n), "rms": square_root(Exact(sums[2] / n))}
    return Solution(dataset, "exact rational arithmetic", values=values, sensitivity=sensitivity)
