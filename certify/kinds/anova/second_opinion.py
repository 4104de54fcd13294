"""The table again, from deviations."""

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
    names = {"ss_within": "rss", "ss_between": "ss_regression"}
    names |= {
        f"{x}_{a}": f"{x}_{b}"
        for x in ("ms", "df")
        for a, b in (("between", "regression"), ("within", "residual"))
    }
    return table | {name: table[same] for name, same in names.items()}
