"""The hard points of each law."""

from collections.abc import Iterator

from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import NAMES, law_named

SUITE, ORIGIN = "tails", "certify"


def datasets() -> Iterator[Distribution]:
    for law in NAMES:
        shapes, points = law_named(law).hard
        for function, *arguments in map(str.split, filter(None, points.split(";"))):
            for x in arguments:
                yield Distribution.written(f"{law}.{function}.{x}", law, function, x, shapes)
