"""Generated matrices: a family with ever more rows, and this kind's sets in the suite `streams`."""

from collections.abc import Iterator

from certify.generate import streams
from certify.generate.draws import Draws
from certify.generate.family import MAX_ROWS, Axis, Family
from certify.generate.pair import Pair
from certify.generate.settings import whole
from certify.generate.streams import noise, repeating, written
from certify.kinds.axis.dataset import Matrix


def _tall(n: int, draws: Draws) -> Pair:
    return Pair(Matrix(name="", columns={name: repeating(draws, n) for name in ("x1", "x2")}))


FAMILIES = [
    Family(
        "axis-length",
        "the column sums of a matrix with ever more rows",
        _tall,
        Axis("number of rows", "10", "100000", 9, whole(1, MAX_ROWS)),
        "each column's sum",
        lambda _: ["sum"],
        grid=None,
        replicates=2,
    )
]


def _matrices() -> Iterator[Matrix]:
    draws, half = Draws("streams", "axis"), streams.LONG // 2
    tall = {"x1": written("0.1") * half, "x2": repeating(draws, half)}
    yield Matrix(name="axis.tall", columns=tall)
    offset = {f"x{j}": noise(draws, 20, 10**9) for j in range(1, 6)}
    yield Matrix(name="axis.offset-columns", columns=offset)
    yield Matrix(name="axis.offset-rows", columns=offset, axis=1)


SUITES = [streams.share(_matrices)]
