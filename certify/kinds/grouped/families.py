"""Generated groups: a family whose means grow, and this kind's sets in the suite `streams`."""

from collections.abc import Iterator, Sequence
from functools import partial

from gmpy2 import mpq

from certify.generate import streams
from certify.generate.draws import Draws
from certify.generate.family import Axis, Family
from certify.generate.pair import Pair
from certify.generate.settings import Setting, whole
from certify.generate.streams import noise, with_missing, written
from certify.kinds.grouped.dataset import Grouped
from certify.values.decimals import Column


def _interleaved(name: str, samples: Sequence[Column]) -> Grouped:
    """One group for each sample, with the rows taking turns. The samples have the same length."""
    x = tuple(value for row in zip(*samples, strict=True) for value in row)
    labels = tuple(str(group) for group in range(1, len(samples) + 1)) * len(samples[0])
    return Grouped(name=name, columns={"x": x}, labels={"group": labels})


def _apart(mean: mpq, draws: Draws, *, groups: int, n: int) -> Pair:
    return Pair(_interleaved("", [noise(draws, n, mean * k) for k in range(groups)]))


FAMILIES = [
    Family(
        "grouped-mean",
        "the standard deviations of groups whose means move apart",
        _apart,
        Axis("gap between means", "1", "1e12", 25),
        "each group's standard deviation",
        lambda _: ["sd"],
        {
            "groups": Setting("4", "the number of groups", whole(1, 1000)),
            "n": Setting("10", "observations in each group", whole(2, 1000)),
        },
        grid=None,
        replicates=3,
    )
]


def _groups() -> Iterator[Grouped]:
    draw, half = partial(noise, Draws("streams", "grouped"), 20), streams.LONG // 2
    yield _interleaved("grouped.offset", [draw(10**9 * k) for k in (1, 2, 3)])
    sizes = [mpq(10) ** k for k in (15, 0, -15)]
    yield _interleaved("grouped.scales", [draw(3 * size, size) for size in sizes])
    yield _interleaved("grouped.long", [written("0.1") * half, written("0.7") * half])
    ordinary = _interleaved("grouped.gaps", [draw(10 * k) for k in (1, 2, 3)])
    yield with_missing(ordinary, (0, 9, 30, 31))


SUITES = [streams.share(_groups)]
