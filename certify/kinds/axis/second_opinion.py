"""Each column's or row's statistics, recomputed from deviations."""

from certify.opinions.moments import as_entries, statistics
from certify.opinions.stated import Found, Stated


def recompute(p: Stated) -> Found:
    samples = zip(*p.columns, strict=True) if p.description["axis"] else p.columns
    return as_entries(statistics(p, [x for x in own if x is not None]) for own in samples)
