"""The ANOVA table, recomputed from deviations."""

from certify.opinions.regression import variance_table
from certify.opinions.stated import Found, Stated, Vector


def recompute(p: Stated) -> Found:
    members: dict[str, Vector] = {}
    for group, deviation in zip(p.groups, p.deviations(p.columns[0]), strict=True):
        members.setdefault(group, []).append(deviation)
    means = [(p.mp.fsum(values) / len(values), values) for values in members.values()]
    between = p.mp.fsum(len(values) * mean**2 for mean, values in means)
    within = p.mp.fsum((value - mean) ** 2 for mean, values in means for value in values)
    table = variance_table(p, between, len(means) - 1, within, p.count - len(means))
    for entry, residual in (("ss", "rss"), ("ms", "ms_residual"), ("df", "df_residual")):
        table[f"{entry}_between"] = table[f"{entry}_regression"]
        table[f"{entry}_within"] = table[residual]
    return table
