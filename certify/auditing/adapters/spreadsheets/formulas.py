"""The worksheet formulas for each kind of problem, in functions that every spreadsheet has."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
from openpyxl.utils import get_column_letter

from certify.auditing.adapters.spreadsheets.tail_formulas import CALL, tail_formula
from certify.auditing.drivers.echo import ECHO
from certify.auditing.program import Job, Method
from certify.datasets.dataset import Dataset
from certify.kinds.anova.audit import ANOVA
from certify.kinds.axis.audit import AXIS_SD, AXIS_SUM
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.distribution.audit import TAIL
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.grouped.audit import GROUP_SD, GROUP_SUM
from certify.kinds.linear.audit import DESIGN
from certify.kinds.linear.dataset import Linear
from certify.kinds.quantiles.audit import QUANTILE
from certify.kinds.quantiles.dataset import Ranked
from certify.kinds.rolling.audit import (
    ROLLING_MEAN,
    ROLLING_VARIANCE,
    is_plain,
)
from certify.kinds.rolling.dataset import Rolling
from certify.kinds.univariate.audit import SD
from certify.values.formats import DOUBLE_ONLY

MOST_ENTRIES = 100
"""Only this many entries of an array, the last ones, are put in a sheet."""

_MOST_ROWS = 2**20 - 1
_MOST_GROUPS = 100

_UNIVARIATE = {
    "sum": "SUM",
    "mean": "AVERAGE",
    "variance": "VAR",
    "sd": "STDEV",
    "population_variance": "VARP",
    "population_sd": "STDEVP",
    "adjusted_skewness": "SKEW",
    "adjusted_excess_kurtosis": "KURT",
}
_LINEST = {
    "r_squared": "3,1",
    "residual_sd": "3,2",
    "f": "4,1",
    "ss_regression": "5,1",
    "rss": "5,2",
}


_OF_RANGES = {
    **dict.fromkeys((AXIS_SUM, GROUP_SUM, ROLLING_MEAN), ("sum", "mean")),
    **dict.fromkeys((AXIS_SD, GROUP_SD, ROLLING_VARIANCE), ("variance", "sd")),
}
"""The tasks that put a function of one sample to each of several ranges."""


def _has_ranges(dataset: Dataset) -> bool:
    return _fits(dataset) and (
        is_plain(dataset) if isinstance(dataset, Rolling) else not dataset.gaps
    )


def _has_percentile(dataset: Ranked) -> bool:
    return _fits(dataset) and dataset.method == "linear"


def _fits(dataset: Dataset) -> bool:
    groups = max((len(set(labels)) for labels in dataset.labels.values()), default=0)
    return dataset.n <= _MOST_ROWS and groups <= _MOST_GROUPS


BY_DEVSQ = "ss_within = the sum of DEVSQ(group); ss_between = DEVSQ(all) - ss_within"
"""What Gnumeric's ANOVA tool writes. For any other spreadsheet it is our own formula."""
BY_SUMS = (
    "ss_within = the sum of DEVSQ(group);\n"
    "ss_between = SUMPRODUCT(sums; means) - SUM(sums)^2/SUM(counts)"
)
"""What LibreOffice's ANOVA tool writes."""
METHODS = [
    Method(task, call, readings=DOUBLE_ONLY, takes=_fits)
    for task, call in [
        (SD, ", ".join(f"{function}(x)" for function in _UNIVARIATE.values())),
        (PEARSON, "CORREL(x, y)"),
        (ANOVA, BY_DEVSQ),
        (DESIGN, "INDEX(LINEST(y, x, intercept, TRUE), row, column)"),
    ]
] + [Method(TAIL, CALL, readings=DOUBLE_ONLY, takes=lambda data: bool(tail_formula(data)))]
METHODS += [
    Method(
        task, ", ".join(f"{_UNIVARIATE[name]}(x)" for name in names), "", DOUBLE_ONLY, _has_ranges
    )
    for task, names in _OF_RANGES.items()
]
METHODS.append(Method(QUANTILE, "PERCENTILE(x, q)", "", DOUBLE_ONLY, _has_percentile))


def arranged(job: Job) -> list[list[float]]:
    """The rows of the job's sheet, which has each group in one block."""
    matrix = job.matrix()
    if job.dataset.labels:
        matrix = matrix[np.argsort(matrix[:, 1], kind="stable")]
    return list(matrix.tolist())


def side_cells(job: Job) -> list[list[str]]:
    """Formulas for each group's sum and mean, beside the data, as LibreOffice's ANOVA has them."""
    edges = _group_edges(job) if job.method.call == BY_SUMS else []
    blocks = (f"A{top + 2}:A{bottom + 1}" for top, bottom in pairwise(edges))
    return [[f"=SUM({block})", f"=AVERAGE({block})"] for block in blocks]


def _group_edges(job: Job) -> list[int]:
    return list(np.cumsum(np.bincount(job.matrix()[:, 1].astype(int))).tolist())


def _spans(job: Job) -> dict[int, tuple[int, int, int, int]]:
    """The cells behind each entry: first and last column, from 1, and start and end row, from 0."""
    dataset = job.dataset
    n, width = dataset.n, len(dataset.columns)
    if isinstance(dataset, Rolling):
        window = dataset.min_periods
        return {row: (1, 1, row + 1 - window, row + 1) for row in range(window - 1, n)}
    if dataset.labels:
        return dict(enumerate((1, 1, *rows) for rows in pairwise(_group_edges(job))))
    if dataset.options["axis"]:
        return {row: (1, width, row, row + 1) for row in range(n)}
    return {j - 1: (j, j, 0, n) for j in range(1, width + 1)}


def formulas(job: Job, sheet: str) -> Iterator[tuple[str, str]]:
    """Each quantity with its formula, for data that start at A2 of `sheet`."""
    dataset, task = job.dataset, job.method.task
    n, width = dataset.n, len(dataset.columns)

    def cells(first: int, last: int, top: int = 0, bottom: int = n) -> str:
        return f"{sheet}!{get_column_letter(first)}{top + 2}:{get_column_letter(last)}{bottom + 1}"

    if task is ECHO:
        yield from (("echo", f"{sheet}!A{row + 2}") for row in range(n))
    elif task is SD:
        yield from ((name, f"{function}({cells(1, 1)})") for name, function in _UNIVARIATE.items())
    elif task is PEARSON:
        for i, j in combinations(range(1, width + 1), 2):
            yield f"pearson_{i}_{j}", f"CORREL({cells(i, i)},{cells(j, j)})"
    elif task is ANOVA:
        edges = _group_edges(job)
        groups = len(edges) - 1
        blocks = [cells(1, 1, a, b) for a, b in pairwise(edges)]
        within = "+".join(f"DEVSQ({block})" for block in blocks)
        between = f"DEVSQ({cells(1, 1)})-({within})"
        if job.method.call == BY_SUMS:
            sums, means = (cells(column, column, 0, groups) for column in (3, 4))
            between = f"SUMPRODUCT({sums},{means})-SUM({sums})^2/{n}"
        yield "ss_within", within
        yield "ss_between", between
        yield "f", f"(({between})/{groups - 1})/(({within})/{n - groups})"
    elif task in _OF_RANGES:
        for place, span in list(_spans(job).items())[-MOST_ENTRIES:]:
            for name in _OF_RANGES[task]:
                yield f"{name}[{place}]", f"{_UNIVARIATE[name]}({cells(*span)})"
    elif isinstance(dataset, Ranked):
        for place, q in enumerate(dataset.probabilities):
            name = f"quantile[{place}]" if isinstance(dataset.q, list) else "quantile"
            yield name, f"PERCENTILE({cells(1, 1)},{float(q)!r})"
    elif isinstance(dataset, Distribution):
        columns = enumerate(dataset.columns, 1)
        places = {name: f"{sheet}!{get_column_letter(j)}2" for j, name in columns}
        yield dataset.function, (tail_formula(dataset, job.method.call) or "").format(**places)
    elif isinstance(dataset, Linear):
        fit = f"LINEST({cells(1, 1)},{cells(2, width)},{dataset.intercept:d},1)"
        for name in dataset.coefficients:  # LINEST lists them backwards
            yield name, f"INDEX({fit},1,{width - int(name[1:])})"
            yield f"se_{name}", f"INDEX({fit},2,{width - int(name[1:])})"
        yield from ((name, f"INDEX({fit},{place})") for name, place in _LINEST.items())
