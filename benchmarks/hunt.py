"""Measure the hunt: the planted bugs that it finds, its speed, and real faults within a minute.

python -m benchmarks.hunt [planted|sound|speed|real] [--seeds N]

The planted bugs that it misses need −0, or a sum that overflows, which are never drawn; or show
only within a factor of ten of 1e-154.
"""

import argparse
import math
import statistics
import time
from importlib import import_module

import certify

SETS = ("first", "second", "third", "fourth")
TRIALS = 1_500
SOUND = ((statistics.stdev, "sd"), (statistics.variance, "variance"), (math.fsum, "sum"))
REAL = (
    ("pandas", {"kind": "rolling"}, "variance"),
    ("scipy", {"kind": "univariate"}, "skewness"),
    ("scipy", {"kind": "distribution"}, "t"),
)


def planted(seeds: range) -> None:
    for name in SETS:
        bugs = import_module(f"benchmarks.planted.{name}").BUGS
        assert all(bug.witness().verdict in ("unstable", "failed") for bug in bugs)
        for seed in seeds:
            missed = [bug.name for bug in bugs if not _is_found(bug, seed)]
            print(f"{name}, seed {seed}: {len(bugs) - len(missed)} of {len(bugs)}; missed {missed}")


def _is_found(bug, seed: int) -> bool:
    terms = {"trials": TRIALS, "seed": seed, **bug.options}
    return bool(certify.hunt(bug.function, bug.kind, bug.quantity, **terms))


def sound(seeds: range) -> None:
    for function, quantity in SOUND:
        found = [certify.hunt(function, quantity=quantity, trials=10_000, seed=s) for s in seeds]
        print(f"{function.__name__}: {sum(map(len, found))} findings")


def speed(seeds: range) -> None:
    """Trials a second, the function's time aside; and a trial's time over that of scoring one."""
    spent = 0.0

    def timed(x):
        nonlocal spent
        start = time.perf_counter()
        try:
            return statistics.stdev(x)
        finally:
            spent += time.perf_counter() - start

    certify.hunt(timed, trials=50)
    for rows in (30, None):
        spent, start = 0.0, time.perf_counter()
        for seed in seeds:
            assert not certify.hunt(timed, trials=10_000, seed=seed, max_rows=rows)
        each = (time.perf_counter() - start - spent) / (10_000 * len(seeds))
        start = time.perf_counter()
        for last in range(1_000):
            certify.score(1.0, certify.univariate([0.1, 0.2, 0.4, 0.7, 1.1, last + 0.5])["sd"])
        ratio = each / ((time.perf_counter() - start) / 1_000)
        print(
            f"max_rows={rows}: {1 / each:,.0f} trials a second; {ratio:.2f} of certify.score's time"
        )


def real(seeds: range) -> None:
    for software, terms, wanted in REAL:
        for seed in seeds:
            start = time.perf_counter()
            found = certify.hunt(software, seconds=60, seed=seed, **terms)
            print(f"{software} {wanted}, seed {seed}, in {time.perf_counter() - start:.0f} s:")
            for each in found:
                if wanted in (each.quantity, each.case.problem.get("distribution")):
                    print(" ", each)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (planted, sound, speed, real)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=list(parts))
    parser.add_argument("--seeds", type=int, default=1)
    given = parser.parse_args()
    for name, part in parts.items():
        if given.part in (None, name):
            part(range(given.seeds))
