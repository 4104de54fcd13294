"""The slowest value and the slowest quantile of each law, on a seeded grid of hard points.

python benchmarks/distributions.py [--points 20] [--digits 30] [LAW ...]
"""

import argparse
import random
import time
from collections.abc import Iterator
from typing import NamedTuple

import certify
from certify.errors import InputError, Undecided
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.laws import NAMES, law_named

DECADES = {"df": (-1, 6), "dfn": (-1, 6), "dfd": (-1, 6), "nc": (-2, 6), "mu": (-6, 6)}
DECADES_BY_LAW = {("nct", "nc"): (-2, 4), ("skewnorm", "a"): (-6, 6)}


class Timing(NamedTuple):
    seconds: float
    call: str
    value: str | None
    """None if there was no proof."""


def drawn(law: Law, shape: Parameter, draw: random.Random) -> str:
    """An end of the shape's range half the time, since the ends are slowest."""
    if decades := DECADES_BY_LAW.get((law.name, shape.name), DECADES.get(shape.name)):
        number = 10 ** draw.choice([draw.uniform(*decades), draw.choice(decades)])
    else:
        number = draw.uniform(*shape.typical)
    if shape.domain.low < 0:
        number *= draw.choice([-1, 1])
    return str(round(number)) if shape.domain.is_whole else f"{number:.4g}"


def timed(law: Law, function: str, x: str, shapes: dict[str, str], digits: int) -> Timing:
    call = " ".join([function, x[:24], *(f"{name}={text}" for name, text in shapes.items())])
    start = time.process_time()
    try:
        value = certify.dist(law.name, function, x, **shapes)[function].digits(digits)
    except Undecided:
        value = None
    return Timing(time.process_time() - start, call, value)


def timings(law: Law, points: int, digits: int) -> Iterator[Timing]:
    """A quantile, and then the density and both tails at it."""
    draw = random.Random(law.name)
    for _ in range(points):
        shapes = {shape.name: drawn(law, shape, draw) for shape in law.shapes}
        q = draw.choice(["0.5", "0.05", "1e-10", "1e-100", "1e-300"])
        try:
            yield (quantile := timed(law, draw.choice(["ppf", "isf"]), q, shapes, digits))
            for function in ("pdf", "cdf", "logsf") if quantile.value else ():
                yield timed(law, function, str(quantile.value), shapes, digits)
        except InputError:  # shapes that do not go together, or a point too long to write
            continue


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("laws", nargs="*", default=NAMES)
    parser.add_argument("--points", type=int, default=20)
    parser.add_argument("--digits", type=int, default=30)
    options = parser.parse_args()
    for name in options.laws:
        found = list(timings(law_named(name), options.points, options.digits))
        quantiles = [each for each in found if each.call.startswith(("ppf", "isf"))]
        for group in [each for each in found if each not in quantiles], quantiles:
            if group:
                slowest = max(group, key=lambda each: each.seconds)
                print(f"{name:12} {slowest.seconds:6.2f} s  {slowest.call}", flush=True)
        for each in found:
            if each.value is None:
                print(f"{name:12} no proof  {each.call}")


if __name__ == "__main__":
    main()
