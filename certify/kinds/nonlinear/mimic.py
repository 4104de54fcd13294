"""Put the residuals back around short parameters."""

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate.mimic import Shorten, spread, true_value
from certify.generate.pair import Pair
from certify.kinds.nonlinear.curves import ChosenFit
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.proofs.solution import Solution


def build(dataset: Nonlinear, solution: Solution, shorten: Shorten, _: mpq) -> Pair | None:
    parameters = [shorten(true_value(solution, name)) for name in dataset.model.parameters]
    try:
        curve = ChosenFit(dataset, parameters)
        return curve.pair(curve.projected(curve.residuals))
    except (InputError, ZeroDivisionError):  # so coarse a rounding has made the model degenerate
        return None


def scatter(solution: Solution) -> mpq:
    """The residuals of log y are not in y's units, so y's own spread caps them."""
    return min(true_value(solution, "residual_sd"), spread(solution.dataset.response))
