"""Linear least squares by the normal equations, which lose nothing in rationals or in balls.

Everything but the p-values is rational, or the square root of a rational. The rank is exact, so a
singular design is proved singular, and its dependent columns are named. Its coefficients are then
undefined, but its table is that of the independent columns.
"""

from functools import cache, partial

import numpy as np
from flint import arb, fmpz_mat
from gmpy2 import mpq

from certify.exact.sums import exact_count, exact_integer_gram
from certify.expressions.evaluation import Array
from certify.kinds.linear.condition import Condition
from certify.kinds.linear.dataset import Linear
from certify.kinds.linear.estimates import Estimates
from certify.kinds.linear.normal_equations import NormalEquations
from certify.kinds.linear.residuals import exact_residuals, residuals_sensitivity
from certify.proofs.arrays import Span
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.variance_table import VarianceTable
from certify.values.precision import ball_bits
from certify.values.value import Deferred, Singular, Undefined, Value


def solve(dataset: Linear) -> Solution:
    names = dataset.coefficients
    columns = [*dataset.design, dataset.response]
    integers, denominator = exact_integer_gram(columns, dataset.weight_values)
    basis, dependences = _independent_columns(integers[:-1, :-1])
    equations = NormalEquations(integers[np.ix_([*basis, -1], [*basis, -1])], denominator)
    # The part of Σ w y² that the mean accounts for, (Σ w y)² / Σ w.
    of_mean = equations.entry(0, -1) ** 2 / equations.entry(0, 0) if dataset.intercept else 0
    perfect = VarianceTable(
        explained=equations.entry(-1, -1) - of_mean,
        df_explained=len(basis) - int(dataset.intercept),
        residual=mpq(0),
        df_residual=max(exact_count(dataset) - len(basis), mpq(0)),
    )
    estimates = Estimates(equations, perfect)
    singular = _singular(dataset, dependences) if dependences else None
    values: dict[str, Value] = {}
    for prefix, find in (
        ("", estimates.coefficient),
        ("se_", estimates.error),
        ("p_", lambda i: Deferred(lambda: estimates.test(i).p_value)),
    ):
        values |= {prefix + name: singular or find(i) for i, name in enumerate(names)}
    values |= estimates.table_values()
    table, places = estimates.approx_table, {name: i for i, name in enumerate(names)}
    squares = [mpq(int(square), int(denominator)) for square in np.diag(integers)]
    condition = Condition(dataset, basis, equations, table, squares)

    def sensitivity(quantity: str) -> Sensitivity:
        return found_at(quantity, ball_bits())

    @cache
    def found_at(quantity: str, _bits: int) -> Sensitivity:
        if quantity == "residuals":
            return residuals_sensitivity(dataset, basis, equations)
        prefix, _, name = quantity.rpartition("_")
        if name not in places:
            return condition.of_table(quantity)
        i = places[name]
        if prefix == "p":
            return estimates.test(i).sensitivity(condition.of_t(i) if table.residual else arb(0))
        return Sensitivity(condition.of_error(i) if prefix else condition.of_coefficient(i))

    def nearby(quantity: str, error: mpq) -> list[Span]:
        if not quantity.startswith("p_b"):
            return table.nearby(sensitivity, quantity, error)
        name = quantity.removeprefix("p_")

        def slopes() -> tuple[arb, arb]:
            return sensitivity(name).first, sensitivity(f"se_{name}").first

        test = estimates.test(places[name])
        return test.nearby(values[name], values[f"se_{name}"], slopes, error)

    return Solution(
        dataset,
        EXACT_METHOD,
        values=values,
        sensitivity=sensitivity,
        vectors={"residuals": partial(exact_residuals, dataset, basis, equations)},
        nearby=nearby,
    )


def _independent_columns(gram: Array) -> tuple[list[int], dict[int, list[int]]]:
    """Find the columns of X that are not combinations of earlier ones, from XᵀX.

    Returns those, and for each other column, the independent ones that combine to give it.
    """
    echelon, _, rank = fmpz_mat(gram.tolist()).rref()
    size = len(gram)
    if rank == size:
        return list(range(size)), {}
    basis = [next(j for j in range(i, size) if echelon[i, j] != 0) for i in range(rank)]
    others = sorted(set(range(size)) - set(basis))
    return basis, {j: [k for i, k in enumerate(basis) if echelon[i, j] != 0] for j in others}


def _singular(dataset: Linear, dependences: dict[int, list[int]]) -> Undefined:
    labels = ["the intercept", *dataset.terms] if dataset.intercept else list(dataset.terms)
    facts = []
    for j, parts in dependences.items():
        listing = ", ".join(labels[i] for i in parts)
        facts.append(f"{labels[j]} is {f'a combination of {listing}' if parts else 'zero'}")
    return Singular(f"the design is singular: {'; '.join(facts)}")
