"""Turn one of NIST's problems into a Dataset. The published values are left behind here."""

from collections.abc import Sequence

from certify.data.dataset import (
    Anova,
    Correlation,
    Dataset,
    Linear,
    Nonlinear,
    Pca,
    Posterior,
    Univariate,
)
from certify.data.formula.parser import parse_model
from certify.data.numbers import Column, exact_column, exact_decimal
from strd import Problem


def dataset_of(problem: Problem, *, starts: Sequence[int] = (1, 2)) -> Dataset:
    """The problem read as decimals. A nonlinear one keeps these starts, in this order."""
    name = problem.name
    columns: dict[str, Column] = {
        label: exact_column(cells, name=label) for label, cells in problem.columns.items()
    }
    match problem.kind:
        case "univariate":
            return Univariate(name=name, columns=columns)
        case "posterior":
            return Posterior(name=name, columns=columns)
        case "correlation":
            return Correlation(name=name, columns=columns)
        case "pca":
            return Pca(name=name, columns=columns, center=problem.center)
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
    points = {
        number: tuple(map(exact_decimal, problem.starts[number - 1].values())) for number in starts
    }
    return Nonlinear(name=name, columns=columns, model=model, starts=points)
