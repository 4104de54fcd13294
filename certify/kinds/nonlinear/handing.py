"""The model as other programs are given it, and the problems on which they cannot be judged."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from certify.errors import OutOfRange
from certify.expressions.evaluation import DOUBLES, Array, evaluate
from certify.expressions.faults import STRICT_DOUBLES, as_written
from certify.expressions.folding import folded_sums
from certify.expressions.model import COMPARISONS, NOT_ELEMENTARY, Model
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.zeros import steps_with_limits
from certify.tables.bulk.doubles import nearest_doubles
from certify.values.formats import Reading


def handed_model(dataset: Nonlinear) -> Model:
    """The model as written, if that is defined at some start; or else with its limits spelt out."""
    model, steps = dataset.model, steps_with_limits(dataset)
    if steps == model.steps:
        return model
    columns = list(map(nearest_doubles, dataset.columns.values()))
    for start in map(DOUBLES.array, dataset.starts.values()):
        if np.isfinite(evaluate(model.steps, STRICT_DOUBLES, start, columns)[-1]).all():
            return model
    return replace(model, steps=steps)


def is_elementary(dataset: Nonlinear) -> bool:
    """Whether the model needs no error function, no pieces and no limit."""
    return not any(step.operation in NOT_ELEMENTARY for step in handed_model(dataset).steps)


def why_unfair(dataset: Nonlinear, reading: Reading) -> str | None:
    """Why no program can be judged on this problem, if so.

    Where rounding changes a comparison of the data, a program is solving another problem.
    """
    if not any(step.operation in COMPARISONS for step in dataset.model.steps):
        return None
    try:
        handed = dataset.read_as(reading)
    except OutOfRange:  # that is reported in its own right
        return None
    for dtype in dict.fromkeys((np.float64, reading.binary.dtype)):
        for row, comparison in comparisons_upset(handed, dtype):
            return f"in observation {row + 1}, {comparison} depends on rounding"
    return None


def comparisons_upset(dataset: Nonlinear, dtype: type) -> Iterator[tuple[int, str]]:
    """The first row and the text of each comparison of data that rounding to `dtype` changes."""
    model, data = dataset.model, list(dataset.columns.values())
    if not (tests := [at for at, step in enumerate(model.steps) if step.operation in COMPARISONS]):
        return
    reads, exact = folded_sums(model.steps, data)
    with np.errstate(all="ignore"):
        columns: list[Array] = [nearest_doubles(column).astype(dtype) for column in data]
        anywhere = np.ones(len(model.parameters))
        rounded = evaluate(model.steps, replace(DOUBLES, dtype=dtype), anywhere, columns)
    for at in (at for at in tests if at in reads):
        rows = np.flatnonzero(rounded[at] != nearest_doubles(exact[reads[at].literal]))
        if rows.size:
            yield int(rows[0]), as_written(model, at)
