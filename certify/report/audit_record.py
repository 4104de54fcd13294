"""An audit as plain data."""

import platform
from collections.abc import Sequence
from importlib import import_module, metadata
from typing import Any

from certify.auditing.program import Software
from certify.auditing.suites import Suite
from certify.auditing.trial import Run
from certify.records import input_fields
from certify.report.json_output import trial_fields
from certify.report.profile_text import sentence
from certify.version import __version__


def audit_fields(suite: Suite, runs: Sequence[Run]) -> dict[str, Any]:
    return {
        "environment": environment(),
        "software": [software_fields(run) for run in runs],
        "inputs": list(map(input_fields, suite.inputs)),
        "profiles": {
            plan.family.name: {curve.software: sentence(curve) for curve in found}
            for plan, found in suite.profiles(runs)
        },
        "scores": scores_fields(suite, runs),
    }


def scores_fields(suite: Suite, runs: Sequence[Run]) -> list[dict[str, Any]]:
    return [
        {**fields, **suite.grading(trial.dataset)}
        for run in runs
        for trial in run.trials
        for fields in trial_fields([trial])
    ]


def software_fields(run: Run) -> dict[str, Any]:
    calls = dict.fromkeys((t.software, t.task.kind, t.call) for t in run.trials if t.call)
    return {
        "name": run.software.name,
        "version": run.session.version,
        "echo": run.session.fidelity,
        "digits": run.session.printing.digits if run.session.printing else None,
        "blas": run.session.blas,
        "calls": [dict(zip(("software", "kind", "call"), call, strict=True)) for call in calls],
    }


def adapter_fields(adapter: Software) -> dict[str, Any]:
    return {"name": adapter.name, "installed": adapter.is_installed(), "install": adapter.install}


def environment() -> dict[str, str]:
    """The versions that the audit ran with. Nothing in it names the machine or its user."""
    return {
        "certify": __version__,
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        **{name: metadata.version(name) for name in ("gmpy2", "python-flint", "numpy")},
        "blas": ", ".join(f"{_blas_of(name)} in {name}" for name in ("numpy", "scipy")),
    }


def _blas_of(package: str) -> str:
    built_with = import_module(package).show_config(mode="dicts").get("Build Dependencies", {})
    blas = built_with.get("blas", {})
    return f"{blas.get('name', 'unknown')} {blas.get('version', '')}".strip()
