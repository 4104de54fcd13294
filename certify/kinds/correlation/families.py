"""This kind's sets in Wilkinson's quiz: correlations that are 1, and one that is undefined."""

from collections.abc import Iterator

from certify.generate import nasty
from certify.kinds.correlation.dataset import Correlation


def _quiz() -> Iterator[Correlation]:
    data = nasty.columns()
    varying = {name: column for name, column in data.items() if name != "ZERO"}
    yield Correlation(name="nasty.varying", columns=varying)
    yield Correlation(name="nasty.X_with_ZERO", columns={n: data[n] for n in ("X", "ZERO")})


SUITES = [nasty.share(_quiz)]
