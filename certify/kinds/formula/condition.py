"""The condition number K of each entry of a formula's result. None of this is proved.

K must belong to the mathematical function, and not to the way it is written, or an unstable formula
would excuse an unstable program. So it comes from the derivatives by the data, found by a backward
sweep through the steps, and from probes, which rerun the formula on moved data. These rules adjust
it:

* A column counts for at most 16 times Σ |xᵢ ∂q/∂xᵢ|, so that a large value which has no effect on
  the result excuses nothing.
* The rounding of a subtracted mean counts, and so does that of the sums where the slope vanishes,
  but only up to a few times the slope at nearby data.
* If no data could change the result, the roundings of the formula's own steps count.
* At a corner, such as the `std` of a constant, the change in a small probe counts. Elsewhere that
  probe gives the second-order term.
* If the result has too many entries to sweep for each, K is 4 times the entry's largest change in 6
  probes, which is good only to a factor of a few.

A near tie in a comparison with a rounded number may fall either way: see `across_jumps`.
"""

import hashlib
import math
from collections.abc import Collection, Iterator, Mapping
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
from flint import arb, fmpq
from gmpy2 import mpq

from certify.errors import InputError, Undecided
from certify.kinds.formula.evaluation import Evaluation
from certify.kinds.formula.ladder import Ladder
from certify.kinds.formula.library import DECISIONS
from certify.kinds.formula.nodes import Node, Sweep
from certify.kinds.formula.numbers import Absent, Number, Numbers, each
from certify.proofs.sensitivity import NEGLIGIBLE, Sensitivity, length
from certify.values.balls import to_fmpq
from certify.values.precision import ball_bits, ball_precision

_BY_ENTRY = 16  # a column's ‖x‖ ‖∂q/∂x‖ counts up to so many times its Σ |xᵢ ∂q/∂xᵢ|
_MOST_SWEPT = 2_000_000  # entries times numbers; beyond it, probes serve all entries at once
_PROBES, _PROBE_MARGIN = 6, 4
_STEP = fmpq(1, 2**64)  # the relative move in a probe for a corner
_SHRINK = 256  # a second such probe is so many times smaller
_JITTER = fmpq(1, 256)  # nearby data are up to this share of a column's spread away
_SHARES = [fmpq(2 * k - 255, 256) for k in range(256)]
"""Evenly spaced numbers in (−1, 1). A probe moves each value by one of them times its step."""
_KEEP_VALUES = ("name", "number", "neg", "abs", "index", "sort", "max", "min", "len", "size")
"""The steps that round nothing in any program."""


class Conditions:
    """The sensitivities of one formula's entries, each found when it is first asked for."""

    def __init__(self, ladder: Ladder) -> None:
        self._ladder, steps = ladder, ladder.program.steps
        self._decisions = {i for i, step in enumerate(steps) if step.function in DECISIONS}
        entries = math.prod(ladder.shape)
        self.is_swept = entries == 1 or entries * ladder.work <= _MOST_SWEPT
        self.of_entry = cache(self._of_entry)
        self._probe = cache(self._run_probe)
        self._jittered = cache(self._run_jittered)

    def _of_entry(self, place: int) -> Sensitivity:
        if not self.is_swept:
            return Sensitivity(_tidied(self.probed_slopes[place]))
        return self._swept(place)

    def _swept(self, place: int) -> Sensitivity:
        """One entry's sensitivity by a backward sweep, at the first precision that resolves it."""
        value, bits = self._ladder.entry(place, 200)
        for rung in self._ladder.rungs(bits):
            with ball_precision(rung):
                found = self._at_precision(place, value, rung)
                whole = abs(arb(value)) + found.first + found.second * _STEP
                if whole.rel_accuracy_bits() >= 12:
                    break
        plain = Sensitivity(_tidied(found.in_version_1().first))
        return Sensitivity(_tidied(found.first), _tidied(found.second), lambda: plain)

    def _at_precision(self, place: int, value: Number, bits: int) -> Sensitivity:
        base = self._ladder.evaluation(bits)
        sweep = Sweep(base.result, place)
        first = _first_order(base, sweep)
        size = abs(arb(value)) + first
        nearby = first
        if sweep.of_sums > 2 * size or sweep.of_centring > 8 * first:
            nearby = self._slope_nearby(place, bits) or first
        # Extrapolate to the slope of data that are a whole spread away.
        typical = first.max(abs(nearby - first) / _JITTER)
        # Where the slope vanishes, the roundings of the sums are all that there is to allow for.
        floor = (sweep.of_sums / 2).min(typical)
        rounded = (first + sweep.of_centring.min(8 * typical)).max(floor)
        kink, second = self._beyond_the_slope(sweep, place, size, bits)
        if not (first > 0 or kink > 0 or second > 0):
            # It is constant, as Σ(x − mean) is. Its own steps are then the only scale there is.
            rounded = rounded.max(Sweep(base.result, place, counts_steps=True).of_steps)
        return Sensitivity(first).plus(rounded - first + kink, second)

    def _slope_nearby(self, place: int, bits: int) -> arb | None:
        """The first-order sensitivity at jittered data, if the entry has a value there."""
        moved = self._jittered(bits)
        if moved is None or type(moved.result.values.flat[place]) is Absent:
            return None
        return _first_order(moved, Sweep(moved.result, place))

    def _beyond_the_slope(self, sweep: Sweep, place: int, size: arb, bits: int) -> tuple[arb, arb]:
        """The first-order term of a corner, and the second-order term. At most one is not zero.

        Both come from the bend: the part of a probe's change that the slope does not explain.
        """
        base = self._ladder.evaluation(bits)
        value, slope = base.result.values.flat[place], arb(0)
        for column, shares in zip(base.columns.values(), self._shares(0), strict=True):
            if (gradient := sweep.gradient(column)) is not None:
                slope += np.dot(gradient * column.balls, shares)

        def bend_at(step: fmpq) -> arb | None:
            moved = self._probe(bits, step, 0)[place]
            return None if type(moved) is Absent else abs(moved - value - slope * step)

        if (bend := bend_at(_STEP)) is None:  # it is at the edge of the formula's domain
            return (bend_at(-_STEP) or arb(0)) / _STEP, arb(0)
        if bend > _SHRINK * size * _STEP * _STEP:
            smaller = bend_at(_STEP / _SHRINK)
            # At a corner the bend shrinks in proportion to the step, and not to its square.
            if smaller is None or 16 * _SHRINK * smaller > bend:
                return bend / _STEP, arb(0)
        return arb(0), bend / (_STEP * _STEP)

    @cached_property
    def probed_slopes(self) -> Numbers:
        """All entries' sensitivities, from probes that move the data by a double's rounding."""
        step = fmpq(1, 2**52)
        for bits in self._ladder.rungs(0):
            with ball_precision(bits):
                values = Node(self._ladder.entries(bits)).balls
                largest = np.full(len(values), arb(0))
                for seed in range(_PROBES):
                    largest = each(_widened, largest, self._run_probe(bits, step, seed), values)
                slopes: Numbers = largest * arb(_PROBE_MARGIN / step)
                sizes = enumerate(slopes + abs(values))
                flat = [place for place, size in sizes if size.rel_accuracy_bits() < 8]
                if all(values[place] == 0 for place in flat):
                    break
        # No probe moved these entries, which are zero. Sweep a few, and give all the largest.
        swept = (self._swept(place).first for place in flat[:_PROBES] if self._has_value(place))
        slopes[flat] = max(swept, default=arb(0))
        return slopes

    def _has_value(self, place: int) -> bool:
        return type(self._ladder.entry(place)[0]) is not Absent

    def across_jumps(self, place: int, error: mpq) -> Iterator[Number]:
        """The entry's values for data within this relative error, where a decision goes otherwise.

        Only a decision on a rounded number, such as `x > mean(x)`, may change. One on the data
        themselves is exact in any program, and so is kept.
        """
        steps, (_, bits) = self._ladder.program.steps, self._ladder.entry(place)
        is_exact: list[bool] = []
        for step in steps:
            keeps = step.function in (*_KEEP_VALUES, *DECISIONS, "word", "slice")
            is_exact.append(keeps and all(is_exact[i] for i in step.inputs))
        base = self._ladder.evaluation(bits)
        loose = {i for i in self._decisions if i in base.steps and not is_exact[i]}
        for seed, sign in product(range(_PROBES + 1 if loose else 0), (1, -1)):
            share = sign * to_fmpq(error)
            # The first probe moves the sums, and the others move the data.
            nudge, tilt = (share, fmpq(0)) if seed else (fmpq(0), share)
            with ball_precision(bits):
                columns = self._nudged(nudge, seed, exactly=True)
                moved = self._run(columns, base, self._decisions - loose, tilt)
            if moved and any(_differ(moved.steps[i], base.steps[i]) for i in loose):
                yield moved.result.values.flat[place]

    def _run_probe(self, bits: int, step: fmpq, seed: int) -> Numbers:
        """The result for data moved by up to `step` of themselves, with every decision kept."""
        moved = self._run(self._nudged(step, seed), self._ladder.evaluation(bits), self._decisions)
        count = len(self._ladder.entries(bits))
        return moved.result.values.reshape(-1) if moved else np.full(count, Absent("no value"))

    def _run_jittered(self, bits: int) -> Evaluation | None:
        """Run on data moved by a small share of each column's spread, or of the value if less."""
        columns = {}
        for (name, column), shares in zip(self._balls(bits).items(), self._shares(0), strict=True):
            spread = length(column - column.sum() / len(column)) / arb(len(column)).sqrt()
            columns[name] = column + each(spread.min, abs(column)) * shares * arb(_JITTER)
        return self._run(columns, self._ladder.evaluation(bits), self._decisions)

    def _nudged(self, step: fmpq, seed: int, *, exactly: bool = False) -> dict[str, Numbers]:
        """Each value moved by up to `step` of itself."""
        columns = self._ladder.columns if exactly else self._balls(ball_bits())
        factors = np.array([1 + step * share for share in _SHARES])
        factors = factors if exactly else each(arb, factors)
        return {
            name: column * factors[picks]
            for (name, column), picks in zip(columns.items(), self._picks(seed), strict=True)
        }

    def _picks(self, seed: int) -> list[Any]:
        """For each value, a random index into `_SHARES`, which is the same on every machine."""
        return [
            np.frombuffer(hashlib.shake_256(f"{seed}/{j}".encode()).digest(len(column)), np.uint8)
            for j, column in enumerate(self._ladder.columns.values())
        ]

    def _shares(self, seed: int) -> list[Numbers]:
        return [each(arb, np.array(_SHARES))[picks] for picks in self._picks(seed)]

    def _balls(self, bits: int) -> dict[str, Numbers]:
        return {name: own.balls for name, own in self._ladder.evaluation(bits).columns.items()}

    def _run(
        self,
        columns: Mapping[str, Numbers],
        base: Evaluation,
        frozen: Collection[int],
        tilt: fmpq | None = None,
    ) -> Evaluation | None:
        """Run the formula on moved data. None if it fails, or if its result changes shape."""
        program = self._ladder.program
        try:
            moved = Evaluation(program, columns, base, frozen, tilt=tilt)
        except (InputError, Undecided):
            return None
        return moved if moved.result.shape == base.result.shape else None


def _first_order(evaluation: Evaluation, sweep: Sweep) -> arb:
    """Σ ‖x‖ ‖∂q/∂x‖ over the columns, each capped by a multiple of its Σ |xᵢ ∂q/∂xᵢ|."""
    total = arb(0)
    for column in evaluation.columns.values():
        if (gradient := sweep.gradient(column)) is not None:
            by_entry = abs(column.balls * gradient).sum()
            total += (length(column.balls) * length(gradient)).min(_BY_ENTRY * by_entry)
    return total


def _widened(largest: arb, moved: Number, value: arb) -> arb:
    return largest if type(moved) is Absent else largest.max(abs(moved - value))


def _differ(a: Node, b: Node) -> bool:
    return not np.array_equal(a.values, b.values)


def _tidied(term: arb) -> arb:
    """The ball's upper bound, brought into the range that can be written as a rational."""
    upper = term.abs_upper()
    return arb(0) if upper < NEGLIGIBLE else upper if upper < 1 / NEGLIGIBLE else 1 / NEGLIGIBLE
