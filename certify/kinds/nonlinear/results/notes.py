"""Notes for the reader of a fit. They are found in doubles, and are no part of the proof."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy

import numpy as np
from gmpy2 import mpq

from certify.expressions.evaluation import Array
from certify.expressions.model import Step
from certify.expressions.structure import parameters_of
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.local_proof.faces import LocalMinimum
from certify.kinds.nonlinear.search.landscape import Landscape
from certify.kinds.nonlinear.search.lowest import MinimumSearch
from certify.kinds.nonlinear.search.survey import is_lower
from certify.kinds.nonlinear.wording import point_text, short_text
from certify.text import listed

_HALVINGS = 30
_HUGE = 1e3
"""A residual this many times the largest observation, between two rows, is taken for a pole."""


def search_notes(search: MinimumSearch, best: LocalMinimum) -> Iterator[str]:
    """Where the user's starts led, and whether something lower was seen."""
    dataset, found = search.faces.dataset, search.found
    for number in () if dataset.unstarted else dataset.starts:
        start = f"Start {number}" if len(dataset.starts) > 1 else "The start that was given"
        if number not in found.by_start:
            yield f"{start} led to no minimum that could be proved; this was found from another."
        elif best.is_below(own := found.by_start[number]):
            rss, where = short_text(own.minimum.rss()[1]), point_text(own.approx_point.items())
            yield (
                f"{start} led to a poorer local minimum, with rss {rss} "
                f"at {where}; this one was found from another."
            )
    if found.unproved:
        point, here = min(found.unproved, key=search.misfit), search.in_doubles(best)
        if is_lower(misfit := search.misfit(point), search.misfit(here)):
            rss = best.minimum.rss()[1] * mpq(misfit / search.misfit(here)) ** 2
            where = point_text(zip(search.faces.names, map(mpq, point), strict=True))
            yield (
                f"A lower fit was seen, with rss about {short_text(rss)} near {where}, but it "
                "could not be proved a minimum: it may run off to infinity, or lie at a kink."
            )


def bound_notes(dataset: Nonlinear, on_bounds: Mapping[str, mpq]) -> Iterator[str]:
    for name, value in on_bounds.items():
        end = "lower" if value == dataset.bounds[name][0] else "upper"
        yield (
            f"{name} is on its {end} bound, {short_text(value)}; "
            "any other standard errors are those with it held there."
        )
    if dataset.fixed:
        yield f"The bounds fix {listed(list(dataset.fixed))}, which df_residual does not count."


def shape_notes(landscape: Landscape, point: Array, columns: Sequence[str]) -> Iterator[str]:
    """Warnings that a true minimum may still be a useless fit."""
    [misfit], constant = landscape.misfits(point[None]), landscape.misfit_of_a_constant
    if np.isfinite(misfit) and constant > 1e-12 and is_lower(constant, misfit):
        ratio = f"{(misfit / constant) ** 2:.3g}"
        yield f"The fit is worse than a constant: its rss is {ratio} times that about the mean."
    for divisor in _divisors(landscape.steps):
        if pole := _pole(landscape, point, divisor):
            used = {step.literal for step in landscape.steps if step.operation == "column"} - {0}
            where = listed([f"{columns[c]} = {pole[c]:.4g}" for c in sorted(used) or [0]])
            yield f"The fitted curve has a pole among the data, near {where}."
            return


def _divisors(steps: Sequence[Step]) -> Iterator[int]:
    """The factors of the model's denominators that depend on a parameter."""
    uses = parameters_of(steps)
    waiting = [step.operands[1] for step in steps if step.operation == "div"]
    waiting += [s.operands[0] for s in steps if s.operation == "integer_power" and s.literal < 0]
    while waiting:
        step = steps[position := waiting.pop()]
        if step.operation in ("mul", "neg", "abs", "integer_power"):
            waiting += step.operands
        elif uses[position]:
            yield position


@np.errstate(all="ignore")
def _pole(landscape: Landscape, point: Array, divisor: int) -> list[float] | None:
    """Bisect between two rows where a divisor changes sign. If the fit blows up there, return each
    column's value at that place."""
    values = landscape.values([divisor], point[None])[0, 0]
    if not ((values < 0).any() and (values > 0).any()):
        return None
    rows = (
        np.where(values < 0, values, -np.inf).argmax(),
        np.where(values > 0, values, np.inf).argmin(),
    )
    below, above = (np.array([column[row] for column in landscape.columns]) for row in rows)
    between = copy(landscape)
    for _ in range(_HALVINGS):
        middle = (below + above) / 2
        between.columns, between.n = list(middle[:, None]), 1
        value, residual = between.values([divisor, len(landscape.steps) - 1], point[None])[0, :, 0]
        if not value:
            middle = (middle + above) / 2
        below, above = (middle, above) if value < 0 else (below, middle)
    is_huge = abs(residual) > _HUGE * abs(landscape.observed).max()
    return list(middle) if is_huge else None
