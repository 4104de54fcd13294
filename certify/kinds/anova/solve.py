"""One-way analysis of variance, balanced or not.

Σy² and each group's size and sum are exact, so all but the p-value is rational or the square root
of a rational. The table is that of a regression on the groups, under other names.
"""

from functools import partial

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.exact.sums import exact_group_sums, exact_power_sums
from certify.kinds.anova.dataset import Anova
from certify.proofs.arrays import Span
from certify.proofs.sensitivity import Sensitivity, SumOfSquares
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.variance_table import VarianceTable
from certify.values.balls import to_ball

_AS_IN_REGRESSION = {
    "ss_between": "ss_regression",
    "ss_within": "rss",
    "ms_between": "ms_regression",
    "ms_within": "ms_residual",
    "df_between": "df_regression",
    "df_within": "df_residual",
}


def solve(dataset: Anova) -> Solution:
    (squares,) = exact_power_sums(dataset.response, 2, lowest=2)
    groups = exact_group_sums(dataset.response, dataset.groups).values()
    total = sum(subtotal for _, subtotal in groups)
    fitted_squares = sum(subtotal**2 / size for size, subtotal in groups)
    table = VarianceTable(
        explained=fitted_squares - total**2 / dataset.n,
        df_explained=len(groups) - 1,
        residual=squares - fitted_squares,
        df_residual=dataset.n - len(groups),
    )
    entries = table.values()
    values = {name: entries[_AS_IN_REGRESSION.get(name, name)] for name in dataset.quantities}
    sensitivity = partial(_sensitivity, table, squares)

    def nearby(quantity: str, error: mpq) -> list[Span]:
        return table.nearby(sensitivity, _AS_IN_REGRESSION.get(quantity, quantity), error)

    return Solution(dataset, EXACT_METHOD, values=values, sensitivity=sensitivity, nearby=nearby)


def _sensitivity(table: VarianceTable, squares: mpq, quantity: str) -> Sensitivity:
    # The gradients of the two sums of squares are orthogonal, and every other entry's is a
    # combination of them. So a gradient is given by two coordinates, and not one for each row.
    size, zero = to_ball(squares).sqrt(), arb(0)
    explained, residual = to_ball(table.explained), to_ball(table.residual)
    between = SumOfSquares(explained, [np.array([2 * explained.sqrt(), zero])], size)
    within = SumOfSquares(residual, [np.array([zero, 2 * residual.sqrt()])], size)
    return table.sensitivities([size], between, within)[_AS_IN_REGRESSION.get(quantity, quantity)]
