"""The verdicts on answers that a user typed: a row for each, and who lost the missing digits."""

import math
from collections.abc import Iterator, Sequence

from gmpy2 import mpq
from rich.console import Console
from rich.table import Table

from certify.auditing.typed_answers import Marked
from certify.report.score_detail import verdict_text
from certify.report.scores import figure, grouped, shown_p
from certify.report.terminal import plain_table
from certify.scoring.excuses import for_own_rounding
from certify.scoring.printing import PrintedNumber, Printing
from certify.scoring.record import SOLVED, ScoredAnswer, Verdict
from certify.text import counted, listed, printable

_MOST_NAMED = 6


def show_marked(out: Console, marked: Marked, texts: Sequence[str]) -> None:
    """`texts` are the answers as they were typed."""
    scores = marked.trial.scores
    is_fit = any(score.solved is not None for score in scores)
    out.print(_table(marked, texts, is_fit=is_fit))
    out.line()
    for note, own in grouped(scores, _note).items():
        if note:
            out.print(printable(f"{_names(own)}: {note}."))
    handed = f", and to be handed {marked.premise}" if marked.premise else ""
    out.print(f"The program is taken to work in {marked.trial.reading}{handed}.")
    if is_fit:
        out.print(f'"Solved" means {min(SOLVED, _full(marked))} correct digits or more.')
    else:
        out.print(
            '"Within reach" is the digits that a stable algorithm can promise. P counts those lost '
            "beyond that and the printing; 1 or more is unstable."
        )
    out.line()
    for sentence in _conclusions(marked):
        out.print(printable(sentence))


def _table(marked: Marked, texts: Sequence[str], *, is_fit: bool) -> Table:
    """A fit is judged by its correct digits alone, since an optimiser stops at its tolerance."""
    headings = ["correct digits"] if is_fit else ["correct digits", "within reach", "P"]
    table = plain_table()
    table.add_column("quantity", overflow="fold")
    table.add_column("answer", overflow="fold")
    for heading in headings:
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("verdict", no_wrap=True)
    for score, shown, text in zip(marked.trial.scores, marked.answers, texts, strict=True):
        p = None if score.p is None else shown_p(score.p, 1)
        figures = map(figure, [score.lre] if is_fit else [score.lre, _reach(score), p])
        finding = "inconclusive" if _is_too_short(score, shown) else score.finding
        table.add_row(printable(score.name), printable(text), *figures, verdict_text(finding))
    return table


def _is_too_short(score: ScoredAnswer, shown: PrintedNumber) -> bool:
    """Whether an answer to a fit lacks the digits to be solved, yet may have had them unrounded."""
    if score.solved is not False or score.verdict is Verdict.FAILED or not score.target:
        return False
    truth, tolerance = score.target.truth, score.target.tolerance
    is_near = isinstance(truth, mpq) and shown.is_rounding_of(truth, tolerance)
    return is_near or score.rounded_to is not None


def _note(score: ScoredAnswer) -> str | None:
    """The score's note, unless its conclusion will say the same."""
    is_repeated = score.rounded_to and score.note == for_own_rounding(score.rounded_to).reason
    return None if is_repeated else score.note


def _reach(score: ScoredAnswer) -> float | None:
    """A stable algorithm's digits, against the same truth as the answer's."""
    if score.attainable is None or score.lre_ceiling is None:
        return score.attainable
    return min(score.attainable, score.lre_ceiling)


def _names(scores: Sequence[ScoredAnswer]) -> str:
    return listed([score.name for score in scores], _MOST_NAMED)


def _conclusions(marked: Marked) -> Iterator[str]:
    scores = marked.trial.scores
    said = {
        score.name: _conclusion(score, shown, marked)
        for score, shown in zip(scores, marked.answers, strict=True)
    }
    for conclusion, own in grouped(scores, lambda score: said[score.name]).items():
        if conclusion:
            yield f"{_names(own)}: {conclusion}."


def _conclusion(score: ScoredAnswer, shown: PrintedNumber, marked: Marked) -> str | None:
    """Who lost the digits that an answer lacks."""
    if score.verdict is Verdict.UNSUPPORTED:
        return None
    if score.verdict is Verdict.FAILED:
        return "the program failed, and the data do not excuse it"
    if score.solved is not None and score.lre is not None:
        return _of_a_fit(score, shown)
    if score.at_fault:
        return (
            "the program lost digits that a stable algorithm keeps, "
            "unless it was computing something else"
        )
    limit = _limit_of_printing(score, marked.printing)
    if limit and (score.conclusive or score.rounded_to):
        return limit
    if not score.conclusive:
        return "no digit could be tested, so this shows nothing about the program"
    if score.lre is None:
        return "no value exists, and the program rightly gives none"
    if not (score.lre or score.lre_stored):  # conclusive, so it is the truth rounded to 0 or Inf
        return "the program is not to blame; the format cannot hold this value"
    reach = min(_reach(score) or 0, _full(marked))
    if round(score.lre, 1) < round(reach, 1):
        if reach - score.lre < 1:
            return "short of what is within reach by less than a digit, too little to convict it"
        return "short of what is within reach, but within the allowance"
    if round(score.lre) >= _full(marked):
        return "no digits are missing"
    if score.lre_ceiling is not None and score.lre_ceiling < (score.lre_stored or 0):
        return "the program is not to blame; rounding the data cost the missing digits"
    return "the program is not to blame; on these data a stable algorithm may lose the rest"


def _of_a_fit(score: ScoredAnswer, shown: PrintedNumber) -> str:
    if score.solved:
        return "solved; an optimiser stops at its tolerance, so need not get every digit"
    if not _is_too_short(score, shown):
        return "too far from the certified value to count as solved"
    finding = "right as printed, but" if score.rounded_to else "close, but"
    return f"{finding} too short to judge; give more digits"


def _full(marked: Marked) -> int:
    return marked.trial.reading.binary.digits


def _limit_of_printing(score: ScoredAnswer, printing: Printing | None) -> str | None:
    """What a pass shows, if the printing hides digits that a stable algorithm can promise."""
    truth, answer = score.target.truth if score.target else None, score.answer
    if score.rounded_to:
        finding, tested = "right as printed", score.rounded_to
    elif printing and isinstance(truth, mpq) and truth and math.isfinite(answer or 0):
        finding, tested = "slightly off, but within the allowance", printing.digits_tested(truth)
    else:
        return None
    reach = _reach(score) or 0
    if tested >= reach and not (score.rounded_to and (score.lre or 0) < reach):
        return None
    return f"{finding}; only {counted(tested, 'digit')} could be tested"
