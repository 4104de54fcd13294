"""Find the rows whose zeros may call for the model's limit."""

import numpy as np

from certify.expressions.evaluation import Array
from certify.expressions.limits import columns_on_the_right, troubled_steps, with_limits
from certify.expressions.model import Step
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.tables.bulk.doubles import nearest_doubles

_MAX_PATTERNS = 100


def steps_with_limits(dataset: Nonlinear) -> tuple[Step, ...]:
    """The tape that is fitted: the model as written, with its limit in the rows that need one."""
    return with_limits(dataset.model.steps, zero_patterns(dataset))


def zero_patterns(dataset: Nonlinear) -> dict[tuple[int, ...], Array]:
    """Each set of columns whose zeros may leave the model undefined, and the rows that have it.

    The zeros are found in doubles. That is safe, since the tape tests each row again exactly.
    """
    steps, data = dataset.model.steps, list(dataset.columns.values())
    columns, right = columns_on_the_right(steps), steps[-1].operands[0]
    if right not in troubled_steps(steps, columns):
        return {}
    is_zero = np.column_stack([nearest_doubles(data[j]) == 0 for j in columns])
    rows = np.flatnonzero(is_zero.any(axis=1))
    patterns, which = np.unique(is_zero[rows], axis=0, return_inverse=True)
    found: dict[tuple[int, ...], Array] = {}
    for number, pattern in enumerate(patterns):
        zeros = tuple(np.array(columns)[pattern].tolist())
        if len(found) < _MAX_PATTERNS and right in troubled_steps(steps, zeros):
            found[zeros] = rows[which.ravel() == number]
    return found
