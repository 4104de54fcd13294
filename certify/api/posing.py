"""What the public solvers share: the steps from arrays and arguments to a certificate."""

import inspect
import traceback
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from certify import registry
from certify.api.arguments import checked_choice, checked_whole
from certify.api.certificate import Certificate
from certify.api.truths import Proved
from certify.datasets.dataset import Dataset
from certify.datasets.posing import pose
from certify.datasets.request import Provenance, Request
from certify.errors import DataWarning, InputError
from certify.proofs.global_minimum import Effort
from certify.solving import solve, solve_globally
from certify.spec.kind import WEIGHT_KIND, WEIGHTS, Option, Role, WeightKind
from certify.tables.arrays import Series, exact_numbers, one_column, table_of_series
from certify.tables.bulk.blocks import NotInBulk
from certify.tables.bulk.columns import Bulk
from certify.tables.bulk.in_memory import large_arrays
from certify.tables.rows import TableSource
from certify.text import printable
from certify.values.formats import Reading
from certify.workers import cores


class Handling(NamedTuple):
    """The arguments that mean the same for every kind."""

    reading: str | None
    drop_missing: bool
    quantities: Sequence[str] | None
    executor: Executor | None
    global_seconds: float | None = None
    """The time limit of a global proof, if one is wanted."""


def weighting(weights: Any, weight_kind: str) -> dict[str, Any]:
    """The entries that weights add to what is `given` to `certified`."""
    meaning = checked_choice(weight_kind, "weight_kind", WeightKind)
    given: dict[str, Any] = {WEIGHT_KIND.key: meaning}
    if weights is not None:
        given[WEIGHTS.key] = one_column(weights, "weights")._replace(name="the weights")
    return given


def certified(
    kind_name: str,
    given: Mapping[str, Any],
    handling: Handling,
    *,
    table: Sequence[Series] = (),
    **fields: Any,
) -> Certificate[Any]:
    """Pose a problem and solve it. `given` has each role's column or columns, and each option.

    `table` holds further columns, which an option such as a model may refer to by name.
    `fields` are set on the dataset unchecked, and are no part of the problem.
    """
    kind, series, executor = registry.kinds()[kind_name], list(table), handling.executor
    reading = checked_choice(handling.reading or "decimal", "reading", Reading)
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    settings: dict[Role | Option, Any] = {}
    for key, value in given.items():
        setting = kind.settings[key]
        if isinstance(setting, Option):
            settings[setting] = option_value(setting, value)
        elif setting.most == 1:
            settings[setting] = len(series)
            series.append(value)
        else:
            settings[setting] = range(len(series), len(series) + len(value))
            series += value
    request = Request.of(kind, settings, reading=reading, drop_missing=handling.drop_missing)
    dataset, provenance = _build(series, request, executor)
    return proved(replace(dataset, **fields), provenance, handling)


def proved(dataset: Dataset, provenance: Provenance, handling: Handling) -> Certificate[Any]:
    """Solve a dataset that has been posed, after warning of any doubts about its data."""
    reading = checked_choice(handling.reading or "decimal", "reading", Reading)
    for doubt in provenance.warnings:
        warnings.warn(printable(doubt), DataWarning, stacklevel=_first_outside_frame())
    solution = solve(dataset.read_as(reading))
    if handling.global_seconds is not None:
        jobs = cores() if handling.executor else 1
        effort = Effort(handling.global_seconds, handling.executor, jobs)
        solution = solve_globally(solution, effort)
    certificate: Certificate[Any] = Certificate(
        Proved(solution, provenance), _names(handling.quantities)
    )
    if isinstance(dataset.response, Bulk):
        # Read large arrays now: after we return, the caller may change them or close the executor.
        for name in certificate:
            if name in solution.one_pass:
                solution[name].resolved()
        dataset.response.store.release()
    return certificate


def _first_outside_frame() -> int:
    """The `stacklevel` at which a warning from our caller points to the user's own line."""
    frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
    modules = (frame.f_globals.get("__name__", "") for frame in frames)
    return next((i for i, name in enumerate(modules) if not name.startswith("certify.")), 1)


def _names(quantities: Sequence[str] | None) -> Sequence[str] | None:
    if not isinstance(quantities, Iterable | None):
        raise InputError(f"quantities must be a list of names, not {quantities!r}")
    return [quantities] if isinstance(quantities, str) else quantities


def option_value(option: Option, value: Any) -> Any:
    """Check a Python argument against its option, and convert any number to an exact one."""
    if value is None and option.is_optional:
        return None
    if option.type is int:
        return checked_whole(value, option.key, option.least, option.most)
    if option.type is Fraction:
        if option.may_be_several and np.ndim(value):
            return exact_numbers(one_column(value, option.key).values, option.key)
        return exact_numbers([value], option.key)[0]
    if option.choices and not (isinstance(value, str) and option.allows(value)):
        raise InputError(f"{option.key} must be one of {', '.join(option.choices)}, not {value!r}")
    return bool(value) if option.type is bool else value


def _build(
    series: list[Series], request: Request, executor: Executor | None
) -> tuple[Dataset, Provenance]:
    """Pose the problem on packed arrays if the data are large enough, and else on a table."""
    if request.kind and request.kind.in_bulk:
        with suppress(NotInBulk):
            return pose(large_arrays(series, executor), request)
    return pose(TableSource.whole(table_of_series(series)), request)
