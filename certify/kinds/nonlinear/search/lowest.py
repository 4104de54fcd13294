"""Descend from the starts and from elsewhere, and keep the lowest minimum that can be proved."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import DOUBLES, Array
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.local_proof.faces import Faces, LocalMinimum
from certify.kinds.nonlinear.local_proof.minima import MANY_ROWS, PROOF_BITS
from certify.kinds.nonlinear.search.descent import SEARCHES, approx_minimum
from certify.kinds.nonlinear.search.landscape import Landscape
from certify.kinds.nonlinear.search.survey import approx_minima, approx_natural, is_lower, sample_of
from certify.kinds.nonlinear.wording import point_text
from certify.progress import stage
from certify.values.decimals import Column
from certify.values.rounding import round_rational

_WITHIN_BOUNDS = "descent within the bounds"
_STEPS, _STEPS_FOR_MANY_ROWS = 500, 40
_MOST_RIVALS = 4
"""At most this many of the survey's ends are descended from over all the rows."""
_COSTLY_ROWS = 3_000
"""From this many rows on, a doubtful minimum is first tried on the sample."""
_SAMPLING_ERROR = 1.15
"""A misfit up to this many times the best on the sample may still be lower over all the rows."""


@dataclass
class Descents:
    """What the descents have found so far."""

    best: LocalMinimum | None = None
    by_start: dict[int, LocalMinimum] = field(default_factory=dict)
    """The minimum that each start led to. Starts that led to no proof are left out."""
    unproved: list[Array] = field(default_factory=list)
    """Where descents ended, with no minimum proved."""
    refusals: list[str] = field(default_factory=list)

    def offer(self, fit: LocalMinimum) -> None:
        """Keep this minimum only if it is proved lower, so that an equal one never replaces the
        first."""
        if self.best is None or fit.is_below(self.best):
            self.best = fit


class MinimumSearch:
    def __init__(self, dataset: Nonlinear) -> None:
        self.faces, self.found = Faces(dataset), Descents()
        self._dataset, self._names = dataset, dataset.model.parameters

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape(self._dataset)

    @cached_property
    def _sample(self) -> Nonlinear:
        return sample_of(self._dataset)

    def lowest(self, leads: Sequence[Column]) -> LocalMinimum:
        """The lowest minimum proved. Raises Undecided, with the reasons, if there is none."""
        found, dataset = self.found, self._dataset
        starts = {} if dataset.unstarted else dataset.starts
        for number, start in starts.items():
            if fit := self._from(start, f"start {number}"):
                found.by_start[number] = fit
        for lead in leads:
            self._from(lead, "a further point")
        if dataset.looks_further and self._names:
            self._look_further()
        if not (found.best or found.refusals):  # the model was undefined wherever it was tried
            self._from([mpq(1)] * len(self._names), "many starts, such as 1 for all")
        if not found.best:
            attempts = "; ".join(found.refusals)
            raise Undecided(
                f"no minimum was proved at up to {PROOF_BITS[-1]} bits. Tried {attempts}"
            )
        return found.best

    def start_for(self, fit: LocalMinimum) -> Column:
        """A start with few digits from which the usual descent comes back to this minimum."""
        point, goal = fit.approx_point, self.in_doubles(fit)
        for digits in (2, 4, 17):
            start = self._clipped([mpq(round_rational(point[n], digits)) for n in self._names])
            with suppress(Undecided):
                _, end, _ = next(self._descents(start, {}, is_brief=True), ("", start, {}))
                if np.allclose(DOUBLES.array(end), goal, rtol=1e-5, atol=0):
                    break
        return start

    def in_doubles(self, fit: LocalMinimum) -> Array:
        return DOUBLES.array(map(fit.approx_point.__getitem__, self._names))

    def misfit(self, point: Array) -> float:
        return float(self.landscape.misfits(point[None])[0])

    def _from(self, start: Column, label: str) -> LocalMinimum | None:
        """Descend from one start by each method in turn, until a minimum is proved."""
        failures: dict[str, list[str]] = {}
        fit, refused = None, np.inf
        for search, end, held in self._descents(self._clipped(start), failures):
            # Over many rows a refusal is costly, and would be repeated unless this end is lower.
            if refused < np.inf and not is_lower(self.misfit(DOUBLES.array(end)), refused):
                continue
            try:
                fit = self._prove(end, held, is_patient=True)
                break
            except Undecided as refusal:
                cause = self.faces.whole.fault_near(end) or str(refusal)
                failures.setdefault(cause, []).append(search)
                if self._dataset.n >= MANY_ROWS:
                    refused = self.misfit(DOUBLES.array(end))
        self.found.refusals += [
            f"{label} ({', '.join(how)}): {why}" for why, how in failures.items()
        ]
        return fit

    def _descents(
        self, start: Column, failures: dict[str, list[str]], *, is_brief: bool = False
    ) -> Iterator[tuple[str, Column, dict[str, mpq]]]:
        """Each method's name, its end within the bounds, and the bounds that it presses on."""
        if not start:
            yield "", start, {}
        # These methods ignore bounds. With any, only the first is tried, in case it stays inside.
        searches = list(SEARCHES)[:1] if self._dataset.bounds else list(SEARCHES)
        for place, search in enumerate(searches):
            # The fallbacks are kept short if the survey is still to come.
            is_brief |= place > 0 and self._dataset.looks_further
            try:
                with stage("searching for a minimum"):
                    end = tuple(approx_minimum(self.faces.whole, start, search, is_brief=is_brief))
            except Undecided as refusal:
                failures.setdefault(str(refusal), []).append(search)
                continue
            if end == self._clipped(end):
                yield search, end, {}
        if self._dataset.bounds:
            point, misfit = self._descended(DOUBLES.array(start))
            if np.isfinite(misfit):
                yield _WITHIN_BOUNDS, tuple(map(mpq, point)), self._pressed(point)

    def _look_further(self) -> None:
        """Try the survey's lowest end, and then the few next lowest that look like minima."""
        found, dataset = self.found, self._dataset
        sample = Landscape(self._sample, sampled_from=dataset.n)
        start = next(iter(dataset.starts.values()))
        given = [j for j, value in enumerate(start) if value is not None]
        guesses = dict(zip(given, DOUBLES.array(start[j] for j in given).tolist(), strict=True))
        margin, rivals = _SAMPLING_ERROR if sample.n < dataset.n else 1, 0
        best, on_sample = self._misfits_of_best(sample)
        known = [(self.in_doubles(found.best), on_sample)] if found.best else []
        for place, (point, misfit) in enumerate(approx_minima(sample, guesses, known)):
            if rivals == _MOST_RIVALS or not is_lower(misfit, on_sample * margin):
                break
            is_known = not (is_lower(misfit, on_sample) or is_lower(on_sample, misfit))
            if is_known or (place and not sample.is_determined(point)):
                continue
            rivals += 1
            point, misfit = self._descended(approx_natural(sample, point, guesses))
            if not is_lower(misfit, best):
                continue
            end = tuple(map(mpq, point))
            try:
                self._prove(end, self._pressed(point), is_patient=False)
                best, on_sample = self._misfits_of_best(sample)
            except Undecided as refusal:
                if not found.unproved:
                    cause = self.faces.whole.fault_near(end) or refusal
                    where = point_text(zip(self._names, end, strict=True))
                    found.refusals.append(f"many starts, the best of which led to {where}: {cause}")
                found.unproved.append(point)

    def _misfits_of_best(self, sample: Landscape) -> tuple[float, float]:
        """The misfit of the best minimum yet, and that of its counterpart on the sample."""
        if not self.found.best:
            return np.inf, np.inf
        point = self.in_doubles(self.found.best)
        misfit = self.misfit(point)
        if sample.n == self._dataset.n:
            return misfit, misfit
        return misfit, float(sample.descended(point[None], _STEPS)[1][0])

    def _descended(self, point: Array) -> tuple[Array, float]:
        steps = _STEPS if self._dataset.n < MANY_ROWS else _STEPS_FOR_MANY_ROWS
        [end], [misfit] = self.landscape.descended(point[None], steps)
        return end, misfit

    def _pressed(self, point: Array) -> dict[str, mpq]:
        """The exact bound of each parameter that the gradient holds against one."""
        held = {}
        for j in self.landscape.pressed(point):
            low, high = self._dataset.bounds[self._names[j]]
            held[self._names[j]] = low if point[j] == self.landscape.low[j] else high
        return held

    def _prove(self, end: Column, held: dict[str, mpq], *, is_patient: bool) -> LocalMinimum:
        with stage("proving the minimum"):
            if self._dataset.looks_further and self._dataset.n >= _COSTLY_ROWS:
                self._rehearse(DOUBLES.array(end), held)
            point = dict(zip(self._names, end, strict=True))
            fit = self.faces.prove(point, held, is_patient=is_patient)
        self.found.offer(fit)
        return fit

    def _rehearse(self, end: Array, held: dict[str, mpq]) -> None:
        """Try a doubtful minimum on the sample, where a refusal (Undecided) comes quickly."""
        if not self.landscape.is_determined(end):
            [point], _ = Landscape(self._sample).descended(end[None], _STEPS)
            near = dict(zip(self._names, map(mpq, np.nan_to_num(point)), strict=True))
            Faces(self._sample).prove(near, held)

    def _clipped(self, point: Sequence[mpq]) -> Column:
        return tuple(map(self._dataset.clipped, self._names, point))
