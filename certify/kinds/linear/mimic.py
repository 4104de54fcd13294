"""Put the residuals back around short coefficients."""

from gmpy2 import mpq

from certify.generate.mimic import Shorten, true_value
from certify.generate.null_space import nearest_residuals
from certify.generate.pair import Pair
from certify.kinds.linear.dataset import Linear
from certify.proofs.solution import Solution
from certify.values.value import Exact


def build(dataset: Linear, solution: Solution, shorten: Shorten, within: mpq) -> Pair:
    b = [shorten(true_value(solution, name)) for name in dataset.coefficients]
    design = dataset.design
    residuals = nearest_residuals(design, dataset.response, within=within)
    rows = zip(residuals, *design, strict=True)
    y = tuple(e + sum(c * x for c, x in zip(b, row, strict=True)) for e, *row in rows)
    return Pair(
        dataset.with_response(y), dict(zip(dataset.coefficients, map(Exact, b), strict=True))
    )


def scatter(solution: Solution) -> mpq:
    return true_value(solution, "residual_sd")
