"""Pair each answer with its true value and score it, for `score` and for `assert_accurate`."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.api.answers import Truth, laid_out, size_of
from certify.api.arguments import checked_choice
from certify.api.hints import handing_hint, is_unstable, rounding_hint
from certify.api.quantities import Quantity, QuantityArray
from certify.api.truths import Source
from certify.errors import InputError
from certify.proofs.arrays import Doubles
from certify.scoring.entries import SHORT
from certify.scoring.leeway import limits_of
from certify.scoring.record import ScoredAnswer, Verdict
from certify.text import counted
from certify.values.formats import Reading, narrowest_holding


@dataclass(frozen=True, slots=True)
class Judged:
    """The score of one answer, with the quantity and the format that it was scored against."""

    quantity: Quantity
    score: ScoredAnswer
    reading: Reading
    assumption: str | None
    """What was assumed of the program, if its user may not expect that."""

    @property
    def note(self) -> str | None:
        return joined_notes(self.score.note, self.assumption)


def joined_notes(*notes: str | None) -> str | None:
    return "; ".join(filter(None, notes)) or None


class Marking:
    """Answers beside their true values, and the format whose standard they are held to."""

    def __init__(self, answer: Any, truth: Any, reading: str | None) -> None:
        self._numbers, self._truths, form = laid_out(answer, truth)
        own, self._printing, self._typed, is_declared = form
        self._starts = [0, *accumulate(map(size_of, self._truths))]
        # An answer that is a double says nothing of the format: it may be float() of a single.
        self._working = handed = narrowest_holding(each._source.handed for each in self._truths)
        self._of_format = None
        if reading:
            self._working = checked_choice(reading, "reading", Reading)
        elif own and own is not Reading.BINARY64:
            self._working = own
            if not own.holds(handed):
                self._of_format = (
                    f"the answer is {own}, and is scored as such although the data are not; "
                    f"reading={handed.value!r} holds it to their precision"
                )
        elif handed is not Reading.BINARY64 and (is_declared or _is_finer(self._numbers, handed)):
            self._of_format = _held_to_less(handed, self._truths)

    def __len__(self) -> int:
        return len(self._numbers)

    def assumption(self, scores: Iterable[ScoredAnswer]) -> str | None:
        """What these scores assume of the program, if its user may not expect that."""
        if self._printing is None:
            return self._of_format
        tested = [
            score.rounded_to or self._printing.digits_tested(score.target.truth)
            for score in scores
            if score.target and isinstance(score.target.truth, mpq)
        ]
        limit = f", so only {counted(min(tested), 'digit')} could be tested" if tested else ""
        return f"the answer is taken as printed{limit}"

    def decisive(self) -> dict[int, Judged]:
        """The scores by position. Of a long array, only entries that could be worst are scored."""
        found: dict[int, Judged] = {}
        singles = {}
        for start, truth in zip(self._starts, self._truths, strict=False):
            if isinstance(truth, Quantity) and truth._place is None:
                singles[start] = truth
            else:
                found |= {start + at: own for at, own in self._of_entries(truth, start).items()}
        return dict(sorted((found | self._of_singles(singles)).items()))

    def suspects(self, max_p: float, min_lre: float | None) -> NDArray[np.int64]:
        """The positions, in long arrays, that a quick pass in doubles cannot clear."""
        found, binary = [np.empty(0, np.int64)], self._working.binary
        for start, truth in zip(self._starts, self._truths, strict=False):
            if isinstance(truth, QuantityArray) and (size := size_of(truth)) > SHORT:
                source, numbers = truth._source, self._numbers[start : start + size]
                spec = source.truths.quantities.get(truth.name)
                limits = limits_of(spec, binary) if spec else (-math.inf, math.inf)
                judge = source.judge(self._working)
                screen = judge.screen(truth.name, truth._places.ravel(), numbers)
                found.append(start + screen.suspects(max_p, min_lre, limits))
        return np.concatenate(found)

    def at(self, position: int) -> Judged:
        """The score of any one answer."""
        which = int(np.searchsorted(self._starts, position, side="right")) - 1
        truth = self._truths[which]
        if isinstance(truth, QuantityArray):
            truth = truth[np.unravel_index(position - self._starts[which], truth.shape)]
        elif truth._place is None:
            return self.decisive()[position]
        return self._of_entries(truth, position)[0]

    def _of_entries(self, truth: Truth, start: int) -> dict[int, Judged]:
        """Score the answers from position `start` on, keyed by their place in `truth`."""
        span = slice(start, start + size_of(truth))
        if isinstance(truth, Quantity):
            name, places = truth._key, np.array([truth._place])
        else:
            name, places = truth.name, truth._places.ravel()
        source, judge = truth._source, truth._source.judge(self._working)
        if judge.shape_of(name) != source.truths.arrays[name].shape:
            advice = f"make the certificate with reading={self._working.value!r}"
            raise InputError(f"rounding the data changes the shape of {name}; {advice}")
        return {
            at: self._judged(Quantity(source, name, int(places[at])), own)
            for at, own in judge.score_entries(
                name, places, self._numbers[span], printed=self._printing, typed=self._typed[span]
            ).items()
        }

    def _of_singles(self, truths: dict[int, Quantity]) -> dict[int, Judged]:
        """Score answers to single values, in one batch for each certificate.

        They go together because a principal component's loadings may all change sign at once. A
        second answer to the same quantity starts another batch, unless it is an equal entry on the
        other side of a symmetric matrix, which shares the first one's score.
        """
        batches: dict[tuple[Source, int], dict[str, int]] = defaultdict(dict)
        mirrored = {}
        for position, quantity in truths.items():
            source, name, repeat = quantity._source, quantity.name, 0
            while name in batches[source, repeat]:
                repeat += 1
            first, spec = batches[source, 0].get(name), source.truths.quantities.get(name)
            is_same = first is not None and self._numbers[first] == self._numbers[position]
            if is_same and spec and spec.is_symmetric:
                mirrored[position] = batches[source, 0][name]
            else:
                batches[source, repeat][name] = position
        found: dict[int, ScoredAnswer] = {}
        for (source, _), batch in batches.items():
            answers = {name: float(self._numbers[at]) for name, at in batch.items()}
            typed = {name: self._typed[at] for name, at in batch.items() if self._typed}
            judge = source.judge(self._working)
            scores = judge.score_all(answers, printed=self._printing, typed=typed)
            if any(map(is_unstable, scores)):
                hint = handing_hint(source, answers, self._working, self._printing)
                scores = [_noted(each, hint) if is_unstable(each) else each for each in scores]
            found |= {batch[each.quantity]: each for each in scores}
        return {
            at: self._judged(
                q, found.get(mirrored.get(at, at)) or ScoredAnswer(q.name, Verdict.UNSUPPORTED)
            )
            for at, q in truths.items()
        }

    def _judged(self, quantity: Quantity, score: ScoredAnswer) -> Judged:
        if self._printing is None and is_unstable(score):
            score = _noted(score, rounding_hint(score))
        return Judged(quantity, score, self._working, self.assumption([score]))


def _is_finer(numbers: Doubles, reading: Reading) -> bool:
    """Whether any number has more significant bits than the format does."""
    significands, _ = np.frexp(numbers[np.isfinite(numbers)])
    return bool((np.ldexp(significands, reading.binary.precision) % 1).any())


def _held_to_less(handed: Reading, truths: Iterable[Truth]) -> str:
    """The note for an answer in doubles that is scored in the shorter format of its data."""
    note = f"the answer is binary64, but is held only to the precision of the {handed} data"
    # A case's decimal data would be rounded afresh, to numbers that the program was never given.
    is_decimal = any(each._source.heading["reading"] == Reading.DECIMAL for each in truths)
    proviso = "with a certificate of the case's own arrays, " if is_decimal else ""
    return f"{note}; {proviso}reading='binary64' holds it to its own"


def _noted(score: ScoredAnswer, hint: str | None) -> ScoredAnswer:
    return replace(score, note=joined_notes(score.note, hint)) if hint else score
