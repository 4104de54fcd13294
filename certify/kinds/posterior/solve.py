"""The posterior of a normal sample's μ and σ under the prior 1/σ, which MCMC is tested against.

With ν = n − 1, μ is x̄ + (s / √n) t and ν s² / σ² is χ², both on ν degrees of freedom. So every
summary is x̄, or nothing, plus a multiple of s that depends on n alone.
"""

from collections.abc import Callable
from functools import partial

from flint import arb
from gmpy2 import mpq

from certify.exact.sums import exact_power_sums
from certify.kinds.distribution.laws import law_named
from certify.kinds.posterior.dataset import Posterior
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import Solution
from certify.values.balls import to_ball
from certify.values.from_balls import possibly_zero_value
from certify.values.value import Deferred, Exact, Infinite, Undefined, Value, square_root

_LEVELS = {"q025": mpq(1, 40), "median": mpq(1, 2), "q975": mpq(39, 40)}
_METHOD = "the closed forms for the prior 1/sigma, with quantiles proved by bracketing"


def solve(dataset: Posterior) -> Solution:
    n, total, squares = exact_power_sums(dataset.response, 2)
    mean, freedom, multiples = total / n, n - 1, _multiples(n)
    deviations = squares - total * mean

    def ball(name: str) -> arb:
        spread = multiples[name]() * to_ball(deviations / freedom).sqrt()
        return spread + to_ball(mean) if _is_offset_by_mean(name) else spread

    def sensitivity(name: str) -> Sensitivity:
        # The gradients of x̄ and s are orthogonal, with lengths 1/√n and 1/√ν.
        slope = multiples[name]() if name not in missing else arb(0)
        of_mean = 1 / n if _is_offset_by_mean(name) else mpq(0)
        length = (slope * slope / to_ball(freedom) + to_ball(of_mean)).sqrt()
        return Sensitivity(to_ball(squares).sqrt() * length)

    values: dict[str, Value] = {
        name: Deferred(partial(possibly_zero_value, partial(ball, name))) for name in multiples
    }
    values |= {"mu_mean": Exact(mean), "mu_median": Exact(mean)}
    if n > 3:
        values["mu_sd"] = square_root(Exact(deviations / (n * (n - 3))))
    missing = _missing_moments(int(n))
    values |= missing
    if not deviations:
        values = dict.fromkeys(values, Undefined("with no spread, the posterior is improper"))
    return Solution(dataset, _METHOD, values=values, sensitivity=sensitivity)


def _is_offset_by_mean(name: str) -> bool:
    """Whether the summary is x̄ plus a multiple of s, and not that multiple alone."""
    return name.startswith("mu_") and name != "mu_sd"


def _multiples(n: mpq) -> dict[str, Callable[[], arb]]:
    """For each summary, a function that encloses its multiple of s."""
    freedom = n - 1

    def quantile(law: str, function: str, level: mpq) -> arb:
        return law_named(law).evaluate(function, {"x": level, "df": freedom}).ball()

    def of_mu(level: mpq) -> arb:
        return quantile("t", "ppf", level) / to_ball(n).sqrt()

    def of_sigma(level: mpq) -> arb:
        return (to_ball(freedom) / quantile("chi2", "isf", level)).sqrt()

    def sigma_mean() -> arb:
        half = to_ball(freedom / 2)
        return half.sqrt() * ((half - 0.5).lgamma() - half.lgamma()).exp()

    return {
        "mu_mean": lambda: arb(0),
        "mu_sd": lambda: to_ball(freedom / (n * (freedom - 2))).sqrt(),
        **{f"mu_{name}": partial(of_mu, level) for name, level in _LEVELS.items()},
        "sigma_mean": sigma_mean,
        "sigma_sd": lambda: (to_ball(freedom / (freedom - 2)) - sigma_mean() ** 2).sqrt(),
        **{f"sigma_{name}": partial(of_sigma, level) for name, level in _LEVELS.items()},
    }


def _missing_moments(n: int) -> dict[str, Value]:
    """The moments that so few observations leave infinite or undefined."""
    if n > 3:
        return {}
    if n == 3:
        return dict.fromkeys(("mu_sd", "sigma_sd"), Infinite())
    too_few = Undefined("it needs at least 3 observations")
    return {"mu_mean": too_few, "mu_sd": too_few, "sigma_mean": Infinite(), "sigma_sd": too_few}
