"""Generated ANOVA problems: groups with chosen means and spread, and mimics of a user's data."""

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate.draws import Draws
from certify.generate.family import MAX_ROWS, Axis, Family
from certify.generate.grid import snap, steps, unit
from certify.generate.mimic import Shorten, true_value
from certify.generate.null_space import nearest_residuals
from certify.generate.pair import Pair
from certify.generate.settings import Setting, positive, real, whole
from certify.generate.squares import deviations
from certify.kinds.anova.dataset import Anova
from certify.proofs.solution import Solution
from certify.values.value import Exact


def _groups(
    offset: mpq, draws: Draws, *, groups: int, size: int, effect: mpq, sd: mpq, grid: str
) -> Pair:
    """Groups with the means offset, offset + effect, …, each with exactly this sd.

    The deviations from each mean come in pairs +r and −r, so they add to zero, and their sum of
    squares is exact: see `generate.squares`. So F is known before the data are solved.
    """
    if groups * size > MAX_ROWS:
        raise InputError(f"groups × size is above the limit of {MAX_ROWS:,} observations")
    spacing = unit(grid, largest=offset + groups * abs(effect) + 8 * sd, finest=sd)
    offset, effect, sd = snap(offset, spacing), snap(effect, spacing), snap(sd, 2 * spacing)
    y = [
        offset + g * effect + spacing * d
        for g in range(groups)
        for d in deviations(size, steps(sd, spacing), draws)
    ]
    labels = tuple(str(g + 1) for g in range(groups) for _ in range(size))
    between = size * effect**2 * groups * (groups + 1) / 12
    intended = {"ms_between": between, "residual_sd": sd, "f": between / sd**2}
    dataset = Anova(name="", columns={"y": tuple(y)}, labels={"group": labels})
    return Pair(dataset, {name: Exact(value) for name, value in intended.items()})


FAMILIES = [
    Family(
        "anova-offset",
        "a one-way ANOVA with a growing constant added to every value",
        _groups,
        Axis("offset", "1", "1e13", 27),
        "the F statistic",
        lambda _: ["f"],
        {
            "groups": Setting("5", "the number of groups", whole(2, 10_000)),
            "size": Setting("20", "observations in each group", whole(6, MAX_ROWS)),
            "effect": Setting("0.1", "the step from one group's mean to the next", real),
            "sd": Setting("0.1", "the standard deviation within each group", positive),
        },
    )
]


def mimic(dataset: Anova, _: Solution, shorten: Shorten, within: mpq) -> Pair:
    """Round each group's mean to a few digits, and put the residuals back around it."""
    members: dict[str, list[int]] = {}
    for row, group in enumerate(dataset.groups):
        members.setdefault(group, []).append(row)
    y, fitted, squares = list(dataset.response), [], mpq(0)
    for rows in members.values():
        values = tuple(y[row] for row in rows)
        mean = shorten(sum(values) / len(values))
        residuals = nearest_residuals([(mpq(1),) * len(rows)], values, within=within)
        for row, e in zip(rows, residuals, strict=True):
            y[row] = mean + e
        squares += sum(e * e for e in residuals)
        fitted += [mean] * len(rows)
    between = sum(mean * mean for mean in fitted) - sum(fitted) ** 2 / dataset.n
    intended = {"ss_between": Exact(between), "ss_within": Exact(squares)}
    return Pair(dataset.with_response(tuple(y)), intended)


def scatter(solution: Solution) -> mpq:
    return true_value(solution, "residual_sd")
