"""The continuous distributions, at loc 0 and scale 1. Each maps its z to the v of a core."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.cores import Core, Gamma, Odds
from certify.proofs.incomplete import log_beta
from certify.values.balls import to_ball
from certify.values.value import Exact, Infinite, Value

HALF = mpq(1, 2)


@dataclass(frozen=True, slots=True)
class Law:
    core: Core
    to_core: Callable[[mpq], arb]
    from_core: Callable[[arb, int], arb]
    """Given also the side of the centre, as −1 or 1."""
    density: Callable[[mpq], arb]
    """Strictly inside the support."""
    ends: tuple[mpq | None, mpq | None] = (mpq(0), None)
    end_densities: tuple[Value, ...] = ()
    centre: mpq | None = None
    """If there is one, v measures the distance from it, and half the mass is on each side."""
    rational_odds: Callable[[mpq], mpq] | None = None
    """v, for a core of `Odds` at which it is rational."""


def _at_end(exponent: mpq, height: mpq) -> Value:
    """Of a density that goes as height × distance^(exponent − 1)."""
    return Infinite() if exponent < 1 else Exact(mpq(height if exponent == 1 else 0))


def _bell(z: arb) -> arb:
    return (-z * z / 2).exp() / (2 * arb.pi()).sqrt()


def norm() -> Law:
    return Law(
        Gamma(HALF),
        lambda z: to_ball(z * z / 2),
        lambda v, side: side * (2 * v).sqrt(),
        lambda z: _bell(to_ball(z)),
        ends=(None, None),
        centre=mpq(0),
    )


def lognorm(s: mpq) -> Law:
    def standard(z: mpq) -> arb:
        return (to_ball(z - 1).log1p() if z > HALF else to_ball(z).log()) / to_ball(s)

    return Law(
        Gamma(HALF),
        lambda z: standard(z) * standard(z) / 2,
        lambda v, side: (side * (2 * v).sqrt() * to_ball(s)).exp(),
        lambda z: _bell(standard(z)) / to_ball(s * z),
        end_densities=(Exact(mpq(0)),),
        centre=mpq(1),
    )


def t(df: mpq) -> Law:
    def density(z: mpq) -> arb:
        logarithm = to_ball((df + 1) / 2) * to_ball(z * z / df).log1p()
        return (-logarithm - log_beta(to_ball(HALF), to_ball(df / 2))).exp() / to_ball(df).sqrt()

    return Law(
        Odds(HALF, df / 2),
        lambda z: to_ball(z * z / df),
        lambda v, side: side * (v * to_ball(df)).sqrt(),
        density,
        ends=(None, None),
        centre=mpq(0),
    )


def gamma(a: mpq, rate: mpq = mpq(1)) -> Law:  # noqa: B008
    core = Gamma(a)
    return Law(
        core,
        lambda z: to_ball(z * rate),
        lambda v, _: v / to_ball(rate),
        lambda z: core.slope(to_ball(z * rate)) / to_ball(z),
        end_densities=(_at_end(a, rate),),
    )


def weibull_min(c: mpq) -> Law:
    core = Gamma(mpq(1))
    return Law(
        core,
        lambda z: to_ball(z) ** to_ball(c),
        lambda v, _: v ** to_ball(1 / c),
        lambda z: core.slope(to_ball(z) ** to_ball(c)) * to_ball(c / z),
        end_densities=(_at_end(c, mpq(1)),),
    )


def f(dfn: mpq, dfd: mpq) -> Law:
    core, ratio = Odds(dfn / 2, dfd / 2), dfn / dfd
    return Law(
        core,
        lambda z: to_ball(z * ratio),
        lambda v, _: v / to_ball(ratio),
        lambda z: core.slope(to_ball(z * ratio)) / to_ball(z),
        end_densities=(_at_end(dfn / 2, mpq(1)),),
        rational_odds=lambda z: z * ratio,
    )


def beta(a: mpq, b: mpq) -> Law:
    core = Odds(a, b)
    return Law(
        core,
        lambda z: to_ball(z / (1 - z)),
        lambda v, _: v / (1 + v),
        lambda z: core.slope(to_ball(z / (1 - z))) / to_ball(z * (1 - z)),
        ends=(mpq(0), mpq(1)),
        end_densities=(_at_end(a, b), _at_end(b, a)),
        rational_odds=lambda z: z / (1 - z),
    )


LAWS: dict[str, Callable[..., Law]] = {
    "norm": norm,
    "t": t,
    "chi2": lambda df: gamma(df / 2, HALF),
    "f": f,
    "gamma": gamma,
    "beta": beta,
    "expon": lambda: gamma(mpq(1)),
    "weibull_min": weibull_min,
    "lognorm": lognorm,
    "uniform": lambda: beta(mpq(1), mpq(1)),
}
