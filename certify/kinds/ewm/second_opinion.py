"""Each row's statistics, recomputed from explicit weights and deviations."""

from certify.opinions.moments import as_entries
from certify.opinions.stated import Found, Stated, Vector


def recompute(p: Stated) -> Found:
    mp, problem = p.mp, p.description
    alpha = mp.mpf(problem["alpha"])
    found: list[Found] = []
    values: Vector = []
    weights: Vector = []
    for x in p.columns[0]:
        if x is not None or not problem["ignore_na"]:
            weights = [(1 - alpha) * w for w in weights]
        if x is None:
            found.append(found[-1] if found else {})
            continue
        values.append(x)
        weights.append(alpha if weights and not problem["adjust"] else mp.one)
        total = mp.fsum(weights)
        found.append(_weighted(p, values, [w / total for w in weights]))
        if not problem["adjust"]:
            weights = [w / total for w in weights]
    return as_entries(found)


def _weighted(p: Stated, x: Vector, w: Vector) -> Found:
    """Deviations are taken from the last value first, which the mean may be very close to."""
    offset = p.mp.fdot(w, [value - x[-1] for value in x])
    squares = p.mp.fdot(w, [(value - x[-1] - offset) ** 2 for value in x])
    variance = p.ratio(squares, 1 - p.mp.fdot(w, w))
    return {
        "mean": p.mp.fdot(w, x),
        "variance": variance,
        "sd": p.mp.sqrt(variance),
        "population_variance": squares,
        "population_sd": p.mp.sqrt(squares),
    }
