"""`certify.score`: judge a program's answer against a certificate's true values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from certify.api.docstrings import documented
from certify.api.marking import Judged, Marking, joined_notes
from certify.api.quantities import Quantity
from certify.scoring.blame import badness, standing
from certify.scoring.record import ScoredAnswer
from certify.values.binary import nearest_float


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
        False if the verdict is "stable" with no correct digit, so the problem tests nothing. A 0
        or an infinity that is the correctly rounded truth counts as conclusive.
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

    The program is taken to be handed the certificate's own data. For a polynomial that is x, but
    most programs, such as R's `lm` and a spreadsheet's LINEST, are handed its powers as columns,
    which makes a harder problem. `certify.audit` allows for that. To allow for it here, certify
    those columns and give no `degree`. The `note` says when that would make an answer stable.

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
    >>> s = certify.score("1.41421", truth)
    >>> s.verdict, s.note
    ('stable', 'the answer is taken as printed, so only 6 digits could be tested')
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
    are_all_scored = len(judged) == len(marking)
    parts = tuple(map(_public, judged.values())) if are_all_scored else _Parts(marking)
    highest_p = max(judged.values(), key=lambda each: each.score.p or 0)
    k = _public(worst if worst.score.entry else highest_p).k
    is_named = worst.score.entry and (whole.at_fault or not whole.conclusive)
    naming = f"the worst entry is {worst.quantity.name}" if is_named else None
    return Score(
        whole.verdict.value,
        *(whole.lre, whole.lre_ceiling, whole.lre_stored, whole.attainable, k, whole.p),
        parts=parts,
        conclusive=whole.conclusive,
        solved=whole.solved,
        note=joined_notes(naming, whole.note, marking.assumption(e.score for e in judged.values())),
        worst=worst.quantity.name,
        worst_index=index,
    )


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
    return Score(
        s.verdict.value, *figures, (), s.conclusive, s.solved, joined_notes(s.note, assumption)
    )


def _public(judged: Judged) -> Score:
    return public_score(judged.score, judged.assumption)
