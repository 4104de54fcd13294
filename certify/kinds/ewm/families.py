"""Generated series: a family whose mean grows, and this kind's sets in the suite `streams`."""

from collections.abc import Iterator
from functools import partial

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate import streams
from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, rows
from certify.generate.pair import Pair
from certify.generate.settings import Setting, positive
from certify.generate.streams import double, noise, with_missing, written
from certify.kinds.ewm.dataset import Decaying


def _offset(mean: mpq, draws: Draws, *, n: int, alpha: mpq) -> Pair:
    if alpha > 1:
        raise InputError("alpha must be at most 1")
    return Pair(Decaying(name="", columns={"x": noise(draws, n, mean)}, alpha=alpha))


FAMILIES = [
    Family(
        "ewm-mean",
        "the exponentially weighted variance of a series whose mean grows",
        _offset,
        Axis("mean", "1", "1e12", 25),
        "the weighted variance",
        lambda _: ["population_variance"],
        {
            "n": rows(30, least=2),
            "alpha": Setting("0.25", "the smoothing factor, at most 1", positive),
        },
        grid=None,
        replicates=3,
    )
]


def _series() -> Iterator[Decaying]:
    draw, tenth = partial(noise, Draws("streams", "ewm")), double(mpq(1, 10))
    yield Decaying(name="ewm.offset", columns={"x": draw(200, 10**9)}, alpha=tenth)
    spiked = (*draw(5, 3), *written("1e20"), *draw(200, 3))
    yield Decaying(name="ewm.outlier", columns={"x": spiked}, alpha=mpq(1, 2), adjust=False)
    slow = double(mpq(1, 1000))
    yield Decaying(name="ewm.slow", columns={"x": draw(500, 100)}, alpha=slow)
    ordinary = Decaying(name="ewm.gaps", columns={"x": draw(100, 10)}, alpha=tenth)
    yield with_missing(ordinary, (0, 20, 21, 22, 50, 99))


SUITES = [streams.share(_series)]
