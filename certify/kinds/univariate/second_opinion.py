"""The summary statistics, recomputed from deviations."""

from certify.opinions.moments import statistics
from certify.opinions.stated import Found, Stated


def recompute(p: Stated) -> Found:
    return statistics(p, p.columns[0], p.weights)
