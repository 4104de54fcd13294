"""Rival programs side by side on many sets, and who is to blame on each."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from certify.audit.trial import Trial
from certify.report.scores import ALGORITHM, CEILING, DATA, KEPT, OUTDONE, figure, grouped
from certify.report.terminal import counted, plain_table, printable
from certify.scoring.blame import OUTDONE_BY, Share, Standing, data_at_fault, shares
from certify.scoring.measures import full_digits
from certify.scoring.record import Verdict


def show_overview(out: Console, trials: Sequence[Trial]) -> None:
    """A table for each task, with a row for each set, and then a line for each program."""
    reading = trials[0].reading
    full = full_digits(reading)
    out.print(f"Correct digits (LRE), computing in {reading}, which holds {full}", style="bold")
    for task, rivals in grouped(trials, lambda trial: trial.program.task).items():
        if reading in task.readings:
            out.print()
            out.print(task.title, style="bold")
            _show_task(out, rivals, full)
    out.print()
    key = plain_table(header=False)
    key.add_row("ceiling", CEILING)
    key.add_row(
        Text("!", ALGORITHM), "the algorithm is to blame: it is unstable here (P >= 1), or failed"
    )
    key.add_row(
        Text("~", OUTDONE), f"not unstable, yet a rival kept at least {OUTDONE_BY} digits more"
    )
    key.add_row(
        Text("data", DATA), f"the data are to blame: no algorithm here could keep {full - 1} digits"
    )
    out.print(key)
    out.print()
    _show_scoreboard(out, trials)


def _show_task(out: Console, trials: Sequence[Trial], full: int) -> None:
    names = list(dict.fromkeys(trial.program.name for trial in trials))
    roomy = sum(len(name) + 2 for name in names) + 30 <= out.width
    table = plain_table(gap=2 if roomy else 1)
    table.add_column("set", no_wrap=True)
    table.add_column("ceiling", justify="right", no_wrap=True)
    for name in names:
        table.add_column(
            name if roomy else name.replace("_", "_\n"), justify="right", overflow="fold"
        )
    table.add_column("to blame", no_wrap=True)
    for dataset, row in grouped(trials, lambda trial: trial.dataset).items():
        results = [trial.headline for trial in row]
        split = shares(results, full)
        cells = map(_cell, results, split)
        table.add_row(
            printable(dataset), figure(results[0].lre_ceiling), *cells, _blame(results, split, full)
        )
    out.print(table)


def _show_scoreboard(out: Console, trials: Sequence[Trial]) -> None:
    table = plain_table(header=False)
    table.add_column(no_wrap=True)
    blameless: dict[Verdict, list[str]] = {Verdict.STABLE: [], Verdict.UNSUPPORTED: []}
    for name, own in grouped(trials, lambda trial: trial.program.name).items():
        by_verdict = grouped(own, lambda trial: trial.headline.verdict)
        faults = []
        if unstable := by_verdict.get(Verdict.UNSTABLE):
            worst = max(unstable, key=lambda trial: trial.headline.p or 0)
            count = f"{len(unstable)} of {counted(len(own), 'set')}"
            faults.append(f"unstable on {count}, worst on {printable(worst.dataset)}")
        if failed := by_verdict.get(Verdict.FAILED):
            faults.append(f"failed on {', '.join(printable(trial.dataset) for trial in failed)}")
        if faults:
            table.add_row(Text(name, ALGORITHM), "; ".join(faults))
        else:
            blameless[own[0].headline.verdict].append(name)
    if stable := blameless[Verdict.STABLE]:
        table.add_row(Text("stable on every set", KEPT), ", ".join(stable))
    if unsupported := blameless[Verdict.UNSUPPORTED]:
        table.add_row(Text(f"unsupported in {trials[0].reading}", "dim"), ", ".join(unsupported))
    out.print(table)


def _cell(result: Standing, share: Share) -> Text:
    digits = "fail" if result.verdict is Verdict.FAILED else figure(result.lre)
    if result.at_fault:
        return Text(f"! {digits:>4}", ALGORITHM)
    return Text(f"~ {digits:>4}", OUTDONE) if share.reach > share.kept else Text(digits)


def _blame(results: Sequence[Standing], split: Sequence[Share], full: int) -> Text:
    algorithm = any(r.at_fault for r in results) or any(s.reach > s.kept for s in split)
    data = results[0].lre is not None and data_at_fault(split, full)
    if algorithm and data:
        return Text("both", "magenta")
    return Text("algorithm", ALGORITHM) if algorithm else Text("data" * data, DATA)
