"""Each window's statistics, recomputed afresh from deviations."""

from certify.opinions.moments import as_entries, statistics
from certify.opinions.stated import Found, Stated, Vector


def recompute(p: Stated) -> Found:
    columns, window = p.columns, p.description["window"]
    behind = len(columns[0]) if window is None else window - 1
    if p.description["center"]:
        behind = window // 2
    ahead = 0 if window is None else window - 1 - behind
    return as_entries(
        _of_window(p, *(column[max(row - behind, 0) : row + ahead + 1] for column in columns))
        for row in range(len(columns[0]))
    )


def _of_window(p: Stated, x: Vector, y: Vector | None = None) -> Found:
    found = statistics(p, [value for value in x if value is not None])
    pairs = [pair for pair in zip(x, y or (), strict=False) if None not in pair]
    if len(pairs) > 1:
        means = [p.mp.fsum(own) / len(pairs) for own in zip(*pairs, strict=True)]
        u, v = ([pair[j] - means[j] for pair in pairs] for j in (0, 1))
        found["covariance"] = p.mp.fdot(u, v) / (len(pairs) - 1)
        found["pearson"] = p.ratio(p.mp.fdot(u, v), p.mp.norm(u) * p.mp.norm(v))
    return found
