"""Quantiles as Hyndman and Fan (1996) state them: j + g = n p + m, and a weight γ by method."""

from fractions import Fraction

from certify.opinions.stated import Found, Real, Stated, Vector

_HALF = Fraction(1, 2)


def recompute(p: Stated) -> Found:
    x, q, method = sorted(p.columns[0]), p.description["q"], p.description["method"]
    if isinstance(q, str):
        return {"quantile": _quantile(p, x, Fraction(q), method)}
    return {f"quantile[{i}]": _quantile(p, x, Fraction(each), method) for i, each in enumerate(q)}


def _quantile(p: Stated, x: Vector, q: Fraction, method: str) -> Real:
    shifts: dict[str, Fraction | int] = {
        "inverted_cdf": 0,
        "averaged_inverted_cdf": 0,
        "closest_observation": -_HALF,
        "interpolated_inverted_cdf": 0,
        "hazen": _HALF,
        "weibull": q,
        "median_unbiased": (q + 1) / 3,
        "normal_unbiased": q / 4 + Fraction(3, 8),
    }
    j, g = divmod(len(x) * q + shifts.get(method, 1 - q), 1)
    weights: dict[str, Fraction | int] = {
        "inverted_cdf": g > 0,
        "averaged_inverted_cdf": 1 if g else _HALF,
        "closest_observation": g > 0 or j % 2,
        "lower": 0,
        "higher": g > 0,
        "midpoint": _HALF if g else 0,
        "nearest": g > _HALF or (g == _HALF and j % 2 == 0),
    }
    gamma = weights.get(method, g)
    weight = p.mp.mpf(int(gamma.numerator)) / gamma.denominator
    low, high = (x[min(max(rank, 1), len(x)) - 1] for rank in (j, j + 1))
    return (1 - weight) * low + weight * high
