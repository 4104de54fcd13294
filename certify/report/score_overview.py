"""Rival programs side by side on many sets, and who is to blame on each."""

import re
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from certify.auditing.conventions import every_task
from certify.auditing.program import Task
from certify.auditing.trial import Trial
from certify.report.scores import CEILING, digits_or_outcome, figure, grouped, working_in
from certify.report.terminal import ALGORITHM, DATA, KEPT, OUTDONE, plain_table
from certify.scoring.blame import OUTDONE_BY, SOLVED, Share, Standing, data_at_fault, shares
from certify.scoring.record import Verdict
from certify.text import counted, listed, printable

_CELL = len("! 10.0")
_FRAME = len(" ceiling  algorithm")


def show_overview(out: Console, trials: Sequence[Trial], *, alike: bool = True) -> None:
    """A table for each task, with a row for each set, and then a line for each program."""
    reading = trials[0].reading
    full = reading.binary.digits
    out.print(f"Correct digits (LRE), {working_in(reading)}, which holds {full}", style="bold")
    for task, rivals in by_task(trials).items():
        out.print()
        out.print(task.title, style="bold")
        _show_task(out, rivals, full, alike)
    out.print()
    _show_key(out, full, alike)
    out.print()
    verdicts = plain_table(header=False)
    verdicts.add_column(overflow="fold", max_width=28)
    for name, style, summary in program_summaries(trials):
        verdicts.add_row(Text(printable(name), style), printable(summary))
    out.print(verdicts)


def _show_key(out: Console, full: int, alike: bool) -> None:
    algorithm = "the algorithm is to blame: it is unstable here (P >= 1), or failed"
    data = f"the data are to blame: a stable algorithm cannot keep {counted(full - 1, 'digit')}"
    key = plain_table(header=False)
    key.add_row("ceiling", CEILING)
    key.add_row(Text("!", ALGORITHM), algorithm)
    if alike:
        key.add_row(Text("~", OUTDONE), f"not unstable, yet a rival kept {OUTDONE_BY} digits more")
    key.add_row(Text("data", DATA), data)
    key.add_row(Text("both", "magenta"), "an algorithm and the data")
    out.print(key)


def _supported(trials: Sequence[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial.headline.verdict is not Verdict.UNSUPPORTED]


def by_task(trials: Sequence[Trial]) -> dict[Task, list[Trial]]:
    """The supported trials of each task, in the order that tasks are declared."""
    groups = grouped(_supported(trials), lambda trial: trial.task)
    return {task: groups[task] for task in (*every_task(), *groups) if task in groups}


def program_summaries(trials: Sequence[Trial]) -> list[tuple[str, str, str]]:
    """A name, a style and a sentence for each program. Those with no fault share one line."""
    lines = []
    stable: list[str] = []
    unsupported: list[str] = []
    by_name = grouped(trials, lambda trial: trial.software)
    order = list(dict.fromkeys(name.partition(":")[0] for name in by_name))
    for name in sorted(by_name, key=lambda name: order.index(name.partition(":")[0])):
        own = by_name[name]
        tried = _supported(own)
        faults = list(_faults(tried))
        # Silence on a kind that it otherwise takes could hide the hard sets.
        kinds = {trial.task.kind for trial in tried}
        unanswered = [t for t in own if t.headline.verdict is Verdict.UNSUPPORTED]
        skipped = [t.dataset for t in unanswered if t.task.kind in kinds and not t.is_out_of_range]
        silent = [f"no answer on {listed(skipped, 3)}"] if skipped else []
        if faults or silent:
            lines.append((name, ALGORITHM if faults else OUTDONE, "; ".join(faults + silent)))
        elif tried:
            stable.append(name)
        else:
            unsupported.append(name)
    if stable:
        lines.append(("stable on every set", KEPT, ", ".join(stable)))
    if unsupported:
        lines.append(("unsupported here", "dim", ", ".join(unsupported)))
    if misfits := list(dict.fromkeys(t.dataset for t in trials if t.is_out_of_range)):
        lines.append((f"too large for {trials[0].reading}", "dim", listed(misfits)))
    return lines


def _faults(trials: Sequence[Trial]) -> Iterator[str]:
    """Phrases for one program's faults. A search stops at a tolerance, so it need only arrive."""
    fits = [trial for trial in trials if trial.task.is_search]
    direct = [trial for trial in trials if not trial.task.is_search]
    by_verdict = grouped(direct, lambda trial: trial.headline.verdict)
    if unstable := by_verdict.get(Verdict.UNSTABLE):
        worst = max(unstable, key=lambda trial: trial.headline.p or 0)
        share = f"{len(unstable)} of {counted(len(direct), 'set')}"
        yield f"unstable on {share}, worst on {worst.dataset}"
    if failed := by_verdict.get(Verdict.FAILED):
        yield f"failed on {listed([trial.dataset for trial in failed], 5)}"
    passed = [trial for trial in direct if not trial.headline.at_fault]
    others = [
        (t.dataset, s.quantity)
        for t in passed
        for s in t.scores
        if s.verdict in (Verdict.UNSTABLE, Verdict.FAILED)
    ]
    if others:
        datasets, quantities = (list(dict.fromkeys(part)) for part in zip(*others, strict=True))
        yield f"outside the tables, faults in {listed(quantities, 3)} on {listed(datasets, 2)}"
    if any(trial.headline.at_fault for trial in fits):
        solved = sum(round(trial.headline.lre or 0, 1) >= SOLVED for trial in fits)
        tried = counted(len(fits), f"{fits[0].task.kind} fit")
        yield f"gets {SOLVED} digits or more on {solved} of {tried}"


def _show_task(out: Console, trials: Sequence[Trial], full: int, alike: bool) -> None:
    """Programs that do not fit across the page go into further tables."""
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
            split = shares(results, full, alike=alike)
            by_name = {t.software: (t.headline, share) for t, share in zip(row, split, strict=True)}
            shown = [by_name[name] for name in page if name in by_name]
            cells = (_cell(*by_name[n]) if n in by_name else Text("-", "dim") for n in page)
            data = results[0].lre is not None and data_at_fault(split, full)
            algorithm = any(result.at_fault or share.reach > share.kept for result, share in shown)
            ceiling = figure(results[0].lre_ceiling)
            table.add_row(printable(dataset), ceiling, *cells, _blame(algorithm, data))
        out.print(table)


def _cell(result: Standing, share: Share) -> Text:
    digits = digits_or_outcome(result)
    if result.at_fault:
        return Text(f"! {digits:>4}", ALGORITHM)
    return Text(f"~ {digits:>4}", OUTDONE) if share.reach > share.kept else Text(digits)


def _blame(algorithm: bool, data: bool) -> Text:
    if algorithm and data:
        return Text("both", "magenta")
    return Text("algorithm", ALGORITHM) if algorithm else Text("data" if data else "", DATA)
