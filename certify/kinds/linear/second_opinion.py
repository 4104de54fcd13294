"""The regression, recomputed by Gram-Schmidt."""

import operator

from certify.opinions.regression import least_squares, times, variance_table
from certify.opinions.stated import Found, Stated
from certify.opinions.tails import f_tail


def recompute(p: Stated) -> Found:
    mp, (y, *predictors), intercept = p.mp, p.columns, p.description["intercept"]
    powers = [[v**k for v in x] for x in predictors for k in range(1, p.description["degree"] + 1)]
    design = [[mp.one] * len(y), *powers] if intercept else powers
    roots = list(map(mp.sqrt, p.weights))
    b, spreads, residuals = least_squares(mp, [times(roots, x) for x in design], times(roots, y))
    rss, variation = mp.norm(residuals) ** 2, times(roots, p.deviations(y) if intercept else y)
    explained = mp.norm(list(map(operator.sub, variation, residuals))) ** 2
    freedom = max(p.count - len(b), 0)
    found = variance_table(p, explained, len(b) - int(intercept), rss, freedom)
    for j, (value, spread) in enumerate(zip(b, spreads, strict=True), 0 if intercept else 1):
        error = found["residual_sd"] * spread
        found[f"b{j}"], found[f"se_b{j}"] = value, error
        found[f"p_b{j}"] = f_tail(mp, p.ratio(value, error) ** 2, 1, freedom)
    return found
