"""Look for the lowest minima from many starts, on a sample of the rows. Nothing here is trusted."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from certify.expressions.evaluation import Array
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.search.draws import approx_starts
from certify.kinds.nonlinear.search.landscape import Landscape
from certify.progress import tracked
from certify.tables.bulk.doubles import nearest_doubles
from certify.values.decimals import Column

End = tuple[Array, float]
"""Where a descent has ended, and the misfit there."""

_SAMPLED_ROWS = 400
_DRAWS = 1_200
_DESCENTS = 40
"""Descents in each round: half from the best of the draws, and half from any."""
_FIRST_STEPS, _LATER_STEPS = 15, 120
_ROUNDS = 8


def is_lower(misfit: float, other: float) -> bool:
    """Whether `misfit` is below `other` by more than a descent in doubles leaves in doubt."""
    return misfit < other * (1 - 1e-8) - 1e-13


def sample_of(dataset: Nonlinear) -> Nonlinear:
    """The problem on a fixed random sample of the rows, if there are many."""
    if dataset.n <= _SAMPLED_ROWS:
        return dataset
    rows = np.sort(np.random.default_rng(0).choice(dataset.n, _SAMPLED_ROWS, replace=False))

    def sampled(column: Column) -> Column:
        return tuple(map(mpq, np.nan_to_num(nearest_doubles(column)[rows]).tolist()))

    columns = {name: sampled(column) for name, column in dataset.columns.items()}
    weights = dataset.weights and replace(dataset.weights, values=sampled(dataset.weights.values))
    return replace(dataset, columns=columns, weights=weights)


@np.errstate(all="ignore")
def approx_minima(
    landscape: Landscape, guesses: Mapping[int, float], known: list[End]
) -> list[End]:
    """The ends of the descents with their misfits, the lowest first, and one for each misfit.

    Each round after the first redraws a part of the best point yet, which is how the peaks or the
    waves of a sum are found one at a time. The rounds stop once they gain nothing.
    """
    if not landscape.nonlinear:
        [point], [misfit] = landscape.projected(np.zeros((1, len(landscape.linear))))
        return [(point, misfit)] if np.isfinite(misfit) else []
    random = np.random.default_rng(0)
    found, count, idle = known, len(landscape.nonlinear), 0
    patience = 1 if count <= 2 else 2
    rounds = max(_ROUNDS, count) if count > 1 else 1
    for done in tracked(range(rounds), "trying other starts"):
        starts = approx_starts(landscape, {}, _DRAWS, random)
        if done and found:
            starts = _crossed(found[0][0], starts, landscape.nonlinear, random)
        elif guesses:
            starts[::3] = approx_starts(landscape, guesses, len(starts[::3]), random)
        best = found[0][1] if found else np.inf
        found = sorted([*found, *_ends(landscape, starts)], key=lambda end: end[1])
        idle = 0 if found and is_lower(found[0][1] * (1 + 1e-4), best) else idle + 1
        if idle >= patience:
            break
    return list(_one_of_each(landscape, found, guesses))


def _crossed(
    best: Array, starts: Array, nonlinear: list[int], random: np.random.Generator
) -> Array:
    """Cross most of the starts with `best`. Each keeps 1 to 3 adjacent values of its own."""
    places, count = np.arange(len(nonlinear)), len(starts) * 3 // 4
    first = random.integers(0, len(nonlinear), (count, 1))
    is_new = (first <= places) & (places <= first + random.integers(0, 3, (count, 1)))
    starts[-count:, nonlinear] = np.where(is_new, starts[-count:, nonlinear], best[nonlinear])
    return starts


def _ends(landscape: Landscape, starts: Array) -> list[End]:
    """Descend a little from some of the starts, and further from the most promising."""
    starts, misfits = landscape.projected(starts)
    # Aliased frequencies are left out, unless the user's bounds allow no others.
    is_slow = ~landscape.are_aliases(starts)
    may_be_quick = not is_slow.any()
    defined = np.flatnonzero(np.isfinite(misfits) & (is_slow | may_be_quick))
    if not defined.size:
        return []
    half = _DESCENTS // 2
    spread = defined[:: max(len(defined) // half, 1)]
    chosen = np.union1d(defined[np.argsort(misfits[defined], kind="stable")[:half]], spread)
    points, misfits = landscape.descended(starts[chosen], _FIRST_STEPS)
    kept = np.argsort(misfits, kind="stable")[: _DESCENTS // 3]
    points[kept], misfits[kept] = landscape.descended(points[kept], _LATER_STEPS)
    is_kept = ~landscape.are_aliases(points) | may_be_quick
    return list(zip(points[is_kept], misfits[is_kept].tolist(), strict=True))


def _one_of_each(
    landscape: Landscape, ends: list[End], guesses: Mapping[int, float]
) -> Iterator[End]:
    """One end for each distinct misfit: of those that tie, the least odd."""
    while ends:
        misfit = ends[0][1]
        twins = [point for point, own in ends if not is_lower(misfit, own)]
        ends = ends[len(twins) :]
        yield min(twins, key=lambda point: _oddness(landscape, point, guesses)), misfit


@np.errstate(all="ignore")
def approx_natural(landscape: Landscape, point: Array, guesses: Mapping[int, float]) -> Array:
    """The least odd of the equally good points that changes of sign, phase and order lead to."""
    [misfit] = landscape.projected(point[None])[1]
    for _ in landscape.nonlinear * 2:
        others, misfits = landscape.projected(np.array(list(_changed(point, landscape.nonlinear))))
        twins = [
            other for other, own in zip(others, misfits, strict=True) if not is_lower(misfit, own)
        ]
        best = min([point, *twins], key=lambda twin: _oddness(landscape, twin, guesses))
        if best is point:
            break
        point = best
    return point


def _changed(point: Array, nonlinear: list[int]) -> Iterator[Array]:
    """The point's images under symmetries that common models have, and this one may."""

    def with_values(places: list[int], values: Array | float) -> Array:
        changed = point.copy()
        changed[places] = values
        return changed

    for at, j in enumerate(nonlinear):
        for value in (-point[j], point[j] % (2 * np.pi), (point[j] + np.pi) % (2 * np.pi)):
            yield with_values([j], value)
        for k in nonlinear[at + 1 :]:
            yield with_values([j, k], -point[[j, k]])
        for size in (1, 2, 3):  # two terms of a sum, with so many parameters each, change places
            one, other = nonlinear[at : at + size], nonlinear[at + size : at + 2 * size]
            if len(other) == size:
                yield with_values(one + other, point[other + one])


def _oddness(landscape: Landscape, point: Array, guesses: Mapping[int, float]) -> list[float]:
    """A key to sort equal fits by. Prefer one near the guesses, then positive, then small.

    Sizes are compared in turn, so terms that can change places come in rising order.
    """
    distance = sum(abs(point[j] - g) / (abs(point[j]) + abs(g) or 1) for j, g in guesses.items())
    linear, nonlinear = point[landscape.linear], point[landscape.nonlinear]
    sizes = [float(f"{size:.3e}") for size in (abs(linear).sum(), *abs(nonlinear))]
    return [round(distance, 1), int(sum(nonlinear < 0)), int(sum(linear < 0)), *sizes]
