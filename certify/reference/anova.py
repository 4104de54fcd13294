"""One-way analysis of variance, balanced or not."""

from certify.data.dataset import Anova
from certify.exact.sums import exact_group_sums, exact_power_sums
from certify.reference.certificate import Certificate
from certify.reference.variance_table import VarianceTable
from certify.values.value import Exact, square_root


def solve(dataset: Anova) -> Certificate:
    n, total, squares = exact_power_sums(dataset.response, 2)
    groups = exact_group_sums(dataset.response, dataset.groups).values()
    fitted_squares = sum(subtotal**2 / size for size, subtotal in groups)
    table = VarianceTable(
        explained=fitted_squares - total**2 / n,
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
        "r_squared": table.r_squared,
        "residual_sd": square_root(table.ms_residual),
    }
    return Certificate(dataset, "exact rational arithmetic", values)
