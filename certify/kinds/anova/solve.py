"""One-way analysis of variance, balanced or not."""

from functools import partial

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.exact.sums import exact_group_sums, exact_power_sums
from certify.kinds.anova.dataset import Anova
from certify.proofs.sensitivity import Sensitivity, SumOfSquares, table_sensitivities
from certify.proofs.solution import Solution
from certify.proofs.variance_table import VarianceTable
from certify.values.balls import to_ball
from certify.values.value import Exact, square_root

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
    values = {
        "ss_between": Exact(table.explained),
        "ss_within": Exact(table.residual),
        "ms_between": table.ms_explained,
        "ms_within": table.ms_residual,
        "df_between": Exact(table.df_explained),
        "df_within": Exact(table.df_residual),
        "f": table.f,
        "p_value": table.test.p_value,
        "r_squared": table.r_squared,
        "residual_sd": square_root(table.ms_residual),
    }
    sensitivity = partial(_sensitivity, table, squares)
    return Solution(dataset, "exact rational arithmetic", values=values, sensitivity=sensitivity)


def _sensitivity(table: VarianceTable, squares: mpq, quantity: str) -> Sensitivity:
    # The two sums' gradients are orthogonal, so they serve as the axes for all the others.
    size, zero = to_ball(squares).sqrt(), arb(0)
    explained, residual = to_ball(table.explained), to_ball(table.residual)
    between = SumOfSquares(explained, [np.array([2 * explained.sqrt(), zero])], size)
    within = SumOfSquares(residual, [np.array([zero, 2 * residual.sqrt()])], size)
    found = table_sensitivities([size], between, table.df_explained, within, table.df_residual)
    if quantity == "p_value":
        return table.p_sensitivity(found["f"])
    return found[_AS_IN_REGRESSION.get(quantity, quantity)]
