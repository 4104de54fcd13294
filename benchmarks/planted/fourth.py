"""Twenty statistics, each with one planted bug of a sort that real libraries have had."""

import math

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from benchmarks.planted import sound
from benchmarks.planted.sound import Bug, bug, draws


def kurtosis_with_noise_floor(x):
    """Takes a sum of squares under 1e-14 for rounding noise, whatever the units."""
    values = sound.exact(x)
    s2, s4 = sound.central_sums(values, 2, 4)
    if s2 == 0:
        return math.nan
    if s2 < 1e-14:
        return 0.0
    return sound.double(len(values) * s4 / s2**2 - 3)


def skewness_needing_four(x):
    """Has the kurtosis's check of the sample size, though three values are enough."""
    return sound.adjusted_skewness(x) if len(sound.present(x)) >= 4 else math.nan


def kurtosis_with_int32_count(x):
    """Forms (n - 1)(n - 2)(n - 3) in 32 bits, which wrap from 1,293 rows on."""
    values = sound.exact(x)
    n = len(values)
    s2, s4 = sound.central_sums(values, 2, 4)
    divisor = ((n - 1) * (n - 2) * (n - 3) + 2**31) % 2**32 - 2**31
    if n < 4 or s2 == 0 or divisor == 0:
        return math.nan
    leading = n * (n + 1) * s4 / (s2 / (n - 1)) ** 2 / divisor
    return sound.double(leading - mpq(3 * (n - 1) ** 2, (n - 2) * (n - 3)))


def mean_with_int64_total(x):
    """Adds whole numbers as 64-bit integers if each fits, though their total may not."""
    x = sound.present(x)
    if len(x) and np.all(x == np.floor(x)) and np.all(np.abs(x) < 2.0**63):
        return int(x.astype(np.int64).sum()) / len(x)
    return sound.mean(x)


def variance_skipping_lone_block(x):
    """Merges blocks of 512 rows, and skips a last block too short to have a variance."""
    values = sound.exact(x)
    n, middle, squares = 0, mpq(0), mpq(0)
    for start in range(0, len(values), 512):
        block = values[start : start + 512]
        if len(block) < 2:
            continue
        step, share = sound.centre(block) - middle, mpq(len(block), n + len(block))
        squares += sound.squares(block) + step * step * n * share
        n, middle = n + len(block), middle + step * share
    return sound.double(squares / (n - 1)) if n else math.nan


def variance_of_stored_entries(x):
    """Goes sparse when over nine values in ten are zero, and forgets the zeros' deviations."""
    values = sound.exact(x)
    n = len(values)
    if n < 2 or 10 * sum(value != 0 for value in values) >= n:
        return sound.variance(x)
    middle = sound.centre(values)
    stored = [value - middle for value in values if value != 0]
    return sound.double(sound.dot(stored, stored) / (n - 1))


def sd_scaled_by_maximum(x):
    """Takes |max x| for max |x| as its scale, so data whose largest value is 0 seem all zero."""
    x = sound.present(x)
    if len(x) > 1 and abs(x.max()) == 0:
        return 0.0
    return sound.sd(x)


def variance_shifted_by_first(x):
    """Makes one pass about the first value, which cancels if that is a long sample's outlier."""
    values = sound.exact(x)
    n = len(values)
    if n < 2:
        return math.nan
    shifted = [value - values[0] for value in values]
    raw = sound.rounded(sound.dot(shifted, shifted))
    correction = sound.rounded(n * sound.centre(shifted) ** 2)
    return sound.double((raw - correction) / (n - 1))


def sd_after_downcast(x):
    """Stores fractional data as singles if that loses nothing, and then keeps to 24 bits."""
    x = sound.present(x)
    found = sound.sd(x)
    with np.errstate(over="ignore", under="ignore"):
        fits = np.all(x.astype(np.float32) == x)
    if fits and np.any(x != np.floor(x)) and math.isfinite(found):
        return sound.double(sound.rounded(mpq(found), 24))
    return found


def spearman_by_bit_pattern(matrix):
    """Ranks by the bits of each double, so that -0.0 and 0.0 do not tie."""
    ranks = []
    for column in np.asarray(matrix, dtype=float).T:
        pattern = column.copy().view(np.int64)
        keys = np.where(pattern < 0, pattern ^ np.iinfo(np.int64).max, pattern)
        _, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
        ranks.append((np.cumsum(counts) - (counts - 1) / 2)[places])
    return sound.pearsons(np.column_stack(ranks))


def anova_without_singletons(y, groups):
    """Drops a group of one, which has no variance but still counts between the groups."""
    samples = [sample for sample in sound.split(y, groups) if len(sample) > 1]
    return sound.f_ratio(*sound.anova_sums(samples), len(samples), sum(map(len, samples)))


def fit_dropping_small_columns(design, y):
    """Gives 0 to a column under 1e-10 of the largest in norm, though only its units are small."""
    design = np.asarray(design, dtype=float)
    found = sound.least_squares(design, y)
    sizes = [sound.dot(column, column) for column in map(sound.exact, design.T)]
    kept = np.array([size * 10**20 >= max(sizes) for size in sizes])
    if not kept.all() and not np.isnan(found).any():
        found[~kept] = 0.0
        found[kept] = sound.least_squares(design[:, kept], y)
    return found


def pca_by_gram_when_tall(matrix):
    """Uses the eigenvalues of X'X from 50 rows a column on, which loses small singular values."""
    matrix = np.asarray(matrix, dtype=float)
    exponent = math.frexp(np.abs(matrix).max())[1]
    with np.errstate(over="ignore", under="ignore"):
        scaled = np.ldexp(matrix, -exponent)
        if len(scaled) >= 50 * scaled.shape[1]:
            gram = [[math.fsum(a * b) for a in scaled.T] for b in scaled.T]
            found = np.sqrt(np.maximum(np.linalg.eigvalsh(gram)[::-1], 0))
        else:
            found = np.linalg.svd(scaled, compute_uv=False)
        return np.ldexp(found, exponent)


def sd_about_grand_mean(matrix, axis):
    """Shifts every slice by the mean of the whole array, which rounds the small slices away."""
    values = sound.exact(matrix)
    shift = sound.rounded(sound.centre(values)) if values else 0

    def of_slice(x):
        shifted = [sound.rounded(value - shift) for value in sound.exact(x)]
        n = len(shifted)
        return sound.root(sound.squares(shifted) / (n - 1)) if n > 1 else math.nan

    return np.apply_along_axis(of_slice, axis, np.asarray(matrix, dtype=float))


def grouped_sd_with_byte_codes(x, groups):
    """Keeps each group's code in a byte, so the 257th group is pooled with the first."""
    x = np.asarray(x, dtype=float)
    labels, codes = np.unique(groups, return_inverse=True)
    codes, wanted = codes.astype(np.uint8), np.arange(len(labels)).astype(np.uint8)
    by_code = {code: sound.sd(x[codes == code]) for code in np.unique(codes)}
    return np.array([by_code[code] for code in wanted])


def rolling_variance_flat_too_soon(x, window):
    """Gives 0 for a window of repeats, but one row before the last other value has left it."""
    found, run = sound.rolling_variance(x, window), 1
    for i in range(1, len(x)):
        run = run + 1 if x[i] == x[i - 1] else 1
        if run > 1 and run >= window - 1 and not math.isnan(found[i]):
            found[i] = 0.0
    return found


def ewm_with_growing_weights(x, alpha):
    """Grows the new weights instead of shrinking the old, until their total overflows."""
    found = sound.ewm_mean(x, alpha)
    if alpha < 1:
        with np.errstate(over="ignore"):
            totals = np.cumsum((1 / (1 - float(alpha))) ** np.arange(len(found)))
        found[np.isinf(totals)] = math.nan
    return found


def quantiles_trusting_monotone(x, q):
    """Skips the sort for monotone data, even if they descend."""
    x = sound.present(x)
    if len(x) == 0:
        return np.full(np.shape(q), math.nan)[()]
    monotone = np.all(x[1:] >= x[:-1]) or np.all(x[1:] <= x[:-1])
    return sound.quantiles_of_sorted(x if monotone else np.sort(x), q)


def logsumexp_with_one_maximum(x):
    """Masks out every copy of the maximum for log1p, and adds just one back."""
    values = sound.present(x).tolist()
    top = max(values)
    with sound.bits(200):
        rest = sum((gmpy2.exp(mpfr(value) - top) for value in values if value != top), mpfr(0))
        return float(top + gmpy2.log1p(rest))


def normal_tail_by_short_series(name, function, x, parameters):
    """Beyond 20 standard deviations, stops the series for a normal tail after four terms."""
    if name != "norm" or function not in ("cdf", "sf", "logcdf", "logsf"):
        return {}
    loc, scale = float(parameters.get("loc", 0)), float(parameters.get("scale", 1))
    if not scale > 0:
        return math.nan
    with sound.bits(200):
        z = (mpfr(float(x)) - loc) / scale
        if abs(z) > 20:
            series = 1 - 1 / z**2 + 3 / z**4 - 15 / z**6
            log_tail = gmpy2.log(series / abs(z) / gmpy2.sqrt(2 * gmpy2.const_pi())) - z * z / 2
        else:
            log_tail = gmpy2.log(gmpy2.erfc(abs(z) / gmpy2.sqrt(2)) / 2)
        in_tail = (z > 0) == function.endswith("sf")
        log_p = log_tail if in_tail else gmpy2.log1p(-gmpy2.exp(log_tail))
        return float(log_p if function.startswith("log") else gmpy2.exp(log_p))


def nearly_collinear(rows):
    """Two centred columns that differ in the ninth digit."""
    matrix = draws(rows, 2) @ np.array([[1, 1], [0, 1e-9]])
    return matrix - matrix.mean(axis=0)


BUGS: list[Bug] = [
    bug(
        kurtosis_with_noise_floor,
        "univariate",
        "excess_kurtosis",
        "an absolute floor on the sum of squares",
        lambda: [draws(20) * 1e-9],
    ),
    bug(
        skewness_needing_four,
        "univariate",
        "adjusted_skewness",
        "NaN for three values",
        lambda: [draws(3)],
    ),
    bug(
        kurtosis_with_int32_count,
        "univariate",
        "adjusted_excess_kurtosis",
        "a product of counts overflows 32 bits",
        lambda: [draws(1500)],
    ),
    bug(
        mean_with_int64_total,
        "univariate",
        "mean",
        "a total of whole numbers, such as times in nanoseconds, overflows 64 bits",
        lambda: [1.7e18 + 1e9 * np.arange(12)],
    ),
    bug(
        variance_skipping_lone_block,
        "univariate",
        "variance",
        "a last block of one row is lost",
        lambda: [draws(1025)],
    ),
    bug(
        variance_of_stored_entries,
        "univariate",
        "variance",
        "the zeros of sparse data add nothing to the sum of squares",
        lambda: [np.where(np.arange(60) % 20 == 7, draws(60), 0.0)],
    ),
    bug(
        sd_scaled_by_maximum,
        "univariate",
        "sd",
        "0 for data whose largest value is 0",
        lambda: [draws(20) - draws(20).max()],
    ),
    bug(
        variance_shifted_by_first,
        "univariate",
        "variance",
        "cancellation when a long sample starts with an outlier",
        lambda: [np.append(1e6, draws(5000))],
    ),
    bug(
        sd_after_downcast,
        "univariate",
        "sd",
        "single precision for fractional data that fit in singles",
        lambda: [draws(20).astype(np.float32).astype(float)],
    ),
    bug(
        spearman_by_bit_pattern,
        "correlation",
        "spearmans",
        "zeros of opposite signs are ranked apart",
        lambda: [np.round(draws(20, 2))],
    ),
    bug(
        anova_without_singletons,
        "anova",
        "f",
        "a group of one is dropped",
        lambda: [draws(13), np.repeat([1, 2, 3], [6, 6, 1])],
    ),
    bug(
        fit_dropping_small_columns,
        "linear",
        "coefficients",
        "a column in small units is taken for zero",
        lambda: [np.column_stack([np.ones(20), draws(20, 3)[:, :2] * [1e6, 1e-6]]), draws(20)],
    ),
    bug(
        pca_by_gram_when_tall,
        "pca",
        "singular_values",
        "the condition number of a tall matrix is squared",
        lambda: [nearly_collinear(200)],
    ),
    bug(
        sd_about_grand_mean,
        "axis",
        "sd",
        "one shift for slices of different sizes",
        lambda: [draws(12, 3) + np.array([0, 0, 1e9]), 0],
    ),
    bug(
        grouped_sd_with_byte_codes,
        "grouped",
        "sd",
        "the codes of over 256 groups collide",
        lambda: [draws(900), np.arange(900) % 300 + 1],
    ),
    bug(
        rolling_variance_flat_too_soon,
        "rolling",
        "variance",
        "a run of repeats is taken to fill the window one row early",
        lambda: [np.append(draws(10), np.full(6, 2.5)), 5],
    ),
    bug(
        ewm_with_growing_weights,
        "ewm",
        "mean",
        "the weights of a long series overflow",
        lambda: [draws(1100), 0.5],
    ),
    bug(
        quantiles_trusting_monotone,
        "quantiles",
        "quantile",
        "descending data are taken as sorted",
        lambda: [np.sort(draws(20))[::-1], [0.25, 0.9]],
    ),
    bug(
        logsumexp_with_one_maximum,
        "formula",
        "value",
        "a tied maximum is counted once",
        lambda: [np.minimum(draws(20), 0.5)],
        formula="log(sum(exp(x)))",
    ),
    bug(
        normal_tail_by_short_series,
        "distribution",
        None,
        "too few terms of the asymptotic series for a far normal tail",
        lambda: ["norm", "sf", 22.0, {}],
    ),
]
