"""Move each group to a short mean."""

from gmpy2 import mpq

from certify.generate.mimic import Shorten, true_value
from certify.generate.null_space import nearest_residuals
from certify.generate.pair import Pair
from certify.kinds.anova.dataset import Anova
from certify.proofs.solution import Solution
from certify.values.value import Exact


def build(dataset: Anova, _: Solution, shorten: Shorten, within: mpq) -> Pair:
    members: dict[str, list[int]] = {}
    for row, group in enumerate(dataset.groups):
        members.setdefault(group, []).append(row)
    y, fitted, squares = list(dataset.response), [], mpq(0)
    for rows in members.values():
        values = tuple(y[row] for row in rows)
        mean = shorten(sum(values) / len(values))
        for row, e in zip(
            rows, nearest_residuals([(mpq(1),) * len(rows)], values, within=within), strict=True
        ):
            y[row], squares = mean + e, squares + e * e
            fitted.append(mean)
    between = sum(mean * mean for mean in fitted) - sum(fitted) ** 2 / dataset.n
    return Pair(
        dataset.with_response(tuple(y)), {"ss_between": Exact(between), "ss_within": Exact(squares)}
    )


def scatter(solution: Solution) -> mpq:
    return true_value(solution, "residual_sd")
