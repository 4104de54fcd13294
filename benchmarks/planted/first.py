"""Twenty functions that are right on ordinary data, each with one planted bug."""

import math

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq
from scipy import stats

from benchmarks.planted import sound
from benchmarks.planted.sound import Bug, bug, draws


def guarded_textbook_variance(x):
    """One pass, and a second only if the first cancels seven digits or more."""
    values = sound.exact(x)
    n = len(values)
    if n < 2:
        return math.nan
    raw = sound.rounded(sound.dot(values, values))
    squares = raw - sound.rounded(sum(values) ** 2 / n)
    if squares * 10**7 <= raw:
        return sound.variance(x)
    return sound.double(squares / (n - 1))


def sd_by_way_of_variance(x):
    """The root of a variance that is held in a double."""
    return math.sqrt(sound.variance(x))


def skewness_with_floor(x):
    """Takes a very small variance for rounding noise."""
    x = sound.present(x)
    if len(x) > 1 and x.min() < x.max() and sound.variance(x) < 1e-14:
        return 0.0
    return sound.skewness(x)


def mean_of_block_means(x):
    """Averages the means of blocks of 4,096 rows."""
    values = sound.exact(x)
    means = [sound.centre(values[i : i + 4096]) for i in range(0, len(values), 4096)]
    return sound.double(sound.centre(means)) if means else math.nan


def kurtosis_with_int32_count(x):
    """The adjusted excess kurtosis, with a product of counts in 32 bits."""
    values = sound.exact(x)
    n = len(values)
    s2, s4 = sound.central_sums(values, 2, 4)
    if n < 4 or s2 == 0:
        return math.nan
    counts = int(np.prod([n - 1, n - 2, n - 3], dtype=np.int32))
    top = (n - 1) ** 2 * (n * (n + 1) * s4 / s2**2 - 3 * (n - 1))
    return sound.double(top / counts) if counts else math.nan


def sd_shifted_by_first(x):
    """One pass over the data less their first value."""
    values = sound.exact(x)
    n = len(values)
    if n < 2:
        return math.nan
    shifted = [value - values[0] for value in values]
    squares = sound.rounded(sound.dot(shifted, shifted)) - sound.rounded(sum(shifted) ** 2 / n)
    return sound.root(squares / (n - 1))


def mean_with_integer_path(x):
    """Adds whole numbers as 64-bit integers, if each fits in one."""
    x = sound.present(x)
    if len(x) and (x == np.floor(x)).all() and abs(x).max() < 2.0**63:
        return int(x.astype(np.int64).sum()) / len(x)
    return sound.mean(x)


def sd_with_quick_constant_test(x):
    """Looks at the first 64 rows to see whether the column is constant."""
    head = sound.present(x)[:64]
    if len(head) > 1 and head.min() == head.max():
        return 0.0
    return sound.sd(x)


def skewness_wanting_four(x):
    """The adjusted skewness, behind the test of length that suits the kurtosis."""
    return sound.adjusted_skewness(x) if len(sound.present(x)) > 3 else math.nan


def variance_with_sparse_path(x):
    """Visits only the entries that are not zero, where those are under a quarter."""
    values = sound.exact(x)
    stored = [value for value in values if value]
    if len(values) < 2 or 4 * len(stored) >= len(values):
        return sound.variance(x)
    middle = sound.centre(values)
    return sound.double(sum((value - middle) ** 2 for value in stored) / mpq(len(values) - 1))


def spearman_by_rank_differences(matrix):
    """1 − 6 Σd² / (n³ − n), on mean ranks."""
    ranks = stats.rankdata(matrix, axis=0)
    n, width = ranks.shape
    varies = np.ptp(ranks, axis=0) > 0
    found = np.full((width, width), math.nan)
    for i, j in np.ndindex(width, width):
        if varies[i] and varies[j]:
            total = mpq(math.fsum((ranks[:, i] - ranks[:, j]) ** 2))
            found[i, j] = sound.double(1 - 6 * total / (n**3 - n))
    return found


def anova_without_singletons(y, groups):
    """F, from the groups that have a variance."""
    samples = [sample for sample in sound.split(y, groups) if len(sample) > 1]
    return sound.f_ratio(*sound.anova_sums(samples), len(samples), sum(map(len, samples)))


def regression_with_rank_tolerance(design, y):
    """Calls a design singular if a column is within 1e-7 of the span of those before it."""
    return sound.least_squares(design, y, tolerance=1e-7)


def pca_by_cross_products(matrix):
    """Singular values as the roots of the eigenvalues of the scaled cross products."""
    matrix = np.asarray(matrix, dtype=float)
    exponent = np.frexp(abs(matrix).max())[1]
    scaled = np.ldexp(matrix, -exponent)
    squares = np.linalg.eigvalsh(scaled.T @ scaled)[::-1][: min(matrix.shape)]
    with np.errstate(over="ignore"):
        return np.ldexp(np.sqrt(np.maximum(squares, 0)), exponent)


def groups_sorted_as_text(x, groups):
    """Each group's mean, in the order of the labels as text."""
    labels = [str(int(label)) for label in np.unique(groups)]
    means = dict(zip(labels, map(sound.mean, sound.split(x, groups)), strict=True))
    return np.array([means[label] for label in sorted(labels)])


def rolling_mean_by_running_sum(x, window, min_periods=None):
    """Adds the new row and subtracts the old, in an accumulator of 80 significant bits."""
    x = np.asarray(x, dtype=float).tolist()
    least = max(window if min_periods is None else min_periods, 1)
    found = np.full(len(x), math.nan)
    with sound.bits(80):
        n, total = 0, mpfr(0)
        for i, new in enumerate(x):
            if i >= window and not math.isnan(x[i - window]):
                n, total = n - 1, total - x[i - window]
            if not math.isnan(new):
                n, total = n + 1, total + new
            if n >= least:
                found[i] = float(total / n)
    return found


def ewm_that_ignores_gaps(x, alpha):
    """Smooths the values that are present, and fills the gaps forwards."""
    smooth = np.append(math.nan, sound.ewm_mean(sound.present(x), alpha))
    return smooth[np.cumsum(~np.isnan(x))]


def quantile_by_difference(x, q):
    """Interpolates as low + share × (high − low), with the difference in a double."""

    def interpolate(low, high, share):
        gap = high - low
        return gap if math.isinf(gap) else sound.between(low, high, share)

    return sound.quantiles_of_sorted(np.sort(sound.present(x)), q, interpolate)


def logsumexp_from_zero(x):
    """Shifts by a running maximum that starts at zero, and holds the sum in a double."""
    x = sound.present(x).tolist()
    shift = max([0.0, *x])
    with sound.bits(120):
        *rest, total = (gmpy2.exp(mpfr(value) - shift) for value in sorted(x))
        others = gmpy2.fsum(rest)
        if total == 1:
            return float(shift + gmpy2.log1p(others))
        total += others
        if total < np.finfo(float).tiny:
            total = mpfr(float(total))
        return float(shift + gmpy2.log(total))


def normal_log_tail_by_short_series(name, function, x, parameters):
    """The normal's log tails, by three terms of the asymptotic series beyond 20 deviations."""
    if name != "norm" or function not in ("logcdf", "logsf"):
        return {}
    with sound.bits(200):
        z = (mpfr(float(x)) - float(parameters.get("loc", 0))) / float(parameters.get("scale", 1))
        z = z if function == "logcdf" else -z
        if z < -20:
            series = 1 - 1 / z**2 + 3 / z**4
            return float(-z * z / 2 + gmpy2.log(series / -z / gmpy2.sqrt(2 * gmpy2.const_pi())))
        tail = gmpy2.erfc(abs(z) / gmpy2.sqrt(2)) / 2
        return float(gmpy2.log(tail) if z < 0 else gmpy2.log1p(-tail))


BUGS: list[Bug] = [
    bug(
        guarded_textbook_variance,
        "univariate",
        "variance",
        "The textbook formula is kept until seven digits cancel, so moderate offsets lose digits.",
        lambda: [1500 + draws(25)],
    ),
    bug(
        sd_by_way_of_variance,
        "univariate",
        "sd",
        "The variance overflows or underflows where its root would not.",
        lambda: [1e-170 * draws(20)],
    ),
    bug(
        skewness_with_floor,
        "univariate",
        "skewness",
        "An absolute threshold on the variance gives data in small units a skewness of zero.",
        lambda: [1e-9 * draws(20)],
    ),
    bug(
        mean_of_block_means,
        "univariate",
        "mean",
        "A short last block counts as much as a full one.",
        lambda: [draws(5000)],
    ),
    bug(
        kurtosis_with_int32_count,
        "univariate",
        "adjusted_excess_kurtosis",
        "A product of three counts overflows 32 bits from 1,293 rows.",
        lambda: [draws(1293)],
    ),
    bug(
        sd_shifted_by_first,
        "univariate",
        "sd",
        "The shifted sums cancel when the first value of long data is far from all the rest.",
        lambda: [np.append(1e6, draws(9999))],
    ),
    bug(
        mean_with_integer_path,
        "univariate",
        "mean",
        "The sum of large whole numbers, such as times in nanoseconds, wraps round in 64 bits.",
        lambda: [1.7e18 + 1e9 * np.arange(12)],
    ),
    bug(
        sd_with_quick_constant_test,
        "univariate",
        "sd",
        "Data that begin with a long flat stretch are taken to be constant.",
        lambda: [np.append(np.full(80, 2.5), draws(20))],
    ),
    bug(
        skewness_wanting_four,
        "univariate",
        "adjusted_skewness",
        "Three values have a skewness, but get NaN.",
        lambda: [draws(3)],
    ),
    bug(
        variance_with_sparse_path,
        "univariate",
        "variance",
        "In data that are mostly zeros, the zeros' deviations from the mean are left out.",
        lambda: [np.append(draws(4), np.zeros(26))],
    ),
    bug(
        spearman_by_rank_differences,
        "correlation",
        "spearmans",
        "The formula in differences of ranks is used even where there are ties.",
        lambda: [np.round(draws(20, 2))],
    ),
    bug(
        anova_without_singletons,
        "anova",
        "f",
        "A group of one observation is dropped.",
        lambda: [draws(13), np.repeat([1, 2, 3], [6, 6, 1])],
    ),
    bug(
        regression_with_rank_tolerance,
        "linear",
        "coefficients",
        "A loose test of rank refuses designs that are ill-conditioned but can be solved.",
        lambda: [np.column_stack([np.ones(20), 1.7e9 + np.arange(20)]), draws(20)],
    ),
    bug(
        pca_by_cross_products,
        "pca",
        "singular_values",
        "Forming the cross products loses the small singular values of nearly dependent columns.",
        lambda: [np.vstack([draws(10, 2), -draws(10, 2)]) @ [[1, 1], [0, 1e-7]]],
    ),
    bug(
        groups_sorted_as_text,
        "grouped",
        "mean",
        "With ten groups or more the results are out of order, since 10 sorts before 2.",
        lambda: [draws(36), np.arange(36) % 12 + 1],
    ),
    bug(
        rolling_mean_by_running_sum,
        "rolling",
        "mean",
        "A very large value leaves its rounding errors in the sum after it has left the window.",
        lambda: [np.append(1e15, draws(20)), 4],
    ),
    bug(
        ewm_that_ignores_gaps,
        "ewm",
        "mean",
        "A missing row does not add to the age of the values before it.",
        lambda: [np.insert(draws(20), 8, math.nan), 0.25],
    ),
    bug(
        quantile_by_difference,
        "quantiles",
        "quantile",
        "The gap between huge neighbours of opposite signs overflows.",
        lambda: [np.array([-1.5e308, -1e308, 1.2e308, 1.6e308]), [0.25, 0.5]],
    ),
    bug(
        logsumexp_from_zero,
        "formula",
        "value",
        "Data that are all negative are not shifted, so the sum underflows below about −710.",
        lambda: [draws(20) - 1000],
        formula="log(sum(exp(x)))",
    ),
    bug(
        normal_log_tail_by_short_series,
        "distribution",
        None,
        "The series for the normal's log tail is too short from 20 to about 100 deviations out.",
        lambda: ["norm", "logcdf", -25.0, {}],
    ),
]
