"""Measure the verdict as a classifier, on seeded problems of every kind, format and shape.

    python -m benchmarks.judge [--problems N] [--seed N]

A sound program is accused if any of its answers is at fault. A bug passes if all of its answers are
stable and conclusive, or solved. It counts only where it costs some answer a digit or more.
"""

import argparse
import math
import warnings
from collections import Counter

import numpy as np

import certify
from benchmarks.judged_programs import PROOFS, distribution, nonlinear
from certify.values.formats import BINARY, Reading

SHAPES = ("ordinary", "offset", "two-level", "constant", "mixed units", "extreme")
BUGS = ("wrong divisor", "dropped row", "singles inside", "textbook formula", "zero")
COSTS = {least: f"cost {least} digits" for least in (2, 3)}


def drawn(draw, program, shape, reading):
    """A matrix in the format. Fits and tails have data of their own sort."""
    binary, n = reading.binary, int(draw.choice([6, 12, 30, 100, 300]))
    data = draw.normal(size=(n, 3))
    if program is nonlinear:
        x = np.linspace(0, 4, min(n, 30))
        noise = 10 ** draw.uniform(-3, -1) * data[: len(x), 0]
        data = np.column_stack([draw.uniform(1, 3) * np.exp(-draw.uniform(0.5, 2) * x) + noise, x])
    elif program is distribution:
        data = draw.uniform(-5, 40 if shape == "extreme" else 9, size=(1, 1))
    elif shape == "offset":
        data += 10 ** draw.uniform(0, binary.digits - 1, size=3)
    elif shape == "two-level":
        low = np.round(10 ** draw.uniform(-1, binary.digits / 2), 1)
        data = low + 0.1 * np.column_stack([draw.permutation(n) % 2 for _ in range(3)])
    elif shape == "constant":
        data[:, 0] = np.round(draw.uniform(0, 100), 1)
    elif shape == "mixed units":
        data *= 10 ** draw.uniform(-binary.digits / 2, binary.digits / 2, size=3)
    elif shape == "extreme":
        data *= 2.0 ** (draw.choice([-1, 1]) * int(binary.max_exponent * draw.uniform(0.4, 0.75)))
    return data.astype(binary.dtype)


def answers_of(program, data, reading, bug):
    """As on a GPU, a format of 16 bits holds the data and the answers, and singles do the sums."""
    is_double = reading is Reading.BINARY64 and bug != "singles inside"
    held = data[: -1 if bug == "dropped row" and len(data) > 1 else None]
    try:
        found = program(held.astype(np.float64 if is_double else np.float32), bug)
    except (ValueError, np.linalg.LinAlgError):
        return {}
    narrow = reading.binary.dtype
    return {name: float(narrow(0 if bug == "zero" else x)) for name, x in found.items()}


def digits_cost(buggy, sound, truths, reading):
    """The most digits by which an answer is worse than the sound one, and than one rounding."""

    def error(answer, truth):
        return abs(abs(answer) - abs(truth)) if math.isfinite(answer) else math.inf

    binary, ratios = reading.binary, [1]
    for name in buggy.keys() & sound.keys():
        truth = float(truths[name])
        rounding = max(abs(truth) * float(binary.eta), float(binary.least_positive))
        ratios.append(error(buggy[name], truth) / max(error(sound[name], truth), rounding))
    return math.log10(max(ratio for ratio in ratios if not math.isnan(ratio)))


class Truths:
    """A certificate in which a name such as "mean -1" is an array's entry."""

    def __init__(self, certificate):
        self._certificate = certificate

    def __getitem__(self, key):
        name, _, index = key.partition(" ")
        return self._certificate[name][int(index)] if index else self._certificate[name]


def outcomes(number, seed):
    """For one problem: each program's name, and whether it was misjudged. None is the sound one."""
    draw = np.random.default_rng([seed, number])
    program = list(PROOFS)[number % len(PROOFS)]
    reading = BINARY[number // len(PROOFS) % len(BINARY)]
    shape = SHAPES[number // (len(PROOFS) * len(BINARY)) % len(SHAPES)]
    data = drawn(draw, program, shape, reading)
    truths = Truths(PROOFS[program](data))

    def score(found):
        return certify.score(
            list(found.values()), [truths[name] for name in found], reading=reading
        )

    sound = answers_of(program, data, reading, None)
    # A sound program declines a singular design, and a posterior that is improper.
    if not sound or truths[next(iter(sound))].status == "undefined":
        return
    groups = program.__name__, reading.value, shape
    found = score(sound)
    is_right = found.verdict == "stable" if found.solved is None else found.solved
    yield None, groups, not is_right
    for bug in BUGS:
        buggy = answers_of(program, data, reading, bug)
        is_harmless = program is nonlinear and bug == "singles inside"  # a search needs 4 digits
        if (cost := digits_cost(buggy, sound, truths, reading)) >= 1 and not is_harmless:
            found = score(buggy)
            is_stable = found.verdict == "stable" and found.conclusive
            costs = [each for least, each in COSTS.items() if cost >= least]
            yield bug, (*groups, *costs), is_stable if found.solved is None else found.solved


def measure(problems, seed=0):
    """Counts of the trials and of the wrong verdicts, by ("accused" or "passed", group)."""
    trials, wrong = Counter(), Counter()
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        for number in range(problems):
            for bug, groups, is_wrong in outcomes(number, seed):
                for group in filter(None, ("all", *groups, bug)):
                    key = "passed" if bug else "accused", group
                    trials[key] += 1
                    wrong[key] += is_wrong
    return trials, wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--problems", type=int, default=3360)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    trials, wrong = measure(options.problems, options.seed)
    print(f"{'':18}{'sound programs accused':>26}{'bugs passed':>26}")
    for group in ("all", *(p.__name__ for p in PROOFS), *BINARY, *SHAPES, *BUGS, *COSTS.values()):
        keys = [(side, group) for side in ("accused", "passed")]
        rates = (
            f"{wrong[k]} of {trials[k]}, {wrong[k] / trials[k]:.2%}" if trials[k] else ""
            for k in keys
        )
        print(f"{group:18}", *(f"{rate:>25}" for rate in rates))


if __name__ == "__main__":
    main()
