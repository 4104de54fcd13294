"""The principal components, recomputed by an SVD."""

from certify.opinions.stated import Found, Stated


def recompute(p: Stated) -> Found:
    columns = list(map(p.deviations, p.columns)) if p.description["center"] else p.columns
    vectors, values, _ = p.mp.svd_r(p.mp.matrix(columns))
    found: Found = {}
    for i, value in enumerate(values, 1):
        found |= {f"singular_value_{i}": value, f"variance_{i}": p.ratio(value**2, p.count - 1)}
        found |= {f"loading_{i}_{j + 1}": vectors[j, i - 1] for j in range(len(columns))}
    return found
