"""A hunt on the terminal: its progress, and then its findings by cause."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.padding import Padding
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from certify.auditing.program import Software
from certify.hunting.campaign import Campaign, Watch
from certify.hunting.exhibit import Exhibit
from certify.hunting.hunt import Hunt
from certify.progress import watched_by
from certify.report.progress_display import SECONDS_BETWEEN_LINES
from certify.report.scores import figure
from certify.report.terminal import (
    ALGORITHM,
    KEPT,
    console,
    plain_table,
    tell,
)
from certify.text import counted, listed, printable

_SECONDS_BETWEEN_FRAMES = 0.2


@contextmanager
def hunt_progress() -> Iterator[Watch]:
    """A bar on a terminal, and elsewhere a line every few seconds."""
    is_live, last = sys.stderr.isatty(), time.monotonic()
    label = TextColumn("{task.description}", markup=False)
    columns = BarColumn(bar_width=20), TimeElapsedColumn(), label
    shown = {"transient": True, "disable": not is_live, "redirect_stdout": False}
    with Progress(*columns, console=console(stderr=True), **shown) as bar:  # type: ignore[arg-type]
        task = bar.add_task("starting", total=1)

        def watch(hunt: Hunt, done: float) -> None:
            nonlocal last
            if time.monotonic() - last > (
                _SECONDS_BETWEEN_FRAMES if is_live else SECONDS_BETWEEN_LINES
            ):
                last, state = time.monotonic(), _state(hunt)
                bar.update(task, completed=done, description=printable(state))
                if not is_live:
                    tell(state)

        with watched_by(lambda _: None):  # the stages of each trial are not worth showing
            yield watch


def _state(hunt: Hunt) -> str:
    counts = f"{counted(hunt.trials, 'trial')}, {counted(hunt.casebook.count, 'fault')}"
    doing = ", shrinking" if hunt.is_shrinking else ""
    return f"{hunt.software.name}, {hunt.drawer.spec.name}: {counts}{doing}"


def show_hunt(out: Console, campaign: Campaign, exhibits: Sequence[Exhibit]) -> None:
    for index, software in enumerate(campaign.sessions):
        own = [each for each in exhibits if each.software is software]
        if index:
            out.print()
        out.print(_summary(campaign, software, len(own)))
        for note in campaign.notes(software):
            out.print(printable(note), style="dim")
        for cause in dict.fromkeys(each.defect.cause for each in own):
            table = plain_table(header=False)
            table.add_column(no_wrap=True)
            table.add_column(overflow="fold")
            for exhibit in (each for each in own if each.defect.cause == cause):
                table.add_row(_subject(exhibit), _evidence(exhibit))
            out.print(f"\n{cause}", style="bold")
            out.print(Padding(table, (0, 0, 0, 2)))


def _summary(campaign: Campaign, software: Software, found: int) -> Text:
    hunts, version = campaign.hunts[software], campaign.sessions[software].version
    kinds = [hunt.drawer.spec.name for hunt in hunts if hunt.trials]
    trials = counted(sum(hunt.trials for hunt in hunts), "trial")
    where = f" of {kinds[0] if len(kinds) == 1 else counted(len(kinds), 'kind')}"
    name = software.name if version == "unknown" else f"{software.name} {version}"
    result = (counted(found, "finding"), ALGORITHM) if found else ("nothing found", KEPT)
    if not kinds:
        return Text.assemble((printable(name), "bold"), ": not tested")
    scope = f" in {trials}{where}, in {campaign.reading_of(software)}"
    return Text.assemble((printable(name), "bold"), ": ", result, scope)


def _subject(exhibit: Exhibit) -> Text:
    variant = exhibit.trial.software.removeprefix(exhibit.software.name).lstrip(":")
    entry = f"[{exhibit.score.entry.place}]" if exhibit.score.entry else ""
    return Text.assemble(exhibit.topic + entry, (f"\n{variant}" if variant else "", "dim"))


def _evidence(exhibit: Exhibit) -> Text:
    inputs = "; ".join(f"{name} = {text}" for name, text in exhibit.inputs.items())
    score, remarks = exhibit.score, []
    if score.p is not None and score.solved is None:
        remarks.append("only 0 is right" if score.misses_zero else f"P {figure(score.p)}")
    if exhibit.sign_is_free:
        remarks.append("up to sign")
    if exhibit.also:
        remarks.append(f"also {listed(exhibit.also, 3)}")
    if exhibit.trial.alerts:
        remarks.append("it warns")
    if not exhibit.defect.is_shrunk:
        remarks.append("not fully shrunk")
    return Text.assemble(
        f"{printable(inputs)}\n",
        ("gives ", "dim"),
        (printable(exhibit.answer), ALGORITHM),
        (", true ", "dim"),
        exhibit.truth,
        (f" ({'; '.join(remarks)})" if remarks else "", "dim"),
    )
