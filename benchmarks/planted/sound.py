"""Sound statistics for the planted bugs to be built on: exact rationals, rounded once at the end.

A statistic that does not exist is NaN, and one beyond the range of doubles is infinite.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

import certify


class Bug(NamedTuple):
    """A function with one defect. `witness()` scores it on an input that shows the defect."""

    name: str
    function: Callable
    kind: str
    quantity: str | None
    options: dict
    about: str
    witness: Callable


def bug(function, kind, quantity, about, example, **options):
    """A `Bug` whose witness calls the function with the arguments that `example()` gives."""

    def witness():
        arguments = example()
        return certify.score(function(*arguments), truth(kind, quantity, options, *arguments))

    return Bug(function.__name__, function, kind, quantity, options, about, witness)


def truth(kind, quantity, options, *arguments):
    """The proved answer for a function of this kind that is called with these arguments."""
    if kind == "distribution":
        name, function, x, parameters = arguments
        return certify.dist(name, function, x, **parameters)[function]
    if kind == "formula":
        return certify.formula(options["formula"], {"x": arguments[0]})[quantity]
    if kind == "axis":
        return certify.univariate(arguments[0], axis=arguments[1])[quantity]
    if kind == "linear":
        return certify.linear(arguments[0][:, 1:], arguments[1]).matching("b*")
    certificate = getattr(certify, kind)(*arguments)
    if kind in ("correlation", "pca"):
        return certificate.matching(quantity.removesuffix("s") + "_*")
    return certificate[quantity]


def draws(*shape):
    """Standard normal draws, the same every time."""
    return np.random.default_rng(1).standard_normal(shape)


def bits(precision):
    """A context for floats of this many bits, whose exponents reach far beyond a double's."""
    return gmpy2.context(precision=precision)


def present(x):
    """The values that are not missing, as doubles."""
    x = np.asarray(x, dtype=float)
    return x[~np.isnan(x)]


def exact(x):
    """The values that are not missing, as rationals."""
    return [mpq(*value.as_integer_ratio()) for value in present(x).tolist()]


def double(value):
    """The nearest double to a rational."""
    try:
        return int(value.numerator) / int(value.denominator)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def rounded(value, precision=53):
    """A rational rounded to so many bits, with no overflow or underflow."""
    with bits(precision):
        return mpq(mpfr(value))


def root(value):
    """The square root of a rational, as a double."""
    with bits(120):
        return double(mpq(gmpy2.sqrt(mpfr(value))))


def over_root(top, bottom):
    """top / sqrt(bottom), as a double."""
    if bottom == 0:
        return math.nan
    size = root(top * top / bottom)
    return -size if top < 0 else size


def centre(values):
    """The mean of rationals."""
    return sum(values, mpq(0)) / len(values)


def deviations(values):
    """Rationals less their mean."""
    middle = centre(values) if values else 0
    return [value - middle for value in values]


def dot(a, b):
    """The sum of the products of rationals."""
    return sum((u * v for u, v in zip(a, b, strict=True)), mpq(0))


def central_sums(values, *powers):
    """The sum of each of these powers of the deviations."""
    d = deviations(values)
    return [sum((value**power for value in d), mpq(0)) for power in powers]


def squares(values):
    """The sum of the squared deviations."""
    return central_sums(values, 2)[0]


def mean(x):
    values = exact(x)
    return double(centre(values)) if values else math.nan


def variance(x):
    values = exact(x)
    return double(squares(values) / (len(values) - 1)) if len(values) > 1 else math.nan


def sd(x):
    values = exact(x)
    return root(squares(values) / (len(values) - 1)) if len(values) > 1 else math.nan


def skewness(x):
    values = exact(x)
    s2, s3 = central_sums(values, 2, 3)
    return over_root(s3 * len(values), s2**3 * len(values))


def adjusted_skewness(x):
    n = len(present(x))
    return skewness(x) * math.sqrt(n * (n - 1)) / (n - 2) if n > 2 else math.nan


def pearsons(matrix):
    """The matrix of correlations between the columns."""
    columns = [deviations(exact(column)) for column in np.asarray(matrix).T]
    sizes = [dot(column, column) for column in columns]
    found = np.empty((len(columns), len(columns)))
    for i, j in zip(*np.triu_indices(len(columns)), strict=True):
        found[i, j] = found[j, i] = over_root(dot(columns[i], columns[j]), sizes[i] * sizes[j])
    return found


def split(x, groups):
    """The values of each group, in the order of the labels."""
    x, groups = np.asarray(x, dtype=float), np.asarray(groups)
    order = np.argsort(groups, kind="stable")
    return np.split(x[order], np.unique(groups[order], return_index=True)[1][1:])


def anova_sums(samples):
    """The sums of squares between and within samples."""
    samples = [exact(sample) for sample in samples]
    within = sum((squares(sample) for sample in samples), mpq(0))
    return squares([value for sample in samples for value in sample]) - within, within


def f_ratio(between, within, groups, rows):
    """F, from the sums of squares."""
    if groups < 2 or rows <= groups or between == within == 0:
        return math.nan
    return double(between * (rows - groups) / (within * (groups - 1))) if within else math.inf


def least_squares(design, y, tolerance=0):
    """The coefficients, by exact elimination.

    All are NaN if some column's part outside the span of those before it is no more than
    `tolerance` of its norm.
    """
    columns, y = [exact(column) for column in np.asarray(design).T], exact(y)
    rows = [[dot(a, b) for b in [*columns, y]] for a in columns]
    floors = [row[i] * mpq(tolerance) ** 2 for i, row in enumerate(rows)]
    for i, floor in enumerate(floors):
        if rows[i][i] <= floor:
            return np.full(len(columns), math.nan)
        pivot = [value / rows[i][i] for value in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return np.array([double(row[-1]) for row in rows])


def entries(x):
    """Each row as a rational, or None if it is missing."""
    rows = np.asarray(x, dtype=float).tolist()
    return [None if math.isnan(value) else mpq(*value.as_integer_ratio()) for value in rows]


def rolling_variance(x, window, min_periods=None):
    """The variance of the window that ends at each row."""
    values, found = entries(x), np.full(len(x), math.nan)
    least = max(window if min_periods is None else min_periods, 2)
    n, s1, s2 = 0, mpq(0), mpq(0)
    for i, new in enumerate(values):
        if new is not None:
            n, s1, s2 = n + 1, s1 + new, s2 + new * new
        if i >= window and (old := values[i - window]) is not None:
            n, s1, s2 = n - 1, s1 - old, s2 - old * old
        if n >= least:
            found[i] = double((s2 - s1 * s1 / n) / (n - 1))
    return found


def ewm_mean(x, alpha):
    """The exponentially weighted mean at each row, worked in 200 bits."""
    found, last = [], math.nan
    with bits(200):
        decay, total, weight = 1 - mpfr(float(alpha)), mpfr(0), mpfr(0)
        for value in np.asarray(x, dtype=float).tolist():
            total, weight = total * decay, weight * decay
            if not math.isnan(value):
                total, weight = total + value, weight + 1
                last = float(total / weight)
            found.append(last)
    return np.array(found)


def between(low, high, share):
    """The point that is this share of the way from one double to another."""
    return double(mpq(low) + share * (mpq(high) - mpq(low)))


def quantiles_of_sorted(ordered, q, interpolate=between):
    """The quantiles of sorted values, by linear interpolation, in the shape of q."""
    ordered, found = ordered.tolist(), []
    for probability in np.asarray(q, dtype=float).ravel().tolist():
        place = mpq(probability) * (len(ordered) - 1)
        below = int(place.numerator // place.denominator)
        if place == below:
            found.append(ordered[below])
        else:
            found.append(interpolate(ordered[below], ordered[below + 1], place - below))
    return np.reshape(found, np.shape(q))[()]
