"""Rival programs side by side on many sets, and who is to blame on each."""

import re
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from certify.auditing.conventions import every_task
from certify.auditing.program import Task
from certify.auditing.trial import Trial
from certify.report.score_summary import program_summaries
from certify.report.scores import (
    CEILING,
    digits_or_outcome,
    figure,
    grouped,
    mark_of,
    shares_of,
    supported,
    working_in,
)
from certify.report.terminal import ALGORITHM, DATA, OUTDONE, WARNED, plain_table
from certify.scoring.blame import OUTDONE_BY, Share, data_at_fault, data_limit, is_outdone
from certify.scoring.record import SOLVED
from certify.text import counted, printable

_STYLES = {"!": ALGORITHM, "w": WARNED, "~": OUTDONE, "?": DATA}
_CELL = len("! 10.0")
_FRAME = len(" ceiling  algorithm")
"""The width of the columns `ceiling` and `to blame`, which every table has."""


def show_overview(out: Console, trials: Sequence[Trial]) -> None:
    """A table for each task, with a row for each set, and then a line for each program."""
    reading = trials[0].reading
    full = reading.binary.digits
    out.print(f"Correct digits (LRE), {working_in(reading)}, which holds {full}", style="bold")
    for task, rivals in by_task(trials).items():
        out.print()
        out.print(task.title, style="bold")
        _show_task(out, rivals, full)
    out.print()
    _show_key(out, trials, full)
    out.print()
    verdicts = plain_table(header=False)
    verdicts.add_column(overflow="fold", max_width=28)
    for name, style, summary in program_summaries(trials):
        verdicts.add_row(Text(printable(name), style), printable(summary))
    out.print(verdicts)


def _show_key(out: Console, trials: Sequence[Trial], full: int) -> None:
    """The rarer marks are explained only where they appear."""
    results = [trial.headline for trial in trials]
    key = plain_table(header=False)
    key.add_row("ceiling", CEILING)
    key.add_row(Text("!", ALGORITHM), "the algorithm is to blame: unstable (P >= 1), or failed")
    if any(result.solved is not None for result in results):
        key.add_row("", f"or an iterative fit is not solved: it has under {SOLVED} digits")
    if any(trial.headline.at_fault and trial.alerts for trial in trials):
        key.add_row(Text("w", WARNED), "the same, but the program gave a warning")
    key.add_row(Text("~", OUTDONE), f"stable, but a rival kept at least {OUTDONE_BY} digits more")
    if not all(result.conclusive for result in results):
        key.add_row(Text("?", DATA), "inconclusive: too hard a problem to expect any digit")
    most = counted(data_limit(full), "digit")
    key.add_row(
        Text("data", DATA), f"the data are to blame: a stable algorithm keeps {most} at most"
    )
    key.add_row(Text("both", "magenta"), "both an algorithm and the data are to blame")
    out.print(key)


def by_task(trials: Sequence[Trial]) -> dict[Task, list[Trial]]:
    """The supported trials of each task, in the order that tasks are declared."""
    groups = grouped(supported(trials), lambda trial: trial.task)
    return {task: groups[task] for task in (*every_task(), *groups) if task in groups}


def _show_task(out: Console, trials: Sequence[Trial], full: int) -> None:
    """Show one task's table, continued in further tables if the programs do not fit across."""
    names = list(dict.fromkeys(trial.software for trial in trials))
    rows = grouped(trials, lambda trial: trial.dataset)
    room = out.width - _FRAME - max(map(len, rows))
    roomy = sum(max(len(name), _CELL) + 2 for name in names) + 2 <= room
    headings = {
        name: printable(name) if roomy else re.sub("([_:-])", "\\1\n", printable(name))
        for name in names
    }
    pages: list[list[str]] = [[]]
    used = 0
    for name in names:
        width = max(_CELL, *map(len, headings[name].split("\n"))) + 1
        if pages[-1] and used + width > room:
            pages.append([])
            used = 0
        pages[-1].append(name)
        used += width
    for page in pages:
        if page is not pages[0]:
            out.print()
        table = plain_table(gap=2 if roomy else 1)
        table.add_column("set", overflow="fold")
        table.add_column("ceiling", justify="right", no_wrap=True)
        for name in page:
            table.add_column(headings[name], justify="right", overflow="fold")
        table.add_column("to blame", no_wrap=True)
        for dataset, row in rows.items():
            results = [trial.headline for trial in row]
            split = shares_of(row)
            by_name = {t.software: (t, share) for t, share in zip(row, split, strict=True)}
            shown = [by_name[name] for name in page if name in by_name]
            cells = (_cell(*by_name[n]) if n in by_name else Text("-", "dim") for n in page)
            data = data_at_fault(results, full)
            algorithm = any(t.headline.at_fault or is_outdone(t.headline, s) for t, s in shown)
            ceiling = figure(results[0].lre_ceiling)
            table.add_row(printable(dataset), ceiling, *cells, _blame(algorithm, data))
        out.print(table)


def _cell(trial: Trial, share: Share) -> Text:
    mark = mark_of(trial, share)
    digits, style = digits_or_outcome(trial.headline), _STYLES.get(mark, "")
    return Text(f"{mark} {digits:>4}", style) if mark else Text(digits)


def _blame(algorithm: bool, data: bool) -> Text:
    if algorithm and data:
        return Text("both", "magenta")
    return Text("algorithm", ALGORITHM) if algorithm else Text("data" if data else "", DATA)
