"""Hunt some programs, each on every kind of problem that is asked for and that it covers."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from certify.auditing.conventions import SOLE_RESULT, conventions
from certify.auditing.drivers.function import Function
from certify.auditing.program import Session, Software
from certify.auditing.software_names import miscalling
from certify.errors import InputError
from certify.hunting.coverage import NOT_IMPLEMENTED
from certify.hunting.exhibit import Exhibit, name_for
from certify.hunting.hunt import Hunt
from certify.hunting.terms import Terms
from certify.text import counted, listed
from certify.values.formats import Reading

_LEAST_SECONDS = 0.01
_MOST_NAMED = 4

Watch = Callable[[Hunt, float], object]
"""A progress callback. It gets the current hunt, and the fraction of all the work that is done."""


class Campaign:
    def __init__(self, programs: Sequence[Software], terms: Terms) -> None:
        self.terms, self.is_interrupted = terms, False
        self.hunts = {software: _hunts_of(software, terms) for software in programs}
        self.sessions: dict[Software, Session] = {}
        """The version and echo test of each program that has been started."""
        self.errors: list[InputError] = []
        """Why some programs could not be hunted. The findings in the others are still reported."""

    def run(self, watch: Watch) -> None:
        """Run every hunt. Ctrl-C sets `is_interrupted` and returns, keeping what was found."""
        ends = time.monotonic() + (self.terms.seconds or math.inf)
        count, done = sum(map(len, self.hunts.values())), 0

        def tick(hunt: Hunt, began: float, deadline: float) -> None:
            spent = (time.monotonic() - began) / max(deadline - began, 1e-9)
            watch(hunt, (done + min(max(spent, hunt.trials / hunt.most_trials), 1)) / count)

        def pursue(software: Software) -> None:
            nonlocal done
            self._greet(software)
            for hunt in self.hunts[software]:
                now = time.monotonic()
                deadline = now + max((ends - now) / max(count - done, 1), _LEAST_SECONDS)
                hunt.run(deadline, partial(tick, hunt, now, deadline))
                done += 1
            self._require_a_test(software)

        try:
            for software in self.hunts:
                try:
                    with software.kept_ready():
                        pursue(software)
                except InputError as error:
                    self.errors.append(error)
        except KeyboardInterrupt:
            self.is_interrupted = True
        if self.errors and not any(hunt.trials for own in self.hunts.values() for hunt in own):
            raise self.errors[0]

    def exhibits(self) -> list[Exhibit]:
        """The findings, program by program, with those on the most ordinary data first."""
        found, names = [], Counter[str]()
        for software, hunts in self.hunts.items():
            defects = [defect for hunt in hunts for defect in hunt.casebook.defects()]
            for defect in sorted(defects, key=lambda each: each.rank):
                name = name_for(software, defect)
                names[name.lower()] += 1
                name += f"-{names[name.lower()]}" if names[name.lower()] > 1 else ""
                found.append(Exhibit(name, software, self.sessions[software].version, defect))
        return found

    def reading_of(self, software: Software) -> Reading:
        """The format that was asked for, unless the program stores fewer digits than that."""
        own = self.sessions[software].reading
        return own if own and not own.holds(self.terms.reading) else self.terms.reading

    def notes(self, software: Software) -> Iterator[str]:
        """What was left untested, or cut short."""
        for hunt in self.hunts[software]:
            kind = hunt.drawer.spec.name
            if hunt.coverage.mishandles_gaps:
                yield f"{kind}: it does not skip missing values, so they were left out"
            if hunt.drawer.is_for_function and hunt.coverage.has_answers:
                yield from (f"{kind}: {note}" for note in self._of_a_function(hunt))
            if hunt.too_long:
                yield f"{kind}: it timed out on long data, so it got at most {hunt.too_long:,} rows"
            if hunt.is_given_up:
                losses = counted(hunt.coverage.losses, "problem")
                yield f"{kind}: the search ended early, as it crashed or hung on {losses}"
            if unknown := sorted(hunt.examiner.unknown):
                yield f"{kind}: it answered to {listed(unknown, 5)}, which is no quantity here"

    def _of_a_function(self, hunt: Hunt) -> Iterator[str]:
        """The notes that apply only to a user's function."""
        refused, broken = hunt.coverage.refused, hunt.coverage.broken
        if declined := [part for part in refused if part not in broken]:
            yield f"{_problems_with(declined)} were skipped, as the function does not take them"
        if failed := [part for part in refused if part in broken]:
            yield f"{_problems_with(failed)} were skipped, as the function only gave errors on them"
        is_assumed = len(hunt.drawer.spec.quantities) > 1 and not hunt.drawer.named_by_quantity
        if is_assumed and not self.terms.quantity:
            faults = (defect.sighting for defect in hunt.casebook.defects())
            if sole := next((each for each in faults if SOLE_RESULT in each.outcome.keys), None):
                name = conventions(hunt.drawer.spec.name).result(sole.job.dataset)
                flag = self.terms.interface.spell("quantity")
                yield f"its result is taken to be the {name}; if it is not, give {flag}"

    def _greet(self, software: Software) -> None:
        """Run the echo test. If the program stores a narrower format, hunt in that one."""
        self.sessions[software] = software.run([], timeout=self.terms.timeout)
        if (reading := self.reading_of(software)) is not self.terms.reading:
            self.hunts[software] = _hunts_of(software, replace(self.terms, reading=reading))

    def _require_a_test(self, software: Software) -> None:
        """Raise InputError if nothing was tested, which must not look like finding no fault."""
        if why := self._why_untested(software):
            self.hunts[software] = []
            raise InputError(why)

    def _why_untested(self, software: Software) -> str | None:
        hunts, opening = self.hunts[software], f"nothing of {software.name} could be tested"
        if hunts[0].is_misdescribed:
            kind = hunts[0].drawer.spec.name
            return hunts[0].shapes.complaint(software.name, kind, self.terms.interface)
        if not any(hunt.coverage.has_answers for hunt in hunts):
            errors = [each.breakdown or "" for each in hunts[0].examiner.session.outcomes]
            if warning := miscalling(software, errors):
                return warning
            if errors and all(error.startswith(NOT_IMPLEMENTED) for error in errors):
                return f"{opening}: it raised NotImplementedError on every problem; try more trials"
        if any(hunt.is_a_test for hunt in hunts):
            return None
        if any(hunt.trials for hunt in hunts):
            return f"{opening}: every true value was undefined, or too ill-conditioned to test"
        reasons = [*self.notes(software), *(hunt.examiner.refusal for hunt in hunts)]
        why = next(filter(None, reasons), f"it gave no {self.terms.quantity or 'answer'}")
        if self.terms.fixed and isinstance(software, Function):
            why += "; a function must take an option that is not at its default as a keyword"
        return f"{opening}: {why}"


def _problems_with(parts: Sequence[str]) -> str:
    named = " or ".join(parts) if len(parts) <= _MOST_NAMED else listed(parts, _MOST_NAMED)
    return f"problems with {named}"


def _hunts_of(software: Software, terms: Terms) -> list[Hunt]:
    methods = [m for m in software.methods if terms.kind in (None, m.task.kind)]
    if not methods:
        covered = listed(list(dict.fromkeys(method.task.kind for method in software.methods)), 20)
        raise InputError(f"{software.name} does not cover {terms.kind}; it has {covered}")
    if not (usable := {m.task.kind for m in methods if terms.reading in m.readings}):
        raise InputError(
            f"{software.name} does not run {terms.kind or 'anything'} in {terms.reading}"
        )
    terms = replace(terms, is_for_function=isinstance(software, Function))
    drawers = terms.drawers(usable)
    for key in drawers[0].unspoken if terms.is_for_function else ():
        if key not in terms.fixed:
            raise InputError(
                f"say what {software.name} computes, with {terms.interface.spell(key)}"
            )
    return [Hunt(software, drawer, terms) for drawer in drawers]
