"""Score answers against the truth for the data as written and for the data as stored."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from gmpy2 import mpq

from certify.reference.solution import Solution
from certify.scoring.measures import (
    MAX_LRE,
    Number,
    condition,
    digits_lost,
    digits_within,
    eta,
    is_finite,
    lre,
    number_of,
    root_mean_square,
)
from certify.values.value import NotUnique

Answer = float | Sequence[float]


class Verdict(StrEnum):
    """From best to worst."""

    UNSUPPORTED = "unsupported"
    STABLE = "stable"
    UNSTABLE = "unstable"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Score:
    """A figure is None where it does not exist, such as the LRE of an undefined statistic."""

    quantity: str
    verdict: Verdict
    answer: float | None = None
    """None for a vector."""
    lre: float | None = None
    lre_ceiling: float | None = None
    lre_stored: float | None = None
    k: mpq | None = None
    p: float | None = None
    attainable: float | None = None
    """The digits that an error of K η leaves, which is what a stable algorithm can promise."""
    note: str | None = None


class Judge:
    """The truths for one dataset, shared by all programs that were handed the same numbers."""

    def __init__(
        self, written: Solution, stored: Solution, *, precision: mpq | None = None
    ) -> None:
        """`precision` is the programs' η, if it is not that of the stored data."""
        self._written, self._stored = written, stored
        self._eta = precision or eta(stored.dataset.reading)
        self._truth = cache(self._find_truth)
        self._vector_truth = cache(self._find_vector_truth)

    def score_all(
        self, answers: Mapping[str, Answer], *, breakdown: str | None = None
    ) -> list[Score]:
        """An answer is NaN where the program gave no number, and `breakdown` may say why.

        Quantities that the data do not determine are left out.
        """
        determined = {
            name: answer
            for name, answer in answers.items()
            if not isinstance(self._stored.values.get(name), NotUnique)
        }
        signs: dict[str, tuple[int, int]] = {}
        for group in self._stored.sign_free:
            given = {name: a for name in group if isinstance(a := determined.get(name), float)}
            signs |= dict.fromkeys(given, self._signs(given))
        return [
            self._score(name, answer, *signs.get(name, (1, 1)), breakdown)
            if isinstance(answer, float)
            else self._score_vector(name, answer, breakdown)
            for name, answer in determined.items()
        ]

    def score(self, quantity: str, answer: float) -> Score:
        return self.score_all({quantity: answer})[0]

    def _signs(self, answers: Mapping[str, float]) -> tuple[int, int]:
        """The signs that turn the answers, and the written truths, towards the stored truths."""
        triples = [(number_of(a), *self._truth(name)[:2]) for name, a in answers.items()]
        ours = sum(q * stored for q, _, stored in triples if is_finite(q))
        written = sum(c * stored for _, c, stored in triples if is_finite(c))
        return -1 if ours < 0 else 1, -1 if written < 0 else 1

    def _score(
        self, quantity: str, answer: float, sign: int, written_sign: int, breakdown: str | None
    ) -> Score:
        written, stored, k = self._truth(quantity)
        q, written = sign * number_of(answer), written_sign * written
        p = self._digits_lost(q, stored, k)
        note = breakdown if math.isnan(answer) else None
        if p is None and note is None:
            note = "no number where one exists" if k is not None else "a number where none exists"
        attainable = None
        if k is not None:
            attainable = digits_within(k * self._eta, stored) if is_finite(stored) else MAX_LRE
        lres = lre(q, written), lre(stored, written), lre(q, stored)
        return Score(quantity, _verdict(p), answer, *lres, k, p, attainable, note)

    def _score_vector(self, quantity: str, answer: Sequence[float], note: str | None) -> Score:
        """Errors, true values and K are all root mean squares."""
        written, stored, k = self._vector_truth(quantity)

        def distance(a: Sequence[mpq], b: Sequence[mpq]) -> mpq:
            return root_mean_square([x - y for x, y in zip(a, b, strict=True)])

        def digits(a: Sequence[mpq], b: Sequence[mpq]) -> float:
            return digits_within(distance(a, b), root_mean_square(b))

        ceiling = digits(stored, written)
        attainable = digits_within(k * self._eta, root_mean_square(stored))
        if not all(map(math.isfinite, answer)):
            return Score(
                quantity, Verdict.FAILED, None, 0.0, ceiling, 0.0, k, None, attainable, note
            )
        q = list(map(mpq, answer))
        p = digits_lost(distance(q, stored), k * self._eta)
        lres = digits(q, written), ceiling, digits(q, stored)
        return Score(quantity, _verdict(p), None, *lres, k, p, attainable)

    def _find_truth(self, quantity: str) -> tuple[Number, Number, mpq | None]:
        stored, k = number_of(self._stored[quantity]), None
        if is_finite(stored) or stored == math.inf:
            size = stored if is_finite(stored) else mpq(0)
            k = condition(self._stored.sensitivity, quantity, size, self._eta)
        return number_of(self._written[quantity]), stored, k

    def _find_vector_truth(self, quantity: str) -> tuple[Sequence[mpq], Sequence[mpq], mpq]:
        stored = self._stored.vectors[quantity]()
        k = condition(self._stored.sensitivity, quantity, root_mean_square(stored), self._eta)
        return self._written.vectors[quantity](), stored, k

    def _digits_lost(self, q: Number, c: Number, k: mpq | None) -> float | None:
        """P, or None for a failure."""
        if k is None:
            return None if is_finite(q) else 0.0
        if not is_finite(c):  # the F of a perfect fit: what counts is how near 1/F is to zero
            if q == c:
                return 0.0
            return digits_lost(1 / abs(q), k * self._eta) if is_finite(q) and q else None
        return digits_lost(abs(q - c), k * self._eta) if is_finite(q) else None


def _verdict(p: float | None) -> Verdict:
    return Verdict.FAILED if p is None else Verdict.STABLE if p < 1 else Verdict.UNSTABLE
