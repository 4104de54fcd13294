"""A third twenty functions that are right on ordinary data, each with one planted bug."""

import itertools
import math

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq
from scipy import stats

from benchmarks.planted import sound
from benchmarks.planted.sound import Bug, bug, draws


def mean_by_way_of_total(x):
    """Divides a total that is held in a double."""
    values = sound.exact(x)
    total = sound.double(sum(values, mpq(0)))
    return total if math.isinf(total) else sound.mean(x)


def sum_from_left_to_right(x):
    """Adds the values in turn, rounding each partial sum to 53 bits."""
    with sound.bits(53):
        total = mpfr(0)
        for value in sound.present(x).tolist():
            total += value
        return float(total)


def autocorrelation_padded_to_power_of_two(x):
    """From 64 rows, takes circular products of data padded to a power of two, as an FFT does."""
    d = sound.deviations(sound.exact(x))
    n = len(d)
    length = 1 << (n - 1).bit_length() if n >= 64 else n + 1
    d += [mpq(0)] * (length - n)
    squares = sound.dot(d, d)
    return sound.double(sound.dot(d, d[1:] + d[:1]) / squares) if squares else math.nan


def variance_from_runs(x):
    """Encodes the data as runs of equal values, and closes the last run at a length of one."""
    values = sound.exact(x)
    if len(values) < 2:
        return math.nan
    middle = sound.centre(values)
    runs = [(value, len(list(run))) for value, run in itertools.groupby(values)]
    runs[-1] = (values[-1], 1)
    squares = sum(count * (value - middle) ** 2 for value, count in runs)
    return sound.double(squares / (len(values) - 1))


def kurtosis_in_units_of_mean(x):
    """The excess kurtosis, of data that are first divided by their mean to remove the units."""
    values = sound.exact(x)
    if not values or sound.centre(values) == 0:
        return math.nan
    s2, s4 = sound.central_sums(values, 2, 4)  # The unit cancels in the ratio.
    return sound.double(len(values) * s4 / s2**2 - 3) if s2 else math.nan


def skewness_with_symmetry_test(x):
    """Takes data whose mean is their median to be symmetric."""
    values = sound.exact(np.sort(sound.present(x)))
    n = len(values)
    if n and values[0] < values[-1]:
        median = (values[(n - 1) // 2] + values[n // 2]) / 2
        if median == sound.centre(values):
            return 0.0
    return sound.skewness(x)


def sum_tidied_to_zero(x):
    """Shows a total under 1e-12 of the largest term as zero, as a spreadsheet might."""
    values = sound.exact(x)
    total = sum(values, mpq(0))
    return 0.0 if abs(total) * 10**12 < max(map(abs, values), default=0) else sound.double(total)


def sd_of_packed_counts(x):
    """Packs counts into the narrowest unsigned integers that seem to hold the largest."""
    x = sound.present(x)
    if len(x) and (x == np.floor(x)).all() and x.min() >= 0:
        for width in (8, 16, 32):
            if x.max() <= 2**width:
                return sound.sd(x % 2**width)
    return sound.sd(x)


def variance_about_single_mean(x):
    """Two passes, with the mean kept to 24 bits between them."""
    values = sound.exact(x)
    if len(values) < 2:
        return math.nan
    middle = sound.rounded(sound.centre(values), 24)
    return sound.double(sum((value - middle) ** 2 for value in values) / (len(values) - 1))


def sd_with_two_accumulators(x):
    """Keeps apart the squares that would underflow, and uses them only if there are no others."""
    squares = [value * value for value in sound.deviations(sound.exact(x))]
    if len(squares) < 2:
        return math.nan
    tiny = mpq(float(np.finfo(float).tiny))
    small = sum((square for square in squares if square < tiny), mpq(0))
    normal = sum((square for square in squares if square >= tiny), mpq(0))
    return sound.root((normal or small) / (len(squares) - 1))


def spearman_ranked_by_bits(matrix):
    """Ranks on integer keys made from the doubles' bits, as a radix sort does."""
    patterns = np.ascontiguousarray(matrix, dtype=float).view(np.int64)
    keys = np.where(patterns < 0, patterns ^ np.iinfo(np.int64).max, patterns)
    ranks = [stats.rankdata(np.unique(key, return_inverse=True)[1]) for key in keys.T]
    return sound.pearsons(np.column_stack(ranks))


def anova_with_quick_balance_test(y, groups):
    """F, by the formula for equal groups if the first group is of the average size."""
    samples = sound.split(y, groups)
    between, within = sound.anova_sums(samples)
    size = len(samples[0])
    if size * len(samples) == len(y):
        between = size * sound.squares([sound.centre(sound.exact(sample)) for sample in samples])
    return sound.f_ratio(between, within, len(samples), len(y))


def regression_on_distinct_rows(design, y):
    """Compresses identical observations into one, and gives it no extra weight."""
    rows = np.unique(np.column_stack([design, y]).astype(float), axis=0)
    return sound.least_squares(rows[:, :-1], rows[:, -1])


def pca_by_one_rotation(matrix):
    """Two columns get a Jacobi rotation, signed by the difference of their squared norms."""
    matrix = np.asarray(matrix, dtype=float)
    if matrix.shape[1] != 2 or len(matrix) < 2:
        exponent = np.frexp(abs(matrix).max())[1]
        with np.errstate(over="ignore", under="ignore"):
            values = np.linalg.svd(np.ldexp(matrix, -exponent), compute_uv=False)
            return np.ldexp(values, exponent)
    u, v = map(sound.exact, matrix.T)
    a, b, c = sound.dot(u, u), sound.dot(v, v), sound.dot(u, v)
    sign = gmpy2.sign(sound.rounded(b) - sound.rounded(a))
    with sound.bits(300):
        step = mpq(sign * 2 * c * c / (abs(b - a) + gmpy2.hypot(b - a, 2 * c))) if c else 0
    return np.array([sound.root(abs(s)) for s in sorted([a - step, b + step], reverse=True)])


def grouped_variance_about_grand_mean(x, groups):
    """Each group's variance, after taking the mean of all rows from each in 64 bits."""
    everything, found = sound.exact(x), []
    shift = sound.rounded(sound.centre(everything), 64) if everything else 0
    for sample in sound.split(x, groups):
        values = [sound.rounded(value - shift, 64) for value in sound.exact(sample)]
        n = len(values)
        found.append(sound.double(sound.squares(values) / (n - 1)) if n > 1 else math.nan)
    return np.array(found)


def rolling_variance_in_fixed_buffer(x, window, min_periods=None):
    """Keeps the window in a ring buffer with room for 256 rows."""
    found = sound.rolling_variance(x, min(window, 256), min_periods=2)
    seen = np.cumsum(~np.isnan(np.asarray(x, dtype=float)))
    counts = seen - np.append(np.zeros(min(window, len(x))), seen)[: len(x)]
    return np.where(counts >= (window if min_periods is None else min_periods), found, math.nan)


def ewm_with_closed_form_weight(x, alpha):
    """Totals each unbroken run's weights as (1 − decayⁿ) / alpha, with the power in 64 bits."""
    found, last, alpha = [], math.nan, float(alpha)
    with sound.bits(200):
        decay, power = 1 - mpfr(alpha), mpfr(1)
        total, earlier, run = mpfr(0), mpfr(0), mpfr(0)
        for value in np.asarray(x, dtype=float).tolist():
            total, earlier = total * decay, earlier * decay
            if math.isnan(value):
                earlier, run, power = earlier + run * decay, mpfr(0), mpfr(1)
            else:
                total, power = total + value, power * decay
                run = (1 - mpfr(power, 64)) / alpha
                last = float(total / (earlier + run))
            found.append(last)
    return np.array(found)


def quantile_with_next_greater(x, q):
    """Selects the lower neighbour, and takes the least value above it for the upper one."""
    ordered = np.sort(sound.present(x))

    def interpolate(low, high, share):
        above = ordered[ordered > low]
        return sound.between(low, float(above[0]) if len(above) else high, share)

    return sound.quantiles_of_sorted(ordered, q, interpolate)


def log_cosh_by_softplus(x):
    """The mean of log cosh x, as |x| + log(1 + exp(−2|x|)) − log 2 in 64 bits."""
    sizes = abs(sound.present(x)).tolist()
    with sound.bits(64):
        log2 = gmpy2.const_log2()
        terms = [size + gmpy2.log1p(gmpy2.exp(-2 * mpfr(size))) - log2 for size in sizes]
        return float(gmpy2.fsum(terms) / len(terms))


def binomial_mass_by_logs(name, function, x, parameters):
    """The binomial's mass, from k log p + (n − k) log(1 − p) and the log of the coefficient."""
    if name != "binom" or function not in ("pdf", "pmf"):
        return {}
    n, p = int(parameters["n"]), float(parameters["p"])
    k = mpq(float(x)) - mpq(float(parameters.get("loc", 0)))
    if k.denominator != 1 or not 0 <= k <= n:
        return 0.0
    k = int(k)
    with sound.bits(160 + n.bit_length()):
        ways = gmpy2.lngamma(n + 1) - gmpy2.lngamma(k + 1) - gmpy2.lngamma(n - k + 1)
        return float(gmpy2.exp(ways + k * gmpy2.log(p) + (n - k) * gmpy2.log1p(-p)))


BUGS: list[Bug] = [
    bug(
        mean_by_way_of_total,
        "univariate",
        "mean",
        "The total of huge values overflows where their mean would not.",
        lambda: [1e307 * (5 + draws(20))],
    ),
    bug(
        sum_from_left_to_right,
        "univariate",
        "sum",
        "Rounding errors pile up in one direction over long data with few distinct values.",
        lambda: [np.where(draws(5000) > 0, 0.1, 0.3)],
    ),
    bug(
        autocorrelation_padded_to_power_of_two,
        "univariate",
        "autocorrelation",
        "A length that is already a power of two gets no padding, so the ends wrap round.",
        lambda: [draws(128)],
    ),
    bug(
        variance_from_runs,
        "univariate",
        "variance",
        "Where the data end in repeats of a value, only one of them is counted.",
        lambda: [np.append(draws(17), np.full(3, 1.5))],
    ),
    bug(
        kurtosis_in_units_of_mean,
        "univariate",
        "excess_kurtosis",
        "Data whose mean is exactly zero, such as contrasts, get NaN.",
        lambda: [np.arange(-5.0, 6.0)],
    ),
    bug(
        skewness_with_symmetry_test,
        "univariate",
        "skewness",
        "Skewed data whose mean is exactly their median, as counts can be, get zero.",
        lambda: [np.array([2.0, 3, 1, 3, 7, 2, 3, 4, 2, 3])],
    ),
    bug(
        sum_tidied_to_zero,
        "univariate",
        "sum",
        "A total that cancels to twelve digits is lost, though it is well above rounding error.",
        lambda: [np.concatenate([1e10 * draws(10), [0.01], -1e10 * draws(10)])],
    ),
    bug(
        sd_of_packed_counts,
        "univariate",
        "sd",
        "The test of width is off by one, so a largest count of 2⁸, 2¹⁶ or 2³² wraps to zero.",
        lambda: [np.arange(1.0, 17.0) ** 2],
    ),
    bug(
        variance_about_single_mean,
        "univariate",
        "variance",
        "The square of the error in a single-precision mean is added to offset data's variance.",
        lambda: [1e5 + draws(20)],
    ),
    bug(
        sd_with_two_accumulators,
        "univariate",
        "sd",
        "Where deviations lie on both sides of 1.5e-154, the smaller ones are left out.",
        lambda: [2e-154 * draws(20)],
    ),
    bug(
        spearman_ranked_by_bits,
        "correlation",
        "spearmans",
        "Negative zero, as rounding a small negative value gives, is not tied with zero.",
        lambda: [np.round(draws(20, 2))],
    ),
    bug(
        anova_with_quick_balance_test,
        "anova",
        "f",
        "Unequal groups are taken to be equal when the first happens to be of the average size.",
        lambda: [draws(18), np.repeat([1, 2, 3], [6, 4, 8])],
    ),
    bug(
        regression_on_distinct_rows,
        "linear",
        "coefficients",
        "Observations that agree in every column and in the response count only once.",
        lambda: [np.column_stack([np.ones(20), np.arange(20) % 4]), np.round(draws(20))],
    ),
    bug(
        pca_by_one_rotation,
        "pca",
        "singular_values",
        "The sign of zero is zero, so two columns of equal norm, such as ranks, are not rotated.",
        lambda: [stats.rankdata(draws(15, 2), axis=0) - 8],
    ),
    bug(
        grouped_variance_about_grand_mean,
        "grouped",
        "variance",
        "One shift serves all groups, so a group of small values loses digits beside a large one.",
        lambda: [draws(20) + 1e10 * (np.arange(20) % 2), np.arange(20) % 2 + 1],
    ),
    bug(
        rolling_variance_in_fixed_buffer,
        "rolling",
        "variance",
        "A window of more than 256 rows, such as a year of days, is silently cut short.",
        lambda: [draws(400), 365],
    ),
    bug(
        ewm_with_closed_form_weight,
        "ewm",
        "mean",
        "The closed form for the total weight cancels when alpha is very small.",
        lambda: [draws(20), 1e-8],
    ),
    bug(
        quantile_with_next_greater,
        "quantiles",
        "quantile",
        "A quantile that falls between tied values is drawn towards the next distinct one.",
        lambda: [np.round(draws(20)), [0.25, 0.5, 0.75]],
    ),
    bug(
        log_cosh_by_softplus,
        "formula",
        "value",
        "The form that is safe from overflow cancels against log 2 when all values are small.",
        lambda: [1e-5 * draws(20)],
        formula="mean(log(cosh(x)))",
    ),
    bug(
        binomial_mass_by_logs,
        "distribution",
        None,
        "Where p is 0 or 1, the certain outcome gets NaN from 0 × log 0.",
        lambda: ["binom", "pdf", 10.0, {"n": 10, "p": 1.0}],
    ),
]
