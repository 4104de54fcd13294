"""From a file and a request to a Dataset. A file in NIST's format brings its own model."""

import hashlib
from dataclasses import replace

from certify.data.dataset import Dataset
from certify.data.formula.parser import free_names
from certify.data.numbers import exact_decimal
from certify.data.problems import build
from certify.data.request import Provenance, Request
from certify.data.tables.files import is_nist, read_bytes, read_table
from certify.data.tables.options import FileOptions
from certify.data.tables.table import Table
from strd import Problem
from strd.dat import parse_dat

_ONE_COLUMN_WILL_DO = ("univariate", "pca")


def load(path: str, request: Request, options: FileOptions) -> tuple[Dataset, Provenance]:
    """An empty `request.kind` is that of a NIST file, or else univariate."""
    source, raw = read_bytes(path)
    if is_nist(raw):
        problem = parse_dat(raw, source=source)
        lines = range(1, problem.n + 1)
        table = Table(
            source, list(problem.columns), list(problem.columns.values()), lines, "observation", "."
        )
        table.sha256 = hashlib.sha256(raw).hexdigest()
        return build(table, _with_the_files_model(request, problem, table))
    request = replace(request, kind=request.kind or "univariate")
    return build(read_table(source, raw, _informed(options, request)), request)


def _informed(options: FileOptions, request: Request) -> FileOptions:
    named = [*request.columns, request.response, request.group, request.weights]
    if request.model and request.starts:
        named += [
            n.strip("`") for n in free_names(request.model) if n not in (*request.starts[0], "pi")
        ]
    wanted = tuple(name for name in named if isinstance(name, str))
    several = (
        request.kind not in _ONE_COLUMN_WILL_DO or len(wanted) > 1 or {"2", "c2"} & set(wanted)
    )
    return replace(options, wanted=wanted, least_columns=2 if several else 1)


def _with_the_files_model(request: Request, problem: Problem, table: Table) -> Request:
    """Whatever the request leaves open."""
    request = replace(request, kind=request.kind or problem.kind)
    if request.kind != problem.kind or request.kind in ("univariate", "correlation"):
        return request
    if request.kind == "pca":
        return replace(request, center=request.center and problem.center)
    if request.kind == "anova":
        return replace(request, group=request.group or 0)
    if request.kind == "linear":
        request = replace(request, response=request.response or 0)
        if request.columns or request.degree > 1 or not request.intercept:
            return request
        table.notes.append("the model is the file's own")
        return replace(request, degree=problem.degree, intercept=problem.intercept)
    starts = [
        {name: exact_decimal(text) for name, text in start.items()} for start in problem.starts
    ]
    return replace(request, model=request.model or problem.formula, starts=request.starts or starts)
