"""`certify.audit`: score a program on every problem of a suite."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from certify.api.arguments import checked_binary, checked_kind, checked_software
from certify.api.cases import Case, cases
from certify.api.docstrings import documented
from certify.auditing.software_names import (
    function_kind,
    misnamed,
    require_its_kind,
    software_named,
)
from certify.auditing.suites import Suite
from certify.auditing.trial import DEFAULT_TIMEOUT, run_software
from certify.errors import InputError
from certify.generate.plan import NamedSet
from certify.report.audit_record import scores_fields
from certify.tables.options import Interface


@documented
def audit(
    software: str | Callable[..., Any],
    suite: str | os.PathLike[str] | Sequence[Case] = "strd",
    *,
    kind: str | None = None,
    quantity: str | None = None,
    reading: str = "binary64",
    timeout: float = DEFAULT_TIMEOUT,
) -> list[dict[str, Any]]:
    """Run a program on a suite of problems, and score every result.

    Parameters
    ----------
    software : str or callable
        A function, called as the Notes say; the name of one, as "module:function"; a library or
        program that ``certify audit`` lists, such as "scipy" or "r"; or one of certify's own
        kernels, such as "two_pass".
    suite : str, path or list of Case, default "strd"
        The problems: a list from `certify.cases`, or any source that it takes. The default is
        NIST's Statistical Reference Datasets.
    kind : str, optional
        For a function, the kind of problem that it solves. The default is the suite's kind, or
        "univariate" if the suite has several.
    quantity : str, optional
        For a function, what it returns, such as "variance". The Notes give the default.
    $data_format
    timeout : float, default 60.0
        The seconds allowed for each problem, after which it counts as failed. It does not apply to
        a function object, which runs in this process.

    Returns
    -------
    list of dict
        A score for each dataset and quantity, as in ``certify audit --json``. Problems that have
        weights or bounds, or that the program does not take, are left out. The keys are:

        - "software", "version", "dataset", "reading" and "quantity", which say what was scored;
        - "answer", the program's number as text (for an array, that of its worst "entry");
        - "verdict", "lre", "lre_ceiling", "lre_stored", "k", "p", "conclusive" and "solved", which
          are those of a `Score`, rounded;
        - where they apply, "note", the program's "warnings" and "converged", and a family's
          "parameter".

    Raises
    ------
    InputError
        If a function always returns an array where its kind has one number, or the converse.

    Notes
    -----
    A function is given NumPy arrays. It returns the result in this table, or the one that
    `quantity` names, or a dict from the names of quantities to their values.

    ============  ===============================  ===============
    kind          arguments                        result
    ============  ===============================  ===============
    univariate    x                                sd
    correlation   matrix                           pearsons
    anova         y, groups                        f
    linear        design, y                        coefficients
    nonlinear     residuals, start                 coefficients
    pca           matrix                           singular_values
    posterior     x                                mu_mean
    axis          matrix, axis                     sd
    grouped       x, groups                        sd
    rolling       x, window                        variance
    ewm           x, alpha                         mean
    quantiles     x, q                             quantile
    formula       *columns                         value
    distribution  name, function, x, parameters    that function's
    ============  ===============================  ===============

    Groups are numbered from 1, a design has any column of ones, the matrix of a PCA is already
    centred, and `residuals` is a function of the parameters. "pearsons" is the whole matrix. Any
    other option that is not at its default, such as `min_periods`, comes as a keyword.

    Examples
    --------
    >>> import certify
    >>> def one_pass(x):
    ...     return (sum(x * x) - sum(x) ** 2 / len(x)) / (len(x) - 1)
    >>> suite = certify.cases("NumAcc1") + certify.cases("NumAcc3")
    >>> for s in certify.audit(one_pass, suite, quantity="variance"):
    ...     print(s["dataset"], s["verdict"], s["lre"], s["lre_ceiling"])
    NumAcc1 stable 15.0 15.0
    NumAcc3 unstable 0.0 9.2
    """
    checked_software(software)
    checked_kind(kind)
    if isinstance(software, str) and not (isinstance(timeout, Real) and timeout > 0):
        raise InputError(f"timeout must be a number of seconds above 0, not {timeout!r}")
    chosen = cases(suite, reading=reading) if isinstance(suite, str | os.PathLike) else list(suite)
    if not chosen or not all(isinstance(case, Case) for case in chosen):
        raise InputError("the suite must be a name, or a list from certify.cases")
    kind = function_kind(kind, [case.kind for case in chosen])
    program = software_named(software, kind=kind, quantity=quantity)
    covered = {method.task.kind for method in program.methods}
    problems = Suite()
    for case in chosen:
        if case.kind in covered and not case._pair.dataset.untold:
            problems.add([replace(NamedSet.of_pair(case._pair), scored=case._source.scored)])
    for name in problems.sets:
        problems.prove(name)
    run = run_software(program, problems.benches, checked_binary(reading), timeout=timeout)
    if warning := misnamed(run):
        raise InputError(warning)
    require_its_kind(run, Interface.PYTHON)
    parameters = {case._pair.dataset.name: case.parameter for case in chosen}
    scores = [each for each in scores_fields(problems, [run]) if each["verdict"] != "unsupported"]
    for score in scores:
        if (parameter := parameters[score["dataset"]]) is not None:
            score["parameter"] = parameter
    return scores
