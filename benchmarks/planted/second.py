"""Twenty more functions that are right on ordinary data, each with one planted bug."""

import math

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from benchmarks.planted import sound
from benchmarks.planted.sound import Bug, bug, draws


def variance_after_downcast(x):
    """Stores data as singles if that loses nothing, and then answers in their precision."""
    values = sound.exact(x)
    if len(values) < 2:
        return math.nan
    x = sound.present(x)
    variance = sound.squares(values) / (len(values) - 1)
    with np.errstate(over="ignore", under="ignore"):
        fits = (x.astype(np.float32) == x).all()
    return sound.double(sound.rounded(variance, 24) if fits else variance)


def sd_scaled_by_maximum(x):
    """Scales by the largest value, and takes a scale of zero to mean that all are zero."""
    values = sound.exact(x)
    if len(values) < 2:
        return math.nan
    scale = abs(max(values))
    if scale == 0:
        return 0.0
    scaled = [value / scale for value in values]
    return sound.root(sound.squares(scaled) / (len(values) - 1) * scale**2)


def skewness_of_rounding_noise(x):
    """Tests for constant data by whether the deviations from a rounded mean are zero."""
    values = sound.exact(x)
    if values and min(values) == max(values):
        deviation = values[0] - sound.rounded(sound.rounded(sum(values)) / len(values))
        return sound.over_root(deviation**3, deviation**6)
    return sound.skewness(x)


def autocorrelation_by_blocks(x):
    """Adds the lagged products within each block of 512 rows."""
    d = sound.deviations(sound.exact(x))
    blocks = [d[i : i + 512] for i in range(0, len(d), 512)]
    lagged = sum(sound.dot(block[1:], block[:-1]) for block in blocks)
    squares = sound.dot(d, d)
    return sound.double(lagged / squares) if squares else math.nan


def mean_from_byte_counts(x):
    """Tallies each distinct value in a byte."""
    x = sound.present(x)
    if not len(x):
        return math.nan
    levels, counts = np.unique(x, return_counts=True)
    return sound.double(sound.dot(sound.exact(levels), counts.astype(np.uint8).tolist()) / len(x))


def sum_without_subnormals(x):
    """Reads subnormal numbers as zero, as code built for fast arithmetic does."""
    x = sound.present(x)
    return sound.double(sum(sound.exact(x[abs(x) >= np.finfo(float).tiny]), mpq(0)))


def skewness_clipped_to_bound(x):
    """The adjusted skewness, kept within the bound that holds for the plain one."""
    n = len(sound.present(x))
    if n < 3:
        return math.nan
    bound = (n - 2) / math.sqrt(n - 1)
    return float(np.clip(sound.adjusted_skewness(x), -bound, bound))


def sd_with_close_values_equal(x):
    """Takes values that agree to twelve digits to be equal."""
    x = sound.present(x)
    if len(x) > 1 and math.isclose(x.min(), x.max(), rel_tol=1e-12):
        return 0.0
    return sound.sd(x)


def mean_of_regular_grid(x):
    """Takes the middle of the ends if the steps are all the same to within 0.1%."""
    values = sound.exact(x)
    if len(values) > 2:
        step = values[1] - values[0]
        gaps = (values[i] - values[i - 1] for i in range(2, len(values)))
        if all(1000 * abs(gap - step) <= abs(step) for gap in gaps):
            return sound.double((values[0] + values[-1]) / 2)
    return sound.mean(x)


def variance_of_indicator(x):
    """Uses p(1 − p) for data of zeros and ones."""
    x = sound.present(x)
    if len(x) > 1 and np.isin(x, (0, 1)).all():
        share = mpq(int(x.sum()), len(x))
        return sound.double(share * (1 - share))
    return sound.variance(x)


def pearson_snapped_to_one(matrix):
    """Tidies a correlation within 1e-10 of ±1."""
    found = sound.pearsons(matrix)
    return np.where(abs(found) > 1 - 1e-10, np.sign(found), found)


def anova_within_by_subtraction(y, groups):
    """F, with the sum of squares within groups as the total less that between them."""
    samples = sound.split(y, groups)
    between, within = sound.anova_sums(samples)
    within = sound.rounded(between + within) - sound.rounded(between)
    return sound.f_ratio(between, within, len(samples), len(y))


def regression_with_pivots_misplaced(design, y):
    """Puts the largest columns first if their sizes differ a thousandfold, then reorders."""
    design = np.asarray(design, dtype=float)
    sizes = abs(design).max(axis=0)
    order = np.arange(len(sizes))
    if sizes.max() / 1000 > sizes.min():
        order = np.argsort(-sizes, kind="stable")
    return sound.least_squares(design[:, order], y)[order]


def axis_found_by_length(matrix, axis):
    """Each sd along an axis, which is identified by its length."""
    matrix = np.asarray(matrix, dtype=float)
    axis = matrix.shape.index(matrix.shape[axis])
    return np.apply_along_axis(sound.sd, axis, matrix)


def grouped_sd_counting_missing(x, groups):
    """Each group's sd, with a divisor from its number of rows."""
    found = []
    for sample in sound.split(x, groups):
        values = sound.exact(sample)
        enough = len(values) > 1
        found.append(sound.root(sound.squares(values) / (len(sample) - 1)) if enough else math.nan)
    return np.array(found)


def rolling_variance_with_run_count(x, window, min_periods=None):
    """Counts repeats of the last value, so as to give a constant window exactly zero."""
    found = sound.rolling_variance(x, window, min_periods)
    repeats = 0
    for i in range(1, len(x)):
        repeats = repeats + 1 if x[i] == x[i - 1] else 0
        if repeats and repeats + 2 >= window and not math.isnan(found[i]):
            found[i] = 0.0
    return found


def ewm_with_truncated_weights(x, alpha):
    """Forgets a value once its weight is under 1e-18 of the newest one's."""
    x = np.asarray(x, dtype=float).tolist()
    found, last, oldest = [], math.nan, 0
    fading = -math.log1p(-alpha) if alpha < 1 else math.inf
    with sound.bits(2300):
        decay, total, weight = 1 - mpq(float(alpha)), mpfr(0), mpfr(0)
        faded = {}
        for i, value in enumerate(x):
            total, weight = total * decay, weight * decay
            if not math.isnan(value):
                while oldest < i and (i - oldest) * fading > math.log(1e18):
                    if not math.isnan(x[oldest]):
                        if (age := i - oldest) not in faded:
                            faded[age] = mpfr(decay) ** age
                        total, weight = total - faded[age] * x[oldest], weight - faded[age]
                    oldest += 1
                total, weight = total + value, weight + 1
                last = float(mpfr(total, 120) / mpfr(weight, 120))
            found.append(last)
    return np.array(found)


def quantile_sorted_on_short_keys(x, q):
    """Sorts on keys of 24 significant bits."""
    x = sound.present(x)
    fractions, exponents = np.frexp(x)
    with np.errstate(under="ignore"):
        keys = np.ldexp(np.trunc(fractions * 2**24) / 2**24, exponents)
    return sound.quantiles_of_sorted(x[np.argsort(keys, kind="stable")], q)


def softplus_with_early_cutoff(x):
    """The mean of log(1 + exp(x)), which is taken to be x itself above 20."""
    x = sound.present(x).tolist()
    with sound.bits(80):
        terms = [mpfr(value) if value > 20 else gmpy2.log1p(gmpy2.exp(value)) for value in x]
        return float(gmpy2.fsum(terms) / len(x))


def poisson_mass_by_stirling(name, function, x, parameters):
    """The Poisson's mass, with a short Stirling series where k! is beyond a double."""
    if name != "poisson" or function not in ("pdf", "pmf"):
        return {}
    with sound.bits(1200):
        k, mu = mpfr(float(x)) - float(parameters.get("loc", 0)), mpfr(float(parameters["mu"]))
        if k < 0 or not k.is_integer():
            return 0.0
        if mu == 0:
            return float(k == 0)
        if k > 170:
            log_factorial = k * gmpy2.log(k) - k + gmpy2.log(2 * gmpy2.const_pi() * k) / 2
            log_factorial += 1 / (12 * k)
        else:
            log_factorial = gmpy2.log(math.factorial(int(k)))
        return float(gmpy2.exp(k * gmpy2.log(mu) - mu - log_factorial))


BUGS: list[Bug] = [
    bug(
        variance_after_downcast,
        "univariate",
        "variance",
        "Data that singles can hold, such as counts, get a variance in single precision.",
        lambda: [np.round(10 * draws(20))],
    ),
    bug(
        sd_scaled_by_maximum,
        "univariate",
        "sd",
        "The scale is not the largest size but the largest value, so data up to zero get no sd.",
        lambda: [np.minimum(draws(20), 0)],
    ),
    bug(
        skewness_of_rounding_noise,
        "univariate",
        "skewness",
        "Constant data whose mean is rounded off their value get a skewness of ±1, and not NaN.",
        lambda: [np.full(12, 0.1)],
    ),
    bug(
        autocorrelation_by_blocks,
        "univariate",
        "autocorrelation",
        "The product of the two rows on either side of a block's end is lost.",
        lambda: [draws(600)],
    ),
    bug(
        mean_from_byte_counts,
        "univariate",
        "mean",
        "The count of a value that occurs 256 times or more wraps round.",
        lambda: [np.round(3 + draws(1000))],
    ),
    bug(
        sum_without_subnormals,
        "univariate",
        "sum",
        "Subnormal values are flushed to zero, even where they matter to the sum.",
        lambda: [1e-308 * abs(draws(30))],
    ),
    bug(
        skewness_clipped_to_bound,
        "univariate",
        "adjusted_skewness",
        "The wrong bound cuts the skewness of very short data, or of data with one far outlier.",
        lambda: [np.append(draws(19), 100)],
    ),
    bug(
        sd_with_close_values_equal,
        "univariate",
        "sd",
        "A relative tolerance calls data constant that vary in their thirteenth digit.",
        lambda: [1e13 + draws(20)],
    ),
    bug(
        mean_of_regular_grid,
        "univariate",
        "mean",
        "Nearly even steps, as of a clock with jitter, are taken to be exactly even.",
        lambda: [np.arange(20) + 1e-5 * draws(20)],
    ),
    bug(
        variance_of_indicator,
        "univariate",
        "variance",
        "The short cut for zeros and ones divides by n, and not by n − 1.",
        lambda: [(draws(20) > 0).astype(float)],
    ),
    bug(
        pearson_snapped_to_one,
        "correlation",
        "pearsons",
        "A nearly perfect correlation is reported as perfect.",
        lambda: [draws(20, 2) @ [[1, 1], [0, 5e-6]]],
    ),
    bug(
        anova_within_by_subtraction,
        "anova",
        "f",
        "The sum of squares within groups cancels when the groups are far apart.",
        lambda: [draws(18) + 1e6 * (np.arange(18) % 3), np.arange(18) % 3 + 1],
    ),
    bug(
        regression_with_pivots_misplaced,
        "linear",
        "coefficients",
        "The pivoting of badly scaled columns is undone by the permutation, and not its inverse.",
        lambda: [np.column_stack([np.ones(20), draws(20, 2) * [1e5, 10]]), draws(60)[40:]],
    ),
    bug(
        axis_found_by_length,
        "axis",
        "sd",
        "A square matrix is always reduced along its first axis.",
        lambda: [draws(5, 5), 1],
    ),
    bug(
        grouped_sd_counting_missing,
        "grouped",
        "sd",
        "Missing values are left out of a group's sums, but not out of its divisor.",
        lambda: [np.append(draws(19), math.nan), np.arange(20) % 2 + 1],
    ),
    bug(
        rolling_variance_with_run_count,
        "rolling",
        "variance",
        "A run of equal values that is one row short of the window is given no variance.",
        lambda: [np.append(draws(10), np.full(6, 1.5)), 5],
    ),
    bug(
        ewm_with_truncated_weights,
        "ewm",
        "mean",
        "Small weights are cut off, so a huge value is forgotten while it still matters.",
        lambda: [np.append(1e12, draws(80)), 0.5],
    ),
    bug(
        quantile_sorted_on_short_keys,
        "quantiles",
        "quantile",
        "Values that agree to seven digits are left in the order in which they came.",
        lambda: [1e9 + 10 + draws(20), [0.25, 0.5, 0.75]],
    ),
    bug(
        softplus_with_early_cutoff,
        "formula",
        "value",
        "A cut-off that suits singles loses digits for values from 20 to about 30.",
        lambda: [np.append(draws(9), 21.0)],
        formula="mean(log1p(exp(x)))",
    ),
    bug(
        poisson_mass_by_stirling,
        "distribution",
        None,
        "Stirling's series is too short for counts from 171 to a few thousand.",
        lambda: ["poisson", "pdf", 200.0, {"mu": 190.0}],
    ),
]
