"""Generated samples: families with a chosen mean, sd or sum, sets for two suites, and mimics."""

from collections.abc import Iterator
from functools import partial

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate import nasty, streams
from certify.generate.draws import Draws
from certify.generate.family import MAX_ROWS, Axis, Family, rows
from certify.generate.grid import approx_sqrt, snap, steps, unit
from certify.generate.mimic import Shorten, true_value
from certify.generate.pair import Pair, rounded
from certify.generate.settings import Setting, positive, real, whole
from certify.generate.squares import deviations
from certify.kinds.univariate.dataset import Univariate
from certify.proofs.solution import Solution
from certify.values.value import Exact, square_root


def sample(draws: Draws, *, mean: mpq, sd: mpq, n: int, grid: str) -> Pair:
    """A sample with exactly this mean and sd, as in NPL's report CMSC 07/00.

    Deviations from the mean come in pairs +r and −r, so they add to zero. Each r is a whole number
    of units in the data's last place. All but two are drawn at random, and the last two are chosen
    to give the wanted sum of squares (`generate.squares`).

    On the binary64 grid, the mean and sd first move to the nearest values that the grid holds.
    """
    if grid == "binary64":
        spacing = unit(grid, largest=abs(mean) + 8 * sd, finest=sd)
        mean, sd = snap(mean, spacing), snap(sd, 2 * spacing)
    else:
        spacing = sd / 10**16
    x = tuple(mean + spacing * d for d in deviations(n, steps(sd, spacing), draws))
    return Pair(Univariate(name="", columns={"x": x}), {"mean": Exact(mean), "sd": Exact(sd)})


def _ladder(k: int, draws: Draws, *, mu: mpq, h: mpq, q: mpq, n: int, grid: str) -> Pair:
    """Cox and Harris, section 5.1: μ − nh, …, μ + nh, moved by q^k."""
    mean = mu + q**k
    if not 0 < mean < 10**100:
        raise InputError(f"mu + q^{k} must be above 0 and below 1e100")
    if grid == "binary64":
        spacing = unit(grid, largest=mean + 2 * n * h, finest=h)
        mean, h = snap(mean, spacing), snap(h, spacing)
    x = [mean + i * h for i in range(-n, n + 1)]
    variance = h * h * (2 * n + 1) * (n + 1) / 6
    return Pair(
        Univariate(name="", columns={"x": tuple(x if draws.is_first else draws.shuffled(x))}),
        {"mean": Exact(mean), "sd": square_root(Exact(variance))},
        parameter=mean / approx_sqrt(variance),
    )


def _long_sum(n: int, draws: Draws) -> Pair:
    x = streams.repeating(draws, n)
    total = (n // 3) * sum(x[:3]) + sum(x[: n % 3])
    return Pair(Univariate(name="", columns={"x": x}), {"sum": Exact(total)})


_sd_family = partial(
    Family, scored="the standard deviation", quantities=lambda _: ["sd"], grid="decimal"
)
# The nominal values of CMSC 07/00, Table 1.
_MEAN = Setting("15.450298510862456", "the mean", real)
_SD = Setting("1", "the standard deviation", positive)
_N = rows(100, least=6)

FAMILIES = [
    _sd_family(
        "sd-cox-harris",
        "the sd of evenly spaced values that move away from zero",
        _ladder,
        Axis("power k", "1", "60", 60, whole(0, 1000), logarithmic=False),
        own_settings={
            "mu": Setting("3.172", "the mean before q^k is added", real),
            "h": Setting("0.1", "the spacing", positive),
            "q": Setting("1.5", "the base of the offset q^k", positive),
            "n": Setting("12", "values on each side of the mean", whole(1, MAX_ROWS // 2)),
        },
        replicates=1,
        plotted="mean / sd",
        is_classic=True,
    ),
    _sd_family(
        "sd-mean",
        "the sd of a sample whose mean grows",
        lambda mean, draws, **rest: sample(draws, mean=mean, **rest),
        Axis("mean", "1", "1e16", 33),
        own_settings={"sd": _SD, "n": _N},
    ),
    _sd_family(
        "sd-spread",
        "the sd of a sample whose spread shrinks",
        lambda sd, draws, **rest: sample(draws, sd=sd, **rest),
        Axis("standard deviation", "10", "1e-15", 33),
        own_settings={"mean": _MEAN, "n": _N},
    ),
    _sd_family(
        "sd-size",
        "the sd of a sample whose size grows",
        lambda n, draws, **rest: sample(draws, n=n, **rest),
        Axis("sample size", "6", "400", 20, _N.parse),
        own_settings={"mean": _MEAN, "sd": _SD},
    ),
    Family(
        "sum-length",
        "an ever longer sum of three repeating values",
        _long_sum,
        Axis("number of terms", "10", "100000", 9, whole(1, MAX_ROWS)),
        "the sum",
        lambda _: ["sum"],
        grid=None,
        replicates=3,
    ),
]


def _quiz() -> Iterator[Univariate]:
    """Wilkinson's quiz: the summary of each column."""
    for name, column in nasty.columns().items():
        yield Univariate(name=f"nasty.{name}", columns={name: column})


def _long_sums() -> Iterator[Univariate]:
    draws, half = Draws("streams", "sum"), streams.LONG // 2
    series = {
        "tenths": streams.written("0.1") * streams.LONG,
        "small-after-large": (*streams.written("1e16"), *streams.repeating(draws, half)),
        "both-signs": streams.noise(draws, 5_000),
    }
    for name, x in series.items():
        yield Univariate(name=f"sum.{name}", columns={"x": x})


SUITES = [nasty.share(_quiz), streams.share(_long_sums, ("sum",))]


def mimic(dataset: Univariate, solution: Solution, shorten: Shorten, _: mpq) -> Pair:
    """Shift and stretch a sample, so that its mean and sd have only a few digits."""
    mean, sd = true_value(solution, "mean"), true_value(solution, "sd")
    new_mean, new_sd = shorten(mean), shorten(sd)
    x = tuple(rounded(new_mean + (x - mean) * (new_sd / sd if sd else 0)) for x in dataset.response)
    intended = {"mean": Exact(new_mean), "sd": Exact(new_sd)}
    return Pair(dataset.with_response(x), intended, exact=False)


def scatter(solution: Solution) -> mpq:
    return true_value(solution, "sd")
