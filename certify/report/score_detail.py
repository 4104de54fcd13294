"""Rival programs on one set: a bar for each, showing where its digits went."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from rich.console import Console
from rich.text import Text

from certify.auditing.trial import Trial
from certify.datasets.request import Provenance
from certify.records import input_fields
from certify.report.certificate import facts_view, input_facts
from certify.report.scores import CEILING, best_of, figure, grouped, shares_of, shown_p, working_in
from certify.report.terminal import ALGORITHM, DATA, KEPT, OUTDONE, plain_table
from certify.scoring.blame import Share, Standing, standing
from certify.scoring.record import ScoredAnswer, Verdict
from certify.text import listed, printable

_MOST_NAMED = 4
_STYLES = {"stable": KEPT, "solved": KEPT, "inconclusive": DATA, "unsupported": "dim"}


def show_detail(out: Console, trials: Sequence[Trial], provenance: Provenance | None) -> None:
    first = trials[0]
    full = first.reading.binary.digits
    out.print(Text.assemble((printable(first.dataset), "bold"), f", {working_in(first.reading)}"))
    if provenance:
        out.print(facts_view(input_facts(input_fields(provenance))))
    table = plain_table(gap=1)
    table.add_column(overflow="fold")
    table.add_column(f"digits 1 to {full}", no_wrap=True)
    for heading in ("LRE", "ceiling", "stored", "P"):
        table.add_column(heading, justify="right", no_wrap=True, min_width=4)
    table.add_column(" verdict", no_wrap=True)
    by_heading = defaultdict(list)
    for trial in trials:
        for heading, scores in grouped(trial.scores, partial(_heading_of, trial)).items():
            by_heading[heading].append((trial, standing(scores)))
    for heading, rows in by_heading.items():
        table.add_row(Text(heading, "bold"))
        for rivals in grouped(rows, lambda row: row[0].task).values():
            split = shares_of([trial for trial, _ in rivals], [result for _, result in rivals])
            for (trial, result), share in zip(rivals, split, strict=True):
                bar = _bar(out, result, share, full)
                table.add_row(printable(f"  {trial.software}"), bar, *_figures(result))
    out.print(table)
    for rival_trials in grouped(trials, lambda trial: trial.task).values():
        _show_conclusions(out, rival_trials)


def show_detail_key(out: Console) -> None:
    kept, lost, outdone, conditioning, rounding = _blocks(out)
    key = plain_table(header=False)
    key.add_row(kept, "a correct digit")
    key.add_row(lost, "lost by the algorithm, which is unstable here")
    key.add_row(outdone, "lost by a stable algorithm or an optimiser, though it could be kept")
    key.add_row(conditioning, "lost to the data, on which even a stable algorithm may lose it")
    key.add_row(rounding, "lost to the data, by rounding them before any algorithm ran")
    key.add_row("LRE", "log relative error: the correct digits, or the fewest in a group")
    key.add_row("ceiling", CEILING)
    key.add_row("stored", "correct digits for the rounded data that the program was handed")
    key.add_row("P", "digits lost beyond what a stable algorithm loses; 1 or more is unstable")
    out.print(key)


def verdict_text(finding: str) -> Text:
    return Text(finding, _STYLES.get(finding, ALGORITHM))


def _show_conclusions(out: Console, rivals: Sequence[Trial]) -> None:
    split = shares_of(rivals)
    for trial, share in zip(rivals, split, strict=True):
        remarks = list(_notes(trial.scores))
        remarks += [f"{s.name} is the worst entry" for s in trial.faults[:1] if s.entry]
        remarks += [f"it warns: {alert}" for alert in trial.alerts]
        has_lost = share.reach > share.kept and not trial.headline.solved
        if has_lost and trial.headline.verdict is not Verdict.FAILED:
            remarks.insert(0, _shortfall(trial, share, rivals))
        if trial.caveat:
            remarks.append(trial.caveat)
        if remarks:
            out.print(printable(f"{trial.software}: {'; '.join(remarks)}"))


def _shortfall(trial: Trial, share: Share, rivals: Sequence[Trial]) -> str:
    """Digits are "within reach" only if any stable algorithm can promise them."""
    kept = f"kept {share.kept:.1f} digits"
    if share.reach <= (trial.headline.attainable or 0):
        return f"{kept} where {share.reach:.1f} were within reach"
    best = best_of(rivals)
    return f"{kept} where {best.software} kept {figure(best.headline.lre)}"


def _notes(scores: Sequence[ScoredAnswer]) -> Iterator[str]:
    """Each note once, with the quantities that it is about unless it is about them all."""
    for note, own in grouped(scores, lambda score: score.note).items():
        if note:
            names = listed([score.name for score in own], _MOST_NAMED)
            yield note if len(own) == len(scores) else f"for {names}, {note}"


def _figures(result: Standing) -> list[Text | str]:
    p = None if result.p is None else shown_p(result.p, 1)
    verdict = Text(" ") + verdict_text(result.finding)
    return [*map(figure, (result.lre, result.lre_ceiling, result.lre_stored, p)), verdict]


def _bar(out: Console, result: Standing, share: Share, full: int) -> Text:
    if result.lre is None:
        return Text()
    kept, lost, outdone, conditioning, rounding = _blocks(out)
    blocks = kept, lost if result.at_fault else outdone, conditioning, rounding
    ends = round(share.kept), round(share.reach), round(share.ceiling), full
    bar: list[Text] = []
    for block, end in zip(blocks, ends, strict=True):
        bar += [block] * (min(end, full) - len(bar))
    return Text.assemble(*bar)


def _blocks(out: Console) -> list[Text]:
    marks = "#x~-." if out.options.ascii_only else "█x~-·"
    styles = KEPT, ALGORITHM, OUTDONE, DATA, DATA
    return [Text.assemble(pair) for pair in zip(marks, styles, strict=True)]


def _heading_of(trial: Trial, score: ScoredAnswer) -> str:
    return trial.quantities[score.quantity].heading or printable(score.quantity)
