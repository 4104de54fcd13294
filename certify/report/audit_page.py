"""An audit as one self-contained HTML page."""

import base64
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from certify.auditing.suites import Suite
from certify.auditing.trial import Run, Trial
from certify.report.audit_record import environment, software_fields
from certify.report.profile_text import sentence, title
from certify.report.score_overview import by_task, program_summaries
from certify.report.scores import digits_or_outcome, figure, grouped
from certify.text import printable


def render_audit(suite: Suite, runs: Sequence[Run], failures: Sequence[str]) -> bytes:
    pages = Environment(
        loader=PackageLoader("certify.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"figure": figure, "outcome": digits_or_outcome, "text": printable}
    trials = suite.ungraded(runs)
    page = pages.get_template("audit_page.html").render(
        reading=runs[0].trials[0].reading,
        software=list(map(software_fields, runs)),
        summaries=program_summaries(trials),
        tables=[_table(task.title, rivals) for task, rivals in by_task(trials).items()],
        profiles=[_profile(plan.family, curves) for plan, curves in suite.profiles(runs)],
        faults=[(t, s) for t in trials for s in t.scores if s.verdict in ("unstable", "failed")],
        failures=failures,
        environment=environment() | {"date": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"},
    )
    return page.encode(errors="backslashreplace")


def _table(heading: str, trials: Sequence[Trial]) -> dict[str, Any]:
    rows = {
        dataset: {trial.software: trial.headline for trial in row}
        for dataset, row in grouped(trials, lambda trial: trial.dataset).items()
    }
    names = list(dict.fromkeys(trial.software for trial in trials))
    return {"title": heading, "names": names, "rows": rows}


def _profile(family: Any, curves: Any) -> dict[str, Any]:
    from certify.report.profile_plot import render_profile

    return {
        "title": title(family),
        "image": base64.b64encode(render_profile(family, curves, "svg")).decode(),
        "sentences": {curve.software: sentence(curve) for curve in curves},
    }
