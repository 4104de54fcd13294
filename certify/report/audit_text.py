"""An audit in the terminal."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.text import Text

from certify.auditing.program import Software
from certify.auditing.suites import Suite
from certify.auditing.trial import Run
from certify.report.profile_text import show_profile
from certify.report.score_detail import show_detail, show_detail_key
from certify.report.score_overview import show_overview
from certify.report.score_summary import caveats
from certify.report.terminal import plain_table
from certify.text import printable


def show_audit(out: Console, suite: Suite, runs: Sequence[Run]) -> None:
    table = plain_table()
    for heading in ("program", "version", "echo test"):
        table.add_column(heading, overflow="fold")
    for run in runs:
        cells = run.software.name, run.session.version, run.session.fidelity
        table.add_row(*map(printable, cells))
    out.print(table)
    if trials := suite.ungraded(runs):
        out.line()
        if len({trial.dataset for trial in trials}) > 1:
            show_overview(out, trials)
        else:
            show_detail(out, trials, None)
            out.line()
            show_detail_key(out)
    for plan, curves in suite.profiles(runs):
        out.line()
        show_profile(out, plan.family, curves)
    if not trials:  # otherwise the tables above have said it
        for name, caveat in caveats(trial for run in runs for trial in run.trials):
            out.print(printable(f"{name}: {caveat}"))


def show_adapters(out: Console, adapters: Iterable[Software]) -> None:
    table = plain_table()
    for heading in ("software", "found", "covers, or how to get it"):
        table.add_column(heading)
    for software in adapters:
        if software.is_installed():
            kinds = dict.fromkeys(method.task.kind for method in software.methods)
            table.add_row(software.name, Text("yes", "green"), ", ".join(kinds))
        else:
            table.add_row(software.name, Text("no", "yellow"), software.install)
    out.print(table)
    out.print("\nName some, as in: certify audit numpy scipy. For any other program, see --help.")
