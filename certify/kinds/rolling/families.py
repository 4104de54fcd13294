"""Generated series: families in which a spike leaves the window, and sets for `streams`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from certify.generate import streams
from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, rows
from certify.generate.pair import Pair
from certify.generate.settings import Setting, whole
from certify.generate.streams import double, noise, with_missing, written
from certify.kinds.rolling.dataset import Rolling
from certify.values.decimals import Column


def _series(name: str, x: Column, window: int | None, **others: Column) -> Rolling:
    columns = {"x": tuple(x), **others}
    return Rolling(name=name, columns=columns, window=window, min_periods=window or 1)


def _spiked(size: mpq, draws: Draws, *, n: int, window: int) -> Pair:
    """The spike is two values, since one alone can be added and then subtracted with no trace."""
    return Pair(_series("", (*noise(draws, 2, size, size / 10), *noise(draws, n - 2, 3)), window))


def _family(quantity: str, last: str) -> Family:
    return Family(
        f"rolling-{quantity}",
        f"a rolling {quantity} after a growing spike has left the window",
        _spiked,
        Axis("size of the spike", "1", last, 25),
        f"the rolling {quantity}",
        lambda _: [quantity],
        {"n": rows(40, least=3), "window": Setting("5", "rows in each window", whole(2, 10**6))},
        grid=None,
        replicates=3,
    )


FAMILIES = [_family("variance", "1e12"), _family("mean", "1e24")]


def _windows() -> Iterator[Rolling]:
    draw = partial(noise, Draws("streams", "rolling"))
    yield _series("rolling.two-spikes", written("6.1e23 1e22 1.1 1.6 3.5 0.1"), 4)
    four = written("3.4e23 9e23 9e22 9.699999999999998e23 1.8 3.3 8 1.2")
    yield _series("rolling.four-spikes", four, 4)
    yield _series("rolling.ordinary", draw(200, 10), 10)
    yield _series("rolling.offset", draw(200, 10**9), 10)
    yield _series("rolling.outlier", (*draw(20, 3), *written("1e9"), *draw(40, 3)), 5)
    yield _series("rolling.level-drop", (*draw(50, 10**12, 10**11), *draw(50, 3)), 10)
    yield _series("rolling.then-constant", (*draw(20, 1000, 100), *written("0.1") * 20), 5)
    yield _series("rolling.then-zero", (*draw(20, 1000, 100), *written("0") * 20), 5)
    decaying = [double(x / 2**i) for i, x in enumerate(draw(100, 10))]
    yield _series("rolling.decay", decaying, 8)
    yield _series("rolling.long", draw(3_000, 1000), 50)
    gaps = [row for row in range(100) if row % 7 == 3 or 40 <= row < 48]
    centred = replace(_series("rolling.gaps", draw(100, 10), 6), min_periods=3, center=True)
    yield with_missing(centred, gaps)
    yield _series("rolling.pair-offset", draw(100, 10**7), 10, y=draw(100, 10**7))
    spiked = (*draw(10, 3), *written("1e9"), *draw(40, 3))
    yield _series("rolling.pair-outlier", spiked, 6, y=draw(51, 3))
    yield _series("expanding.offset", draw(200, 10**9), None)
    yield _series("expanding.tenths", written("0.1") * 3_000, None)
    # A new set goes last, so that the draws of the others stay as they are. These two have gaps
    # for a program that cannot centre its windows; the first needs no `min_periods` either.
    yield with_missing(_series("rolling.trailing-gaps", draw(100, 10), 6), (0, 20, 21, 50, 99))
    outlier = _series("rolling.gaps-outlier", (*draw(20, 3), *written("1e9"), *draw(79, 3)), 6)
    yield with_missing(replace(outlier, min_periods=3), gaps)


SUITES = [streams.share(_windows)]
