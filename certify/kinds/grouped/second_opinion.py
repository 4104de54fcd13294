"""Each group's statistics, recomputed from deviations."""

from certify.opinions.moments import as_entries, statistics
from certify.opinions.stated import Found, Stated, Vector


def recompute(p: Stated) -> Found:
    members: dict[str, Vector] = {label: [] for label in p.group_order}
    for label, x in zip(p.groups, p.columns[0], strict=True):
        if x is not None:
            members[label].append(x)
    return as_entries(statistics(p, sample) for sample in members.values())
