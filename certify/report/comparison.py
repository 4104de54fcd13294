"""What `certify compare` shows: rival programs side by side, and who lost the missing digits."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from rich.console import Console
from rich.text import Text

from certify.audit.trial import Trial
from certify.data.numbers import Reading
from certify.report.numbers import shown_p
from certify.report.terminal import plain_table, printable
from certify.scoring.blame import Standing, data_at_fault, standing
from certify.scoring.measures import full_digits
from certify.scoring.score import Score, Verdict

K = TypeVar("K")
T = TypeVar("T")

_ALGORITHM, _DATA, _KEPT = "bold red", "cyan", "green"
_CEILING = "a flawless program's score on the rounded data; only luck beats it"
_VERDICT_STYLES = {Verdict.STABLE: _KEPT, Verdict.UNSUPPORTED: "dim"}


def show_overview(out: Console, trials: Sequence[Trial]) -> None:
    """A table for each task, with a row for each set, and then a line for each program."""
    reading = trials[0].reading
    title = f"Correct digits (LRE), computing in {reading}, which holds {full_digits(reading)}"
    out.print(title, style="bold")
    _show_key(out)
    for task, rivals in _grouped(trials, lambda trial: trial.program.task).items():
        if reading in task.readings:
            out.print()
            out.print(task.title, style="bold")
            _show_task(out, rivals)
    out.print()
    out.print("Which algorithms are to blame", style="bold")
    _show_scoreboard(out, trials)


def show_detail(out: Console, trials: Sequence[Trial]) -> None:
    """For one set: a bar for each program and each sort of quantity."""
    first = trials[0]
    full = full_digits(first.reading)
    out.print(Text.assemble((printable(first.dataset), "bold"), f", computing in {first.reading}"))
    table = plain_table(gap=1)
    table.add_column(overflow="fold")
    table.add_column(f"digits 1 to {full}", no_wrap=True)
    for heading in ("LRE", "ceiling", "stored", "P"):
        table.add_column(heading, justify="right", no_wrap=True, min_width=4)
    table.add_column(" verdict", no_wrap=True)
    sorts = defaultdict(list)
    for trial in trials:
        for sort, scores in _grouped(trial.scores, partial(_sort_of, trial)).items():
            sorts[sort].append((trial.program.name, standing(scores)))
    for sort, rows in sorts.items():
        table.add_row(Text(sort, "bold"))
        for name, result in rows:
            figures = map(_figure, (result.lre, result.lre_ceiling, result.lre_stored))
            p = _figure(result.p and shown_p(result.p, 1))
            table.add_row(
                f"  {name}", _bar(out, result, full), *figures, p, _verdict(result.verdict)
            )
    out.print(table)
    for trial in trials:
        for note in dict.fromkeys(score.note for score in trial.scores if score.note):
            out.print(f"{trial.program.name}: {printable(note)}")


def show_detail_key(out: Console) -> None:
    kept, algorithm, data = _blocks(out)
    out.print(
        Text.assemble(
            *((kept, _KEPT), " correct   ", (algorithm, _ALGORITHM), " lost by the algorithm   "),
            *((data, _DATA), " lost to the data"),
        )
    )
    key = plain_table(header=False)
    key.add_row("LRE", "correct digits; the fewest, where a row has several quantities")
    key.add_row("ceiling", _CEILING)
    key.add_row("stored", "correct digits for the rounded data that the program was handed")
    key.add_row("P", "digits lost beyond what a stable algorithm loses; 1 or more is unstable")
    out.print(key)


def _show_key(out: Console) -> None:
    key = plain_table(header=False)
    key.add_row("ceiling", _CEILING)
    key.add_row(
        Text("algorithm", _ALGORITHM),
        "a kernel marked ! failed, or lost digits that a stable one keeps",
    )
    key.add_row(
        Text("data", _DATA), "the problem magnifies rounding, so stable kernels lose digits too"
    )
    out.print(key)


def _show_task(out: Console, trials: Sequence[Trial]) -> None:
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
    for dataset, row in _grouped(trials, lambda trial: trial.dataset).items():
        results = [trial.headline for trial in row]
        ceiling = _figure(results[0].lre_ceiling)
        table.add_row(
            printable(dataset), ceiling, *map(_cell, results), _blame(results, row[0].reading)
        )
    out.print(table)


def _show_scoreboard(out: Console, trials: Sequence[Trial]) -> None:
    table = plain_table(header=False)
    table.add_column(no_wrap=True)
    table.add_column()
    for name, own in _grouped(trials, lambda trial: trial.program.name).items():
        by_verdict = _grouped(own, lambda trial: trial.headline.verdict)
        parts = []
        if unstable := by_verdict.get(Verdict.UNSTABLE):
            worst = max(unstable, key=lambda trial: trial.headline.p or 0)
            loss = f"{_figure(worst.headline.p)} digits on {printable(worst.dataset)}"
            parts.append(f"unstable on {len(unstable)} of {len(own)}, by up to {loss}")
        if failed := by_verdict.get(Verdict.FAILED):
            parts.append(f"failed on {', '.join(printable(trial.dataset) for trial in failed)}")
        if parts:
            table.add_row(Text(name, _ALGORITHM), "; ".join(parts))
        elif stable := by_verdict.get(Verdict.STABLE):
            table.add_row(Text(name, _KEPT), f"stable on {len(stable)} of {len(own)}")
        else:
            table.add_row(Text(name, "dim"), f"unsupported: {own[0].headline.note}")
    out.print(table)


def _cell(result: Standing) -> Text:
    if result.verdict is Verdict.FAILED:
        return Text("! fail", _ALGORITHM)
    return (
        Text(f"! {_figure(result.lre):>4}", _ALGORITHM)
        if result.at_fault
        else Text(_figure(result.lre))
    )


def _blame(results: Sequence[Standing], reading: Reading) -> Text:
    algorithm, data = any(result.at_fault for result in results), data_at_fault(results, reading)
    if algorithm and data:
        return Text("both", "magenta")
    return Text("algorithm", _ALGORITHM) if algorithm else Text("data" * data, _DATA)


def _bar(out: Console, result: Standing, full: int) -> Text:
    if result.lre is None:
        return Text()
    kept, reach = min(round(result.lre), full), min(round(result.within_reach), full)
    counts = kept, reach - kept, full - reach
    pieces = zip(_blocks(out), counts, (_KEPT, _ALGORITHM, _DATA), strict=True)
    return Text.assemble(*((block * count, style) for block, count, style in pieces))


def _blocks(out: Console) -> tuple[str, str, str]:
    return ("#", "x", ".") if out.options.ascii_only else ("█", "x", "·")


def _verdict(verdict: Verdict) -> Text:
    return Text(f" {verdict}", _VERDICT_STYLES.get(verdict, _ALGORITHM))


def _figure(figure: float | None) -> str:
    return "-" if figure is None else f"{figure:.1f}"


def _sort_of(trial: Trial, score: Score) -> str:
    if score.quantity.startswith("se_"):
        return "standard errors"
    has_error = any(other.quantity == f"se_{score.quantity}" for other in trial.scores)
    return "coefficients" if has_error else printable(score.quantity)


def _grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)
