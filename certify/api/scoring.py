"""`certify.score`: judge a program's answer against a certificate's true values."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

import numpy as np

from certify.api.answers import Truth, laid_out, size_of
from certify.api.arguments import checked_choice
from certify.api.docstrings import documented
from certify.api.quantities import Quantity, QuantityArray
from certify.api.truths import Source
from certify.errors import InputError
from certify.proofs.arrays import Doubles
from certify.scoring.blame import badness, standing
from certify.scoring.record import ScoredAnswer, Verdict
from certify.values.binary import nearest_float
from certify.values.formats import Reading, narrowest_holding


@dataclass(frozen=True, slots=True)
class Score:
    """How good an answer is. `certify.score` returns one.

    Correct digits are counted by the log relative error (LRE), -log10(|answer - truth| / |truth|),
    from 0 to 15. A figure is None where it does not exist, as for an undefined statistic. For an
    array, each LRE and P is the worst among the entries.

    Attributes
    ----------
    verdict : str
        "stable" if `p` is under 1, and otherwise "unstable". It is "failed" for an impossible
        answer, such as NaN or a negative variance, and "unsupported" if the data do not determine
        the value.
    lre : float or None
        The answer's correct digits, against the truth for the data as given.
    lre_ceiling : float or None
        The `lre` that a flawless program would get, once the data are rounded to its format.
    lre_stored : float or None
        The answer's correct digits, against the truth for those rounded data.
    attainable : float or None
        The digits that a stable algorithm can promise for the rounded data.
    k : float or None
        The condition number K, in the units of the value. A stable algorithm's error is about K η
        or less, where η is the format's machine epsilon, 2**-52 for doubles.
    p : float or None
        The digits lost beyond those that a stable algorithm may lose: log10(1 + error / (K η)).
    parts : sequence of Score
        For an array, the score of each entry, row by row. It is empty for a single number.
    conclusive : bool
        False if the verdict is "stable" with no correct digit, so the problem tests nothing.
    solved : bool or None
        For a nonlinear fit, whether it has 4 correct digits. Go by this and not by `verdict`, since
        an optimiser stops at its tolerance. It is None for any other kind of problem.
    note : str or None
        Why it failed, or whatever else one should know before acting on the verdict.
    worst : str or None
        For an array, the name of its worst entry, such as "variance[7]".
    worst_index : int or None
        The position of that entry in `parts`.

    Examples
    --------
    This answer has only 9 correct digits, but rounding the data to doubles is what cost the rest.

    >>> import certify, statistics
    >>> x = ["1000000.1", "1000000.2", "1000000.3"]
    >>> s = certify.score(statistics.stdev(map(float, x)), certify.univariate(x)["sd"])
    >>> s.verdict, round(s.lre, 1), round(s.lre_ceiling, 1), round(s.lre_stored, 1)
    ('stable', 9.5, 9.5, 15.0)
    """

    verdict: str
    lre: float | None
    lre_ceiling: float | None
    lre_stored: float | None
    attainable: float | None
    k: float | None
    p: float | None
    parts: Sequence["Score"] = field(default=(), repr=False)
    conclusive: bool = True
    solved: bool | None = None
    note: str | None = None
    worst: str | None = None
    worst_index: int | None = None


@documented
def score(answer: Any, truth: Any, *, reading: str | None = None) -> Score:
    """Count an answer's correct digits, and say whether the program is to blame for the rest.

    Parameters
    ----------
    $answer
    $truth
    $working_format

    Returns
    -------
    Score
        The `verdict`, the number of correct digits `lre`, and the figures behind them.

    Examples
    --------
    >>> import certify
    >>> truth = certify.univariate([1, 3])["sd"]
    >>> certify.score(2**0.5, truth).verdict
    'stable'
    >>> s = certify.score(1.41421, truth)
    >>> s.verdict, round(s.lre, 1), round(s.p, 1)
    ('unstable', 5.6, 9.5)
    >>> fit = certify.linear([1, 2, 3], [3, 5, 7])
    >>> certify.score([1.0, 2.001], fit.matching("b*")).worst
    'b1'
    """
    marking = Marking(answer, truth, reading)
    judged = marking.decisive()
    if isinstance(truth, Quantity) and len(marking) == 1:
        return _public(judged[0])
    whole = standing([each.score for each in judged.values()])
    index = max(judged, key=lambda at: badness(judged[at].score))
    worst = judged[index]
    is_all = len(judged) == len(marking)
    parts = tuple(map(_public, judged.values())) if is_all else _Parts(marking)
    lossiest = max(judged.values(), key=lambda each: each.score.p or 0)
    k = _public(worst if worst.score.entry else lossiest).k
    is_named = worst.score.entry and (whole.at_fault or not whole.conclusive)
    naming = f"the worst entry is {worst.quantity.name}" if is_named else None
    return Score(
        whole.verdict.value,
        *(whole.lre, whole.lre_ceiling, whole.lre_stored, whole.attainable, k, whole.p),
        parts=parts,
        conclusive=whole.conclusive,
        solved=whole.solved,
        note=_joined(naming, whole.note, marking.assumption),
        worst=worst.quantity.name,
        worst_index=index,
    )


@dataclass(frozen=True, slots=True)
class Judged:
    quantity: Quantity
    score: ScoredAnswer
    reading: Reading
    assumption: str | None
    """What was assumed of the program, if its user may not expect that."""

    @property
    def note(self) -> str | None:
        return _joined(self.score.note, self.assumption)


def _joined(*notes: str | None) -> str | None:
    return "; ".join(filter(None, notes)) or None


class Marking:
    """Answers beside their truths, and the precision that they are held to."""

    def __init__(self, answer: Any, truth: Any, reading: str | None) -> None:
        self._numbers, self._truths, own = laid_out(answer, truth)
        self._starts = [0, *accumulate(map(size_of, self._truths))]
        # A double may be no more than the float() of a narrower result.
        self._working = handed = narrowest_holding(each._source.handed for each in self._truths)
        self.assumption = None
        if reading:
            self._working = checked_choice(reading, "reading", Reading)
        elif own and own is not Reading.BINARY64:
            self._working = own
            if not own.holds(handed):
                self.assumption = (
                    f"the answer is {own}, and is scored as such although the data are not; "
                    f"reading={handed.value!r} holds it to their precision"
                )

    def __len__(self) -> int:
        return len(self._numbers)

    def decisive(self) -> dict[int, Judged]:
        """The scores by position. Of a long array, only those that decide its own are here."""
        found: dict[int, Judged] = {}
        singles = {}
        for start, truth in zip(self._starts, self._truths, strict=False):
            if isinstance(truth, Quantity) and truth._place is None:
                singles[start] = truth
            else:
                numbers = self._numbers[start : start + size_of(truth)]
                found |= {start + at: own for at, own in self._of_entries(truth, numbers).items()}
        return dict(sorted((found | self._of_singles(singles)).items()))

    def at(self, position: int) -> Judged:
        which = int(np.searchsorted(self._starts, position, side="right")) - 1
        truth = self._truths[which]
        if isinstance(truth, QuantityArray):
            truth = truth[np.unravel_index(position - self._starts[which], truth.shape)]
        elif truth._place is None:
            return self.decisive()[position]
        return self._of_entries(truth, self._numbers[position : position + 1])[0]

    def _of_entries(self, truth: Truth, numbers: Doubles) -> dict[int, Judged]:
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
            for at, own in judge.score_entries(name, places, numbers).items()
        }

    def _of_singles(self, truths: dict[int, Quantity]) -> dict[int, Judged]:
        """Score a certificate's answers as a batch, since a component's loadings share a sign.

        A quantity that is answered again goes into a further batch. But the two equal answers
        of a symmetric matrix are scored only once.
        """
        batches: dict[tuple[Source, int], dict[str, int]] = defaultdict(dict)
        echoes = {}
        for position, quantity in truths.items():
            source, name, repeat = quantity._source, quantity.name, 0
            while name in batches[source, repeat]:
                repeat += 1
            first, spec = batches[source, 0].get(name), source.truths.quantities.get(name)
            is_same = first is not None and self._numbers[first] == self._numbers[position]
            if is_same and spec and spec.is_symmetric:
                echoes[position] = batches[source, 0][name]
            else:
                batches[source, repeat][name] = position
        found: dict[int, ScoredAnswer] = {}
        for (source, _), batch in batches.items():
            answers = {name: float(self._numbers[at]) for name, at in batch.items()}
            scores = source.judge(self._working).score_all(answers)
            found |= {batch[each.quantity]: each for each in scores}
        return {
            at: self._judged(
                q, found.get(echoes.get(at, at)) or ScoredAnswer(q.name, Verdict.UNSUPPORTED)
            )
            for at, q in truths.items()
        }

    def _judged(self, quantity: Quantity, score: ScoredAnswer) -> Judged:
        return Judged(quantity, score, self._working, self.assumption)


class _Parts(Sequence[Score]):
    """The scores of a long array's entries, each found when it is asked for."""

    def __init__(self, marking: Marking) -> None:
        self._marking = marking

    def __len__(self) -> int:
        return len(self._marking)

    def __getitem__(self, index: Any) -> Any:
        positions = range(len(self))[index]
        if isinstance(positions, range):
            return tuple(map(self.__getitem__, positions))
        return _public(self._marking.at(positions))

    def __repr__(self) -> str:
        return f"<{len(self):,} scores>"


def public_score(s: ScoredAnswer, assumption: str | None = None) -> Score:
    k = None if s.k is None else nearest_float(s.k)
    figures = s.lre, s.lre_ceiling, s.lre_stored, s.attainable, k, s.p
    return Score(s.verdict.value, *figures, (), s.conclusive, s.solved, _joined(s.note, assumption))


def _public(judged: Judged) -> Score:
    return public_score(judged.score, judged.assumption)
