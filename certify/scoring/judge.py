"""Score answers against the truth for the data as written and for the data as stored."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.progress import tracked
from certify.proofs.arrays import Doubles
from certify.proofs.solution import Truths
from certify.scoring.entries import SHORT, Screen, whole_score
from certify.scoring.excuses import Excuses, for_own_rounding
from certify.scoring.leeway import leeway_of
from certify.scoring.measures import (
    STABLE_ERROR,
    Number,
    approx_conditions,
    condition,
    digits_lost,
    digits_within,
    is_finite,
    lre,
    number_of,
    root_mean_square,
)
from certify.scoring.printing import PrintedNumber, Printing
from certify.scoring.record import SOLVED, Entry, ScoredAnswer, Target, Verdict, verdict_for
from certify.scoring.remarks import remark_on
from certify.text import counted
from certify.values.formats import BinaryFormat
from certify.values.value import NotUnique, Singular

T = TypeVar("T")

Answer = float | Sequence[float] | Mapping[int, float]
"""One number, a whole vector or array, or some of an array's entries keyed by their flat index."""


class _Remembered(dict[str, T]):
    """A cache by quantity. Each array entry gets a judge, and `functools.cache` is slow to make."""

    def __init__(self, find: Callable[[str], T]) -> None:
        self._find = find

    def __missing__(self, quantity: str) -> T:
        self[quantity] = self._find(quantity)
        return self[quantity]


class Judge:
    """The truths for one dataset, shared by all programs that were handed the same numbers."""

    def __init__(self, written: Truths, stored: Truths, working: BinaryFormat) -> None:
        """`working` is the format that the programs compute in."""
        if written.is_singular and not stored.is_singular:
            stored = written  # the design is singular, even if rounding has made it barely regular
        self._written, self._stored, self._working = written, stored, working
        self._leeway = leeway_of(working)
        self._excuses = Excuses(stored, self._leeway)
        self._truths = _Remembered(self._find_truth)
        self._vector_truths = _Remembered(self._find_vector_truth)
        self._conditions = _Remembered(self._find_conditions)

    def score_all(
        self,
        answers: Mapping[str, Answer],
        *,
        breakdown: str | None = None,
        printed: Printing | None = None,
        typed: Mapping[str, PrintedNumber] | None = None,
        is_lost: bool = False,
    ) -> list[ScoredAnswer]:
        """Score each answer, except those for quantities that the data do not determine.

        An answer is NaN where the program gave no number, and `breakdown` is any error that it
        reported. `printed` says how it rounds what it prints, for which it is not blamed.
        `typed` has any single answers as a user typed them, each of which has its own length.
        `is_lost` means that it crashed or hung, which fails even where no value exists.
        """
        truth_of = self._stored.values.get
        determined = {n: a for n, a in answers.items() if not isinstance(truth_of(n), NotUnique)}
        # A NaN for one coefficient of a singular design reports the singularity for them all.
        singular = [name for name in determined if isinstance(truth_of(name), Singular)]
        if any(_is_nan(determined[name]) for name in singular):
            determined |= dict.fromkeys(singular, math.nan)
        signs: dict[str, tuple[int, int]] = {}
        for group in self._written.quantities.sign_groups:
            given = {name: a for name in group if isinstance(a := determined.get(name), float)}
            signs |= dict.fromkeys(given, self._signs(given))
        scores = []
        for name, answer in tracked(determined.items(), "scoring"):
            if name in self._stored.vectors and isinstance(answer, Sequence):
                scores.append(self._score_vector(name, answer, breakdown, printed))
            elif name in self._stored.arrays or not isinstance(answer, float):
                scores.append(self._score_array(name, answer, breakdown, printed))
            else:
                own_signs, shown = signs.get(name, (1, 1)), typed.get(name) if typed else None
                scores.append(self._score(name, answer, own_signs, breakdown, printed, shown))
        return [_failed(each, breakdown) for each in scores] if is_lost else scores

    def shape_of(self, quantity: str) -> tuple[int, ...]:
        """An array's shape for the data as stored."""
        return self._stored.arrays[quantity].shape

    def score_entries(
        self,
        quantity: str,
        places: NDArray[np.int64],
        answers: Doubles,
        *,
        breakdown: str | None = None,
        printed: Printing | None = None,
        typed: Sequence[PrintedNumber] = (),
    ) -> dict[int, ScoredAnswer]:
        """Score the entries at the flat indices `places`, keyed by position within `places`.

        If there are many, only those that decide the array's score are returned. `typed` has the
        answers as a user typed them, if one did.
        """
        stored, written = self._stored.arrays[quantity], self._written_for(quantity)

        def score(at: int) -> ScoredAnswer:
            place = int(places[at])
            own = self._stored.entry(quantity, place)
            as_written = (
                own if written.arrays is self._stored.arrays else written.entry(quantity, place)
            )
            judge, shown = Judge(as_written, own, self._working), typed[at] if typed else None
            found = judge._score(quantity, float(answers[at]), (1, 1), breakdown, printed, shown)
            return replace(
                found, entry=Entry(place, len(stored), stored.entry_name(quantity, place))
            )

        if len(places) <= SHORT:
            return {at: score(at) for at in range(len(places))}
        return self.screen(quantity, places, answers).decisive(score)

    def screen(self, quantity: str, places: NDArray[np.int64], answers: Doubles) -> Screen:
        """The answers for the entries at `places`, beside their truths and K in doubles."""
        stored, written = self._stored.arrays[quantity], self._written_for(quantity)
        truths = written.arrays[quantity].approx_doubles[places], stored.approx_doubles[places]
        return Screen(answers, *truths, self._conditions[quantity][places], self._working)

    def _written_for(self, quantity: str) -> Truths:
        """A selection such as x[x > 0.1] can change its length when the data are rounded."""
        is_alike = self._written.arrays[quantity].shape == self.shape_of(quantity)
        return self._written if is_alike else self._stored

    def _score_array(
        self, quantity: str, answer: Answer, breakdown: str | None, printed: Printing | None
    ) -> ScoredAnswer:
        wanted = len(self._stored.arrays.get(quantity, [0]))
        if isinstance(answer, Mapping):
            places, numbers = np.array(list(answer)), np.array(list(answer.values()))
        else:
            places, numbers = np.arange(wanted), np.array(answer, np.float64, ndmin=1)
        if len(numbers) != len(places) or places.max() >= wanted:
            given = counted(len(numbers), "number")
            breakdown = breakdown or f"it gave {given} for {quantity}, which has {wanted:,}"
            places, numbers = np.arange(wanted), np.full(wanted, math.nan)
        if quantity not in self._stored.arrays:
            return self._score(quantity, float(numbers[0]), (1, 1), breakdown, printed)
        found = self.score_entries(quantity, places, numbers, breakdown=breakdown, printed=printed)
        return whole_score(list(found.values()))

    def _find_conditions(self, quantity: str) -> Doubles:
        return approx_conditions(self._stored.arrays[quantity], self._leeway.eta)

    def _signs(self, answers: Mapping[str, float]) -> tuple[int, int]:
        """Signs for the answers and for the written truths that align each with the stored truths.

        This is for a group, such as a component's loadings, whose common sign is arbitrary.
        """
        triples = [(number_of(a), *self._truths[name][:2]) for name, a in answers.items()]
        ours = sum(q * stored for q, _, stored in triples if is_finite(q))
        written = sum(c * stored for _, c, stored in triples if is_finite(c))
        return -1 if ours < 0 else 1, -1 if written < 0 else 1

    def _score(
        self,
        quantity: str,
        answer: float,
        signs: tuple[int, int],
        breakdown: str | None,
        printed: Printing | None,
        typed: PrintedNumber | None = None,
    ) -> ScoredAnswer:
        written, stored, k = self._truths[quantity]
        answer_sign, written_sign = signs
        q, written = answer_sign * number_of(answer), written_sign * written
        note = breakdown if math.isnan(answer) else None
        spec = self._written.quantities.get(quantity)
        # These stand if no value exists, where only a NaN or an infinity is right.
        p, attainable, tolerance = (None if is_finite(q) else 0.0), None, mpq(0)
        if k is not None:
            allowance = self._leeway.allowance(k, stored, printed)
            p, tolerance = self._leeway.digits_lost(q, stored, allowance), STABLE_ERROR * allowance
            attainable = self._leeway.attainable(k, stored)
            if why := self._leeway.why_impossible(spec, answer):
                p, note = None, breakdown or why
            elif p is None or p >= 1:
                refusal = math.isnan(answer) and self._excuses.for_no_number(stored, breakdown)
                if excuse := refusal or self._excuses.for_error(quantity, q, stored, k, printed):
                    p, note = excuse
        elif math.isinf(answer) and (why := self._leeway.why_impossible(spec, answer)):
            p, note = None, why
        if p is None and note is None:
            if k is None:
                note = f"a number where none exists: {self._stored[quantity].rounded(1).reason}"
            else:
                note = "no number where one exists"
        lres = lre(q, written), lre(stored, written), lre(q, stored)
        # Against a true 0 the LRE counts decimal places, which shows nothing if K η is over 0.1.
        has_a_digit = self._leeway.has_a_digit(q, stored) and (
            stored != 0 or q == 0 or bool(attainable)
        )
        rounded_to = None
        if typed and any(typed.is_rounding_of(answer_sign * c) for c in (written, stored)):
            rounded_to = typed.digits
            if verdict_for(p) is not Verdict.STABLE:
                p, note = for_own_rounding(rounded_to)
                has_a_digit |= bool(lre(q, written))
        figures = *lres, k, p, attainable
        score = ScoredAnswer(
            quantity, verdict_for(p), answer, *figures, note, rounded_to=rounded_to
        )
        return self._concluded(score, self._target(quantity, tolerance), has_a_digit)

    def _target(self, quantity: str, tolerance: mpq) -> Target:
        truth, least = self._truths[quantity][1], self._leeway.least_normal
        if is_finite(truth) and self._leeway.overflows(truth):
            truth, tolerance = math.inf if truth > 0 else -math.inf, mpq(0)
        elif self._leeway.underflows(truth):
            tolerance = max(tolerance, least)
        value = self._stored[quantity]
        return Target(truth, tolerance, isinstance(value, Singular), value)

    def _concluded(self, score: ScoredAnswer, target: Target, has_a_digit: bool) -> ScoredAnswer:
        """The score with `conclusive`, `solved`, `target` and any remark filled in."""
        is_stable, solved = score.verdict is Verdict.STABLE, None
        underflows = isinstance(target.truth, mpq) and self._leeway.underflows(target.truth)
        if self._written.is_search:
            needed = min(SOLVED, self._working.digits)
            digits = round(max(score.lre or 0.0, score.lre_stored or 0.0), 1)
            solved = is_stable if score.lre is None else score.p is not None and digits >= needed
            if isinstance(target.truth, mpq):
                solved |= is_stable and underflows  # the format does not hold so many digits
                within = mpq(10 ** (0.05 - needed))  # since the digits are rounded to one decimal
                target = target._replace(tolerance=(abs(target.truth) or 1) * within)
        score = replace(
            score, conclusive=has_a_digit or not is_stable, solved=solved, target=target
        )
        remark = None if score.note else remark_on(score, self._written.n, underflows=underflows)
        return replace(score, note=remark) if remark else score

    def _score_vector(
        self,
        quantity: str,
        answer: Sequence[float],
        breakdown: str | None,
        printed: Printing | None,
    ) -> ScoredAnswer:
        """One score for a vector: its errors, true values and K are root mean squares."""
        q = list(map(number_of, answer))
        written, stored, k = self._vector_truths[quantity]
        allowance = self._leeway.allowance(k, max(map(abs, stored)), printed)
        ceiling = _vector_lre(stored, written)
        attainable = digits_within(allowance, root_mean_square(stored))
        p, lres = None, (0.0, ceiling, 0.0)
        if all(map(is_finite, q)):
            p = digits_lost(_distance(q, stored), allowance + self._leeway.underflow)
            lres = _vector_lre(q, written), ceiling, _vector_lre(q, stored)
        elif all(map(math.isnan, answer)) and self._stored.is_singular:
            p = 0.0
        score = ScoredAnswer(quantity, verdict_for(p), None, *lres, k, p, attainable, breakdown)
        target = Target(stored, STABLE_ERROR * allowance)
        return self._concluded(score, target, has_a_digit=bool(lres[2]))

    def _find_truth(self, quantity: str) -> tuple[Number, Number, mpq | None]:
        """The truth as written, the truth as stored, and K, which is None if there is no truth."""
        stored, k = number_of(self._stored[quantity]), None
        if is_finite(stored) or math.isinf(stored):
            size = stored if is_finite(stored) else mpq(0)
            k = condition(self._stored.sensitivity, quantity, size, self._leeway.eta)
        is_same = self._written[quantity] is self._stored[quantity]
        return stored if is_same else number_of(self._written[quantity]), stored, k

    def _find_vector_truth(self, quantity: str) -> tuple[Sequence[mpq], Sequence[mpq], mpq]:
        stored = self._stored.vectors[quantity]()
        k = condition(
            self._stored.sensitivity, quantity, root_mean_square(stored), self._leeway.eta
        )
        return self._written.vectors[quantity](), stored, k


def _failed(score: ScoredAnswer, why: str | None) -> ScoredAnswer:
    solved = None if score.solved is None else False
    return replace(score, verdict=Verdict.FAILED, p=None, conclusive=True, solved=solved, note=why)


def _is_nan(answer: Answer) -> bool:
    return isinstance(answer, float) and math.isnan(answer)


def _distance(a: Sequence[mpq], b: Sequence[mpq]) -> mpq:
    return root_mean_square([x - y for x, y in zip(a, b, strict=True)])


def _vector_lre(q: Sequence[mpq], c: Sequence[mpq]) -> float:
    return digits_within(_distance(q, c), root_mean_square(c))
