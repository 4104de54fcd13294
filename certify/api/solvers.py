"""One function for each kind of problem.

Data may be sequences of str, int, float, Decimal or Fraction, NumPy arrays, or pandas or Polars
objects. They are taken by position, exactly as given: a float is the binary number that it stores.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from certify.api.arguments import checked_choice, checked_whole
from certify.api.certificate import Certificate, certificate_of
from certify.api.truths import Proved
from certify.data.bulk.blocks import NotInBulk
from certify.data.bulk.columns import Bulk
from certify.data.bulk.in_memory import array_selection
from certify.data.dataset import Dataset, WeightKind
from certify.data.problems import build, build_from, question
from certify.data.request import Provenance, Request
from certify.data.tables.arrays import Series, columns_of, one_column, table_of_series
from certify.errors import InputError
from certify.limits import MAX_DEGREE
from certify.reference import solve
from certify.values.formats import Reading

Names = Sequence[str] | None


def univariate(
    x: Any,
    *,
    weights: Any = None,
    weight_kind: str = "frequency",
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """The mean, variance, standard deviation, autocorrelation, skewness and kurtosis."""
    common = _Common(reading, drop_missing, quantities, executor, weights, weight_kind)
    return common.solve([one_column(x, "x")], kind="univariate", columns=[0])


def correlation(
    x: Any,
    y: Any = None,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Covariances and correlations among the columns of `x`, followed by any of `y`."""
    columns = columns_of(x, "x") + ([] if y is None else columns_of(y, "y"))
    return _Common(reading, drop_missing, quantities, executor).solve(
        columns, kind="correlation", columns=range(len(columns))
    )


def anova(
    y: Any,
    groups: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """One-way analysis of variance. `groups` has a label for each value of `y`."""
    columns = [one_column(y, "y"), one_column(groups, "groups")]
    return _Common(reading, drop_missing, quantities, executor).solve(
        columns, kind="anova", response=0, group=1
    )


def linear(
    x: Any,
    y: Any,
    *,
    intercept: bool = True,
    degree: int = 1,
    weights: Any = None,
    weight_kind: str = "precision",
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Least squares of `y` on the columns of `x`, and on their exact powers up to `degree`."""
    columns = [one_column(y, "y"), *columns_of(x, "x")]
    return _Common(reading, drop_missing, quantities, executor, weights, weight_kind).solve(
        columns,
        kind="linear",
        response=0,
        columns=range(1, len(columns)),
        intercept=bool(intercept),
        degree=checked_whole(degree, "degree", 1, MAX_DEGREE),
    )


def nonlinear(
    model: str,
    data: Any,
    start: Mapping[str, Any],
    *,
    weights: Any = None,
    weight_kind: str = "precision",
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
) -> Certificate:
    """A strict local minimum of a model such as "y = b1*(1-exp(-b2*x))", searched for from `start`.

    `data` is a mapping or data frame with the model's columns. Raises Undecided with no proof.
    """
    if not isinstance(model, str) or not isinstance(start, Mapping) or not start:
        raise InputError(
            "nonlinear takes a formula, the data, and a mapping of parameters to starting values"
        )
    first = table_of_series(
        [one_column([value], f"start[{name!r}]") for name, value in start.items()]
    )
    point = {str(name): first.numbers(j, [0])[0] for j, name in enumerate(start)}
    common = _Common(reading, drop_missing, quantities, None, weights, weight_kind)
    return common.solve(columns_of(data, "c"), kind="nonlinear", model=model, starts=[point])


def pca(
    x: Any,
    *,
    center: bool = True,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Singular values, variances and loadings. `x` has a row for each observation."""
    columns = columns_of(x, "x")
    return _Common(reading, drop_missing, quantities, executor).solve(
        columns, kind="pca", columns=range(len(columns)), center=bool(center)
    )


def posterior(
    x: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """The posterior of a normal sample's `mu` and `sigma`, under the prior 1/σ."""
    common = _Common(reading, drop_missing, quantities, executor)
    return common.solve([one_column(x, "x")], kind="posterior", columns=[0])


def dist(
    name: str, function: str, x: Any, /, *, reading: str | None = None, **parameters: Any
) -> Certificate:
    """As in `dist("chi2", "sf", 265, df=100)["sf"]`, with the names of scipy.stats."""
    dataset = question(str(name), str(function), x, parameters)
    chosen = checked_choice(reading or "decimal", "reading", Reading)
    return Certificate(Proved(solve(dataset.read_as(chosen))))


class _Common:
    def __init__(
        self,
        reading: str | None,
        drop_missing: bool,
        quantities: Names,
        executor: Executor | None,
        weights: Any = None,
        weight_kind: str = "precision",
    ) -> None:
        self._reading = checked_choice(reading or "decimal", "reading", Reading)
        self._weight_kind = checked_choice(weight_kind, "weight_kind", WeightKind)
        self._weights = (
            [] if weights is None else [one_column(weights, "weights")._replace(name="the weights")]
        )
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
        self._drop_missing, self._quantities, self._executor = drop_missing, quantities, executor

    def solve(self, series: list[Series], **problem: Any) -> Certificate:
        request = Request(
            weights=len(series) if self._weights else None,
            weight_kind=self._weight_kind,
            reading=self._reading,
            drop_missing=self._drop_missing,
            **problem,
        )
        dataset, provenance = self._build(series + self._weights, request)
        solution = solve(dataset.read_as(self._reading))
        certificate = certificate_of(Proved(solution, provenance), self._quantities)
        if isinstance(dataset.response, Bulk):
            for name in certificate if dataset.kind == "univariate" else ():
                solution[name].resolved()  # while the arrays and the executor are still ours
            dataset.response.store.release()
        return certificate

    def _build(self, series: list[Series], request: Request) -> tuple[Dataset, Provenance]:
        if request.kind != "nonlinear":
            with suppress(NotInBulk):
                return build_from(array_selection(series, request, self._executor))
        return build(table_of_series(series), request)
