"""Generated curves, whose residuals are orthogonal to the Jacobian: a family, and a mimic."""

from gmpy2 import mpq

from certify.errors import InputError
from certify.expressions.parser import parse_model
from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, rows
from certify.generate.grid import approx_sqrt, unit
from certify.generate.mimic import Shorten, spread, true_value
from certify.generate.null_space import random_residuals
from certify.generate.pair import Pair
from certify.generate.settings import Setting, choice, positive
from certify.kinds.nonlinear.curves import ChosenFit
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.proofs.solution import Solution

_MODELS = {"rational": "y = b1*x/(b2 + x)", "exponential": "y = b1*(1 - exp(-x/b2))"}
_MODEL_HELP = "b1*x/(b2 + x); or exponential, b1*(1 - exp(-x/b2))"
_DOSES = 6


def _curve(residual: mpq, draws: Draws, *, model: str, b1: mpq, b2: mpq, n: int, grid: str) -> Pair:
    # With b2 + x a power of two times b2, the rational model and its Jacobian are exact in binary.
    doses = [mpq(2 ** (i % _DOSES + 1) - 1) for i in range(n)]
    x = tuple(b2 * dose / (1 if model == "rational" else 16) for dose in doses)
    dataset = Nonlinear(
        name="",
        columns={"y": x, "x": x},
        model=parse_model(_MODELS[model], parameters=["b1", "b2"], columns=["y", "x"]),
        starts={1: (b1 * mpq(5, 4), b2 * mpq(3, 4))},
    )
    curve = ChosenFit(dataset, [b1, b2])
    if model == "rational":
        spacing = unit(grid, largest=b1 + 8 * residual, finest=residual / 2**12)
        rows = list(zip(*curve.jacobian, strict=True))
        return curve.pair(random_residuals(rows, sd=residual, unit=spacing, draws=draws))
    shape = curve.projected(tuple(draws.normal() for _ in range(n)))
    scale = residual * approx_sqrt((n - 2) / sum(z * z for z in shape))
    return curve.pair([z * scale for z in shape])


FAMILIES = [
    Family(
        "nonlinear-residual",
        "a saturation curve whose residuals grow",
        _curve,
        Axis("residual size", "1e-10", "1", 11),
        "the parameters",
        lambda _: ["b1", "b2"],
        {
            "model": Setting("rational", _MODEL_HELP, choice(*_MODELS)),
            "b1": Setting("5", "the plateau", positive),
            "b2": Setting("2", "the scale of x", positive),
            "n": rows(24, least=4),
        },
        replicates=3,
    )
]


def mimic(dataset: Nonlinear, solution: Solution, shorten: Shorten, _: mpq) -> Pair | None:
    """A problem like this one, with similar residuals, whose solution is the parameters rounded."""
    parameters = [shorten(true_value(solution, name)) for name in dataset.model.parameters]
    try:
        curve = ChosenFit(dataset, parameters)
        return curve.pair(curve.projected(curve.residuals))
    except (InputError, ZeroDivisionError):  # so coarse a rounding has made the model degenerate
        return None


def scatter(solution: Solution) -> mpq:
    """The size of the noise in y. It is capped by y's spread, as residuals of log y have other
    units."""
    return min(true_value(solution, "residual_sd"), spread(solution.dataset.response))
