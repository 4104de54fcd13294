"""The verdicts on answers that a user typed: a row for each, and who lost the missing digits."""

import math
from collections.abc import Iterator, Sequence

from gmpy2 import mpq
from rich.console import Console

from certify.auditing.typed_answers import Marked
from certify.report.score_detail import verdict_text
from certify.report.scores import figure, grouped, shown_p
from certify.report.terminal import plain_table
from certify.scoring.printing import Printing
from certify.scoring.record import SOLVED, ScoredAnswer, Verdict
from certify.text import counted, listed, printable

_MOST_NAMED = 6


def show_marked(out: Console, marked: Marked, texts: Sequence[str]) -> None:
    """`texts` are the answers as they were typed."""
    scores = marked.trial.scores
    table = plain_table()
    table.add_column("quantity", overflow="fold")
    table.add_column("answer", overflow="fold")
    for heading in ("correct digits", "within reach", "P"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("verdict", no_wrap=True)
    for score, text in zip(scores, texts, strict=True):
        p = None if score.p is None else shown_p(score.p, 1)
        figures = map(figure, (score.lre, _reach(score), p))
        table.add_row(printable(score.name), printable(text), *figures, verdict_text(score.finding))
    out.print(table)
    out.line()
    for note, own in grouped(scores, lambda score: score.note).items():
        if note:
            out.print(printable(f"{_names(own)}: {note}."))
    handed = f", and to be handed {marked.premise}" if marked.premise else ""
    out.print(f"The program is taken to work in {marked.trial.reading}{handed}.")
    out.print(
        '"Within reach" is the digits that a stable algorithm can promise. P counts those lost '
        "beyond that and the printing; 1 or more is unstable."
    )
    out.line()
    for sentence in _conclusions(marked):
        out.print(printable(sentence))


def _reach(score: ScoredAnswer) -> float | None:
    """A stable algorithm's digits, against the same truth as the answer's."""
    if score.attainable is None or score.lre_ceiling is None:
        return score.attainable
    return min(score.attainable, score.lre_ceiling)


def _names(scores: Sequence[ScoredAnswer]) -> str:
    return listed([score.name for score in scores], _MOST_NAMED)


def _conclusions(marked: Marked) -> Iterator[str]:
    for conclusion, own in grouped(marked.trial.scores, lambda s: _conclusion(s, marked)).items():
        if conclusion:
            yield f"{_names(own)}: {conclusion}."


def _conclusion(score: ScoredAnswer, marked: Marked) -> str | None:
    """Who lost the digits that an answer lacks."""
    if score.verdict is Verdict.UNSUPPORTED:
        return None
    if score.verdict is Verdict.FAILED:
        return "the program failed, and the data do not excuse it"
    limit = _limit_of_printing(score, marked.printing) if marked.printing else None
    if score.solved is not None and score.lre is not None:
        if score.solved:
            return "solved; an optimiser stops at its tolerance, so need not get every digit"
        needed = f"to count as solved it needs {min(SOLVED, _full(marked))} correct digits"
        return f"{limit}, and {needed}" if limit and score.verdict is Verdict.STABLE else needed
    if score.at_fault:
        return (
            "the program lost digits that a stable algorithm keeps, "
            "unless it was computing something else"
        )
    if not score.conclusive:
        return "no digit could be tested, so this shows nothing about the program"
    if score.lre is None:
        return "no value exists, and the program rightly gives none"
    if limit:
        return limit
    if round(score.lre) >= _full(marked):
        return "no digits are missing"
    if not score.lre_stored:  # conclusive with no digit, so it is the truth rounded to 0 or Inf
        return "the program is not to blame; the format cannot hold this value"
    if score.lre_ceiling is not None and score.lre_ceiling < (score.lre_stored or 0):
        return "the program is not to blame; rounding the data cost the missing digits"
    return "the program is not to blame; on these data a stable algorithm may lose the rest"


def _full(marked: Marked) -> int:
    return marked.trial.reading.binary.digits


def _limit_of_printing(score: ScoredAnswer, printing: Printing) -> str | None:
    """What a pass shows, if fewer digits were printed than a stable algorithm can promise."""
    truth, answer = score.target.truth if score.target else None, score.answer
    if not (isinstance(truth, mpq) and truth and answer is not None and math.isfinite(answer)):
        return None
    tested = printing.digits_tested(truth)
    if tested >= (_reach(score) or 0):
        return None
    is_right = printing.explains(mpq(answer), truth)
    finding = "right as printed" if is_right else "slightly off, but within the allowance"
    return f"{finding}; only {counted(tested, 'digit')} could be tested"
