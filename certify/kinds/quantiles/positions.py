"""Where each method puts a quantile among the sorted values."""

from collections.abc import Callable

from gmpy2 import mpq

from certify.values.rounding import nearest_integer

_PLOTTING_CONSTANTS = {
    "interpolated_inverted_cdf": (mpq(0), mpq(1)),
    "hazen": (mpq(1, 2), mpq(1, 2)),
    "weibull": (mpq(0), mpq(0)),
    "linear": (mpq(1), mpq(1)),
    "median_unbiased": (mpq(1, 3), mpq(1, 3)),
    "normal_unbiased": (mpq(3, 8), mpq(3, 8)),
}
"""Hyndman and Fan's alpha and beta, for the methods that interpolate."""


def _floor(h: mpq) -> mpq:
    return mpq(h.numerator // h.denominator)


def _ceiling(h: mpq) -> mpq:
    return -_floor(-h)


def _nearest(h: mpq) -> mpq:
    return mpq(nearest_integer(h.numerator, h.denominator))


_STEPS: dict[str, Callable[[int, mpq], mpq]] = {
    "inverted_cdf": lambda n, q: _ceiling(n * q) - 1,
    "averaged_inverted_cdf": lambda n, q: (_ceiling(n * q) - 1 + _floor(n * q)) / 2,
    "closest_observation": lambda n, q: _nearest(n * q) - 1,
    "lower": lambda n, q: _floor((n - 1) * q),
    "higher": lambda n, q: _ceiling((n - 1) * q),
    "midpoint": lambda n, q: (_floor((n - 1) * q) + _ceiling((n - 1) * q)) / 2,
    "nearest": lambda n, q: _nearest((n - 1) * q),
}


def interpolates(method: str) -> bool:
    return method in _PLOTTING_CONSTANTS


def position(method: str, n: int, q: mpq) -> mpq:
    """The quantile's index in the sorted values, from 0 to n − 1. A fraction interpolates."""
    if interpolates(method):
        alpha, beta = _PLOTTING_CONSTANTS[method]
        place = q * (n + 1 - alpha - beta) + alpha - 1
    else:
        place = _STEPS[method](n, q)
    return mpq(min(max(place, 0), n - 1))


def is_found_exactly(method: str, n: int, q: mpq, error: mpq) -> bool:
    """Whether a program with this relative rounding error can compute the position exactly."""
    is_dyadic = q.denominator & (q.denominator - 1) == 0
    room = 8 if interpolates(method) else 1  # for constants in eighths
    return is_dyadic and method != "median_unbiased" and room * (n + 1) * q.denominator * error <= 4
