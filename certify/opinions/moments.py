"""The summary statistics, recomputed from deviations."""

from collections.abc import Iterable

from certify.opinions.stated import Found, Stated, Vector


def statistics(p: Stated, x: Vector, w: Vector | None = None) -> Found:
    mp, w = p.mp, w or [p.mp.one] * len(x)
    n, total = mp.fsum(w), mp.fdot(w, x)
    if not x:
        return {"sum": total}
    d = [value - total / n for value in x]
    m2, m3, m4 = (mp.fdot(w, [value**k for value in d]) / n for k in (2, 3, 4))
    is_precision = p.description.get("weight_kind") == "precision"
    variance = p.ratio(m2 * n, n - (mp.fdot(w, w) / n if is_precision else 1))
    g1, g2 = p.ratio(m3, m2**1.5), p.ratio(m4, m2**2) - 3
    return {
        "mean": total / n,
        "variance": variance,
        "sd": mp.sqrt(variance),
        "autocorrelation": p.ratio(mp.fdot(d[1:], d[:-1]), m2 * n),
        "population_variance": m2,
        "population_sd": mp.sqrt(m2),
        "skewness": g1,
        "excess_kurtosis": g2,
        "adjusted_skewness": p.ratio(g1 * mp.sqrt(n * (n - 1)), n - 2),
        "adjusted_excess_kurtosis": p.ratio(((n + 1) * g2 + 6) * (n - 1), (n - 2) * (n - 3)),
        "sum": total,
    }


def as_entries(samples: Iterable[Found]) -> Found:
    """Merge the samples' statistics into one mapping, under names such as `mean[0]`."""
    return {f"{name}[{i}]": x for i, found in enumerate(samples) for name, x in found.items()}
