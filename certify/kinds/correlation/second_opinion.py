"""The correlations, recomputed from deviations, with ranks found by bisection."""

from bisect import bisect_left, bisect_right
from itertools import combinations_with_replacement

from certify.opinions.stated import Found, Stated, Vector


def recompute(p: Stated) -> Found:
    def ranks(x: Vector) -> Vector:
        order = sorted(x)
        return [p.mp.mpf(bisect_left(order, value) + bisect_right(order, value)) for value in x]

    found, plain = {}, list(map(p.deviations, p.columns))
    ranked = [p.deviations(ranks(x)) for x in p.columns]
    for i, j in combinations_with_replacement(range(len(plain)), 2):
        found[f"covariance_{i + 1}_{j + 1}"] = p.ratio(p.mp.fdot(plain[i], plain[j]), p.count - 1)
        for name, d in (("pearson", plain), ("spearman", ranked)):
            lengths = p.mp.norm(d[i]) * p.mp.norm(d[j])
            found[f"{name}_{i + 1}_{j + 1}"] = p.ratio(p.mp.fdot(d[i], d[j]), lengths)
    return found
