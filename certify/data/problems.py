"""From a table and a request to a Dataset, for each kind of problem."""

from collections.abc import Callable, Mapping, Sequence

from certify.data.dataset import (
    Anova,
    Correlation,
    Dataset,
    Distribution,
    Linear,
    Nonlinear,
    Pca,
    Posterior,
    Univariate,
    WeightKind,
)
from certify.data.formula.parser import free_names, parse_model
from certify.data.laws import DISCRETE, parameters_of
from certify.data.request import Provenance, Request
from certify.data.selection import Selection
from certify.data.tables.arrays import Series, table_of_series
from certify.data.tables.table import Table, folded, listed
from certify.errors import InputError
from certify.limits import SHAPES

MAX_TERMS = 500
MAX_COMPONENTS = 200
MAX_VARIABLES = 2_000


def build(table: Table, request: Request) -> tuple[Dataset, Provenance]:
    """The data as written, or as stored if they came as floats; and in range for the reading."""
    return build_from(Selection(table, request))


def build_from(selection: Selection) -> tuple[Dataset, Provenance]:
    request = selection.request
    dataset = _BUILDERS[request.kind](selection, request)
    return dataset.as_stored(selection.stored_formats()), selection.provenance()


def _univariate(selection: Selection, request: Request) -> Dataset:
    column = selection.take_one("column", next(iter(request.columns), None), flag="--column")
    selection.choose_rows(least=2 if request.weights is None else 1, purpose="a sample")
    weights = selection.weights(WeightKind.FREQUENCY)
    return Univariate(name=request.name, columns=selection.numbers([column]), weights=weights)


def _posterior(selection: Selection, request: Request) -> Dataset:
    column = selection.take_one("column", next(iter(request.columns), None), flag="--column")
    selection.choose_rows(least=2, purpose="a posterior")
    return Posterior(name=request.name, columns=selection.numbers([column]))


def question(law: str, function: str, x: object, parameters: Mapping[str, object]) -> Dataset:
    """A function of a distribution, from numbers of any type. `pmf` is another name for `pdf`."""
    if "x" in parameters:
        raise InputError("x is the argument, and comes before the parameters")
    order = ["x", *(parameters_of(law) if law in SHAPES else ()), *parameters]
    given = sorted({"x": x, **parameters}.items(), key=lambda item: order.index(item[0]))
    columns, formats = {}, set()
    for name, value in given:
        table = table_of_series([Series(name, [value])])
        try:
            columns[name] = table.numbers(0, [0])
        except InputError as error:
            raise InputError(f"{name}: {str(error).partition(': ')[2]}") from None
        formats |= set(table.formats.values())
    function = "pdf" if function == "pmf" and law in DISCRETE else function
    dataset = Distribution(name=f"{law}.{function}", columns=columns, law=law, function=function)
    return dataset.as_stored(formats)


def _correlation(selection: Selection, request: Request) -> Dataset:
    columns = _several(selection, request, "columns", least=2, most=MAX_TERMS)
    selection.choose_rows(least=2, purpose="a correlation")
    return Correlation(name=request.name, columns=selection.numbers(columns))


def _anova(selection: Selection, request: Request) -> Dataset:
    table = selection.table
    if request.group is None:
        raise table.error("name the column of group labels with --group")
    (group,) = selection.take("group", [request.group])
    response = selection.take_one("response", request.response, flag="--response")
    if response == group:
        raise table.error("the response and the groups are the same column")
    selection.choose_rows(least=3, purpose="an analysis of variance")
    labels, sizes = selection.labels(group)
    shown = [f"{label} ({size:,})" for label, size in sizes.items()]
    table.notes.append(f"{len(sizes):,} groups: {listed(shown)}")  # so that a typo shows
    if len(sizes) == 1:
        raise table.error(
            f"every row is in the group {next(iter(sizes))!r}; at least 2 are needed", column=group
        )
    if len(sizes) == len(labels):
        raise table.error("too few rows: each is a group of its own", column=group)
    return Anova(
        name=request.name,
        columns=selection.numbers([response]),
        groups=labels,
        group_name=table.names[group],
    )


def _linear(selection: Selection, request: Request) -> Dataset:
    if request.response is None and request.columns:  # so that they are not taken for it
        selection.take("response", [])
        selection.take("predictors", request.columns)
    response = selection.take_one("response", request.response, flag="--response")
    predictors = _several(
        selection, request, "predictors", least=1, most=MAX_TERMS // request.degree
    )
    terms = len(predictors) * request.degree + request.intercept
    selection.choose_rows(least=max(terms, 2), purpose=f"a fit of {terms} coefficients")
    return Linear(
        name=request.name,
        columns=selection.numbers([response, *predictors]),
        weights=selection.weights(WeightKind.PRECISION),
        degree=request.degree,
        intercept=request.intercept,
    )


def _nonlinear(selection: Selection, request: Request) -> Dataset:
    if not request.model or not request.starts:
        raise InputError("a nonlinear fit needs --model and --start")
    parameters, known = list(request.starts[0]), set(map(folded, selection.table.names))
    names = formula_columns(request.model, parameters, selection.table.names)
    for name in names:
        if folded(name.strip("`")) not in known:
            try:
                selection.table.find(name.strip("`"))
            except InputError as error:
                raise InputError(
                    f"{error} (if it is a parameter, give it a starting value)"
                ) from None
    model = parse_model(request.model, parameters=parameters, columns=names)
    columns = [selection.table.find(name.strip("`")) for name in names]
    selection.take("response", columns[:1])
    selection.take("predictors", list(dict.fromkeys(columns[1:])))
    selection.choose_rows(least=len(parameters), purpose=f"a fit of {len(parameters)} parameters")
    return Nonlinear(
        name=request.name,
        columns=selection.numbers(columns),
        weights=selection.weights(WeightKind.PRECISION),
        model=model,
        starts={
            k: tuple(start[name] for name in parameters)
            for k, start in enumerate(request.starts, 1)
        },
    )


def formula_columns(model: str, parameters: Sequence[str], available: Sequence[str]) -> list[str]:
    """As the formula spells them. `pi` is a column only if there is one of that name."""
    has_pi = "pi" in map(folded, available)
    return [
        name for name in free_names(model) if name not in parameters and (name != "pi" or has_pi)
    ]


def _pca(selection: Selection, request: Request) -> Dataset:
    columns = _several(selection, request, "columns", least=1, most=MAX_VARIABLES)
    selection.choose_rows(least=2, purpose="a principal components analysis")
    dataset = Pca(name=request.name, columns=selection.numbers(columns), center=request.center)
    if len(dataset.components) > MAX_COMPONENTS:
        raise selection.table.error(
            f"{len(dataset.components)} components are over the limit of {MAX_COMPONENTS}"
        )
    return dataset


def _several(
    selection: Selection, request: Request, role: str, *, least: int, most: int
) -> list[int]:
    columns = selection.take(role, request.columns or selection.left)
    if not least <= len(columns) <= most:
        raise selection.table.error(
            f"this needs from {least} to {most:,} numeric {role}, and there are {len(columns):,}"
        )
    return columns


_BUILDERS: dict[str, Callable[[Selection, Request], Dataset]] = {
    "univariate": _univariate,
    "correlation": _correlation,
    "anova": _anova,
    "linear": _linear,
    "nonlinear": _nonlinear,
    "pca": _pca,
    "posterior": _posterior,
}
