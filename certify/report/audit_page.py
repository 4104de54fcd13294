"""An audit as one self-contained HTML page."""

import base64
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from certify.auditing.faults import Fault, truth_text
from certify.auditing.profile import Curve
from certify.auditing.suites import Suite
from certify.auditing.trial import Run, Trial
from certify.generate.family import Family
from certify.report.audit_record import environment, software_fields
from certify.report.profile_text import sentence, title
from certify.report.score_overview import by_task
from certify.report.score_summary import program_summaries
from certify.report.scores import digits_or_outcome, figure, grouped, mark_of, shares_of
from certify.text import printable

_MOST_LEADING = 6
_LONGEST_SCRIPT = 1_000_000


def render_audit(
    suite: Suite, runs: Sequence[Run], faults: Sequence[Fault], failures: Sequence[str]
) -> bytes:
    """Render the page. `faults` must be in order, with the worst first."""
    pages = Environment(
        loader=PackageLoader("certify.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"figure": figure, "outcome": digits_or_outcome, "text": printable}
    pages.filters |= {"truth": truth_text, "base64": lambda raw: base64.b64encode(raw).decode()}
    trials, numbers = suite.ungraded(runs), {id(f.trial): n for n, f in enumerate(faults, 1)}
    page = pages.get_template("audit_page.html").render(
        reading=runs[0].trials[0].reading,
        software=list(map(software_fields, runs)),
        leading=_leading(faults),
        summaries=program_summaries(trials),
        tables=[_table(task.title, rivals, numbers) for task, rivals in by_task(trials).items()],
        profiles=[_profile(plan.family, curves) for plan, curves in suite.profiles(runs)],
        faults=faults,
        failures=failures,
        longest_script=_LONGEST_SCRIPT,
        environment=environment() | {"date": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"},
    )
    return page.encode(errors="backslashreplace")


def _leading(faults: Sequence[Fault]) -> list[dict[str, Any]]:
    """Each program's worst fault on each kind of problem, as its others often share a cause."""
    groups = grouped(enumerate(faults, 1), lambda each: (each[1].software, each[1].trial.task.kind))
    return [
        {"number": number, "fault": fault, "others": len(others)}
        for (number, fault), *others in list(groups.values())[:_MOST_LEADING]
    ]


def _table(heading: str, trials: Sequence[Trial], numbers: Mapping[int, int]) -> dict[str, Any]:
    """One task's table. `numbers` maps the `id` of a faulty trial to its number on the page."""
    rows = {}
    for dataset, row in grouped(trials, lambda trial: trial.dataset).items():
        split = shares_of(row)
        rows[dataset] = {
            trial.software: (trial.headline, mark_of(trial, share), numbers.get(id(trial)))
            for trial, share in zip(row, split, strict=True)
        }
    names = list(dict.fromkeys(trial.software for trial in trials))
    return {"title": heading, "names": names, "rows": rows}


def _profile(family: Family, curves: Sequence[Curve]) -> dict[str, Any]:
    from certify.report.profile_plot import render_profile

    return {
        "title": title(family),
        "image": base64.b64encode(render_profile(family, curves, "svg")).decode(),
        "sentences": {curve.software: sentence(curve) for curve in curves},
    }
