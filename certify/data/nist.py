"""Turn one of NIST's problems into a Dataset. The published values are left behind here."""

from certify.data.dataset import Anova, Dataset, Linear, Nonlinear, Univariate
from certify.data.formula.parser import parse_model
from certify.data.numbers import Column, exact_column, exact_decimal
from strd import Problem


def dataset_of(problem: Problem, *, start: int | None = None) -> Dataset:
    """The problem read as decimals. A nonlinear one keeps `start`, or else every start."""
    name = problem.name
    columns: dict[str, Column] = {
        label: exact_column(cells, name=label) for label, cells in problem.columns.items()
    }
    match problem.kind:
        case "univariate":
            return Univariate(name=name, columns=columns)
        case "anova":
            # NIST's labels are numbers, so 1 and 1.0 are one group.
            groups = tuple(map(str, columns.pop(next(iter(columns)))))
            return Anova(name=name, columns=columns, groups=groups)
        case "linear":
            return Linear(
                name=name, columns=columns, degree=problem.degree, intercept=problem.intercept
            )
    model = parse_model(
        problem.formula or "", parameters=list(problem.starts[0]), columns=list(columns)
    )
    starts = {
        number: tuple(exact_decimal(values[parameter]) for parameter in model.parameters)
        for number, values in enumerate(problem.starts, 1)
        if start in (None, number)
    }
    return Nonlinear(name=name, columns=columns, model=model, starts=starts)
