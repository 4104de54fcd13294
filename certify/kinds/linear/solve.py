"""Linear least squares by the normal equations, which lose nothing in rationals."""

from functools import partial

import numpy as np
from flint import arb, fmpq_mat
from gmpy2 import mpq

from certify.exact.sums import exact_count, exact_gram
from certify.expressions.evaluation import BALLS, Array
from certify.kinds.linear.dataset import Linear
from certify.kinds.linear.inverse_diagonal import InverseDiagonal
from certify.proofs.arrays import Span
from certify.proofs.fit_sensitivity import ColumnEffect, LocalFit
from certify.proofs.p_values import FTest
from certify.proofs.sensitivity import Sensitivity, length, per_precision
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.variance_table import VarianceTable
from certify.values.balls import from_fmpq, to_ball
from certify.values.decimals import Column
from certify.values.value import Exact, Infinite, Singular, Undefined, Value


def solve(dataset: Linear) -> Solution:
    names = dataset.coefficients
    y = len(names)  # the response's place in the Gram matrix
    gram = exact_gram([*dataset.design, dataset.response], dataset.weight_values)
    basis = _independent_columns(_block(gram, list(range(y)), list(range(y))))
    normal, moments = _block(gram, basis, basis), _block(gram, basis, [y])
    solution = normal.solve(moments)
    coefficients = dict(zip(basis, map(from_fmpq, solution.entries()), strict=True))

    fitted_squares = from_fmpq((moments.transpose() * solution)[0, 0])
    mean_squares = from_fmpq(gram[0, y] ** 2 / gram[0, 0]) if dataset.intercept else 0
    table = VarianceTable(
        explained=fitted_squares - mean_squares,
        df_explained=len(basis) - int(dataset.intercept),
        residual=from_fmpq(gram[y, y]) - fitted_squares,
        df_residual=max(exact_count(dataset) - len(basis), mpq(0)),
    )
    estimates: dict[str, Value] = dict.fromkeys(names, _singular(dataset, basis, gram))
    errors, t_squares = estimates.copy(), estimates.copy()
    if len(basis) == len(names):
        inverse, mean_square = InverseDiagonal(normal), table.ms_residual
        for i, (name, b) in enumerate(zip(names, coefficients.values(), strict=True)):
            estimates[name] = Exact(b)
            errors[name], t_squares[name] = _error_and_t_squared(b, mean_square, inverse, i)
    tests = {name: FTest(t_squares[name], 1, table.df_residual) for name in names}
    values = estimates | {f"se_{name}": errors[name] for name in names}
    values |= {f"p_{name}": tests[name].p_value for name in names}
    values |= table.values()
    of_numbers = per_precision(partial(_sensitivities, dataset, coefficients, table))

    def sensitivity(quantity: str) -> Sensitivity:
        if quantity == "residuals":
            return _local_fit(dataset, coefficients).of_residuals()
        if quantity.startswith("p_b"):
            name = quantity.removeprefix("p_")
            of_t = of_numbers(f"t({name})").first if table.residual else arb(0)
            return tests[name].sensitivity(of_t)
        return of_numbers(quantity)

    def nearby(quantity: str, error: mpq) -> list[Span]:
        if not quantity.startswith("p_b"):
            return table.nearby(sensitivity, quantity, error)
        name = quantity.removeprefix("p_")

        def slopes() -> tuple[arb, arb]:
            return sensitivity(name).first, sensitivity(f"se_{name}").first

        return tests[name].nearby(estimates[name], errors[name], slopes, error)

    vectors = {"residuals": partial(_residuals, dataset, coefficients)}
    return Solution(
        dataset,
        EXACT_METHOD,
        values=values,
        sensitivity=sensitivity,
        vectors=vectors,
        nearby=nearby,
    )


def _error_and_t_squared(
    estimate: mpq, mean_square: Value, inverse: InverseDiagonal, i: int
) -> tuple[Value, Value]:
    if not isinstance(mean_square, Exact):
        return mean_square, mean_square
    if variance := mean_square.rational:
        return inverse.root_times(i, variance), inverse.t_squared(i, estimate, variance)
    both_zero = Undefined("the coefficient and its standard error are both zero")
    return mean_square, Infinite() if estimate else both_zero


def _residuals(dataset: Linear, coefficients: dict[int, mpq]) -> Column:
    """The observed values less the fitted ones."""
    rows = zip(dataset.response, *dataset.design, strict=True)
    return tuple(y - sum(b * row[j] for j, b in coefficients.items()) for y, *row in rows)


def _block(matrix: fmpq_mat, rows: list[int], columns: list[int]) -> fmpq_mat:
    return fmpq_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def _independent_columns(gram: fmpq_mat) -> list[int]:
    """The columns of X that are no combination of earlier ones. XᵀX has the same dependences."""
    echelon, rank = gram.rref()
    return [next(j for j in range(gram.ncols()) if echelon[i, j] != 0) for i in range(rank)]


def _singular(dataset: Linear, basis: list[int], gram: fmpq_mat) -> Undefined:
    """Names each dependent column, and the columns that combine to give it."""
    labels = ["the intercept", *dataset.terms] if dataset.intercept else list(dataset.terms)
    facts = []
    for j in sorted(set(range(len(labels))) - set(basis)):
        shares = _block(gram, basis, basis).solve(_block(gram, basis, [j])).entries()
        parts = [labels[i] for i, share in zip(basis, shares, strict=True) if share != 0]
        combination = f"a combination of {', '.join(parts)}" if parts else "zero"
        facts.append(f"{labels[j]} is {combination}")
    return Singular(f"the design is singular: {'; '.join(facts)}")


def _sensitivities(
    dataset: Linear, coefficients: dict[int, mpq], table: VarianceTable
) -> dict[str, Sensitivity]:
    fit = _local_fit(dataset, coefficients)
    y, roots = BALLS.array(dataset.response), _root_weights(dataset)
    mean = np.dot(roots * roots, y) / np.dot(roots, roots) if dataset.intercept else 0
    explained = fit.explained(to_ball(table.explained), (y - mean) * roots)
    names = [dataset.coefficients[j] for j in coefficients]
    values = list(map(to_ball, coefficients.values()))
    of_parameters = fit.of_parameters(names, values, to_ball(table.df_residual))
    return of_parameters | table.sensitivities(fit.sizes, explained, fit.rss)


def _root_weights(dataset: Linear) -> Array:
    return np.sqrt(BALLS.array(dataset.weight_values or [mpq(1)] * dataset.n))


def _local_fit(dataset: Linear, coefficients: dict[int, mpq]) -> LocalFit:
    """`coefficients` has those of the design's independent columns, by position."""
    kept = list(coefficients)
    design = np.array(dataset.design, dtype=object).T
    y, *predictors = map(BALLS.array, dataset.columns.values())
    b = np.array(list(coefficients.values()), dtype=object)
    roots = _root_weights(dataset)
    effects = [ColumnEffect(length(y * roots), np.full(dataset.n, arb(-1)), None)]
    for index, x in enumerate(predictors):
        slopes = np.full(design.shape, arb(0))
        power = np.full(dataset.n, arb(1))
        for k in range(dataset.degree):
            slopes[:, int(dataset.intercept) + index * dataset.degree + k] = power * (k + 1)
            power = power * x
        slopes = slopes[:, kept]
        effects.append(ColumnEffect(length(x * roots), slopes @ BALLS.array(b), slopes))
    residuals = -BALLS.array(_residuals(dataset, coefficients)) * roots
    jacobian = np.frompyfunc(to_ball, 1, 1)(design[:, kept]) * roots[:, None]
    return LocalFit(residuals, jacobian, {}, effects)
