"""Audit software from Python."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from certify.api.arguments import checked_binary, checked_kind, checked_software
from certify.api.cases import Case, cases
from certify.auditing.software_names import function_kind, misnamed, software_named
from certify.auditing.suites import Suite
from certify.auditing.trial import DEFAULT_TIMEOUT, run_software
from certify.errors import InputError
from certify.generate.plan import NamedSet
from certify.report.audit_record import scores_fields


def audit(
    software: str | Callable[..., Any],
    suite: str | os.PathLike[str] | Sequence[Case] = "strd",
    *,
    kind: str | None = None,
    quantity: str | None = None,
    reading: str = "binary64",
    timeout: float = DEFAULT_TIMEOUT,
) -> list[dict[str, Any]]:
    """The scores that `certify audit --json` lists, less those of problems that do not apply.

    `software` is a name, "module:function" or a function; a function object runs in this process,
    with no time-out. `suite` is a source for `certify.cases`, or a list of cases.

    Parameters
    ----------
    software : str or callable
        The program to audit.
    suite : str, path or list of Case
        The problems to give it.
    kind : str, optional
        The kind of problem, such as "linear".
    quantity : str, optional
        The quantity that the function returns, such as "sd".
    reading : str
        The floating-point format of the data, such as "binary32".
    timeout : float
        The seconds allowed for an answer.

    Returns
    -------
    list of dict
        The scores.
    """
    checked_software(software)
    checked_kind(kind)
    chosen = cases(suite) if isinstance(suite, str | os.PathLike) else list(suite)
    if not chosen or not all(isinstance(case, Case) for case in chosen):
        raise InputError("the suite must be a name, or a list from certify.cases")
    kind = function_kind(kind, [case.kind for case in chosen])
    program = software_named(software, kind=kind, quantity=quantity)
    covered = {method.task.kind for method in program.methods}
    problems = Suite()
    for case in chosen:
        if case.weights is None and case.kind in covered:
            problems.add([replace(NamedSet.of_pair(case._pair), scored=case._source.scored)])
    for name in problems.sets:
        problems.prove(name)
    run = run_software(program, problems.benches, checked_binary(reading), timeout=timeout)
    if warning := misnamed(run):
        raise InputError(warning)
    parameters = {case._pair.dataset.name: case.parameter for case in chosen}
    scores = [each for each in scores_fields(problems, [run]) if each["verdict"] != "unsupported"]
    for score in scores:
        if (parameter := parameters[score["dataset"]]) is not None:
            score["parameter"] = parameter
    return scores
