"""Sound algorithms for every kind of problem, each of which can have a bug planted in it.

A program takes a matrix in its working precision and the name of a bug, and returns its answers.
An array's entry has its index after a space.
"""

import numpy as np
from scipy import linalg, optimize, special, stats

import certify


def unit(x):
    """A power of two near the data's size. Dividing by it is exact, and keeps squares in range."""
    return np.ldexp(x.dtype.type(1), np.frexp(abs(x).max())[1] - 1)


def products(a, b, bug):
    """The sum of the products of the deviations, in two passes."""
    if bug == "textbook formula":
        return (a * b).sum() - a.sum() * b.sum() / len(a)
    return ((a - a.mean()) * (b - b.mean())).sum()


def univariate(data, bug):
    x, size = data[:, 0] / unit(data), unit(data)
    variance = products(x, x, bug) / (len(x) - (bug != "wrong divisor"))
    found = {"mean": x.mean() * size, "sd": np.sqrt(variance) * size}
    found["variance"] = variance * size * size
    if x.min() < x.max():
        d = x - x.mean()
        found["skewness"] = (d**3).mean() / (d**2).mean() ** 1.5
        found["excess_kurtosis"] = (d**4).mean() / (d**2).mean() ** 2 - 3
        found["autocorrelation"] = (d[1:] * d[:-1]).sum() / (d**2).sum()
    return found


def posterior(data, bug):
    found = univariate(data, bug)
    n = len(data)
    return {"mu_mean": found["mean"], "mu_sd": found["sd"] * ((n - 1) / (n * (n - 3))) ** 0.5}


def correlation(data, bug):
    def pearson(a, b):
        return products(a, b, bug) / np.sqrt(products(a, a, bug) * products(b, b, bug))

    a, b = (column / unit(column) for column in data.T[:2])
    covariance = products(a, b, bug) / (len(a) - (bug != "wrong divisor"))
    found = {"covariance_1_2": covariance * unit(data[:, 0]) * unit(data[:, 1])}
    if a.min() < a.max() and b.min() < b.max():
        ranks = (stats.rankdata(column).astype(data.dtype) for column in (a, b))
        found |= {"pearson_1_2": pearson(a, b), "spearman_1_2": pearson(*ranks)}
    return found


def anova(data, bug):
    y = data[:, 0] / unit(data[:, 0])
    if y.min() == y.max():
        return {}
    y = y if bug == "textbook formula" else y - y.mean()
    groups = [y[first::3] for first in range(3)]
    within = sum(products(group, group, bug) for group in groups)
    between = sum(len(group) * (group.mean() - y.mean()) ** 2 for group in groups)
    freedom = len(y) - (0 if bug == "wrong divisor" else 3)
    return {"f": between / 2 / (within / freedom), "r_squared": between / (between + within)}


def linear(data, bug):
    sizes = np.array([unit(column) for column in data.T])
    y, *x = (data / sizes).T
    design = np.column_stack([np.ones_like(y), *x])
    if bug == "textbook formula":
        b = np.linalg.pinv(design.T @ design, 0) @ (design.T @ y)
    else:
        q, r = linalg.qr(design, mode="economic")
        b = linalg.solve_triangular(r, q.T @ y)
    freedom = len(y) - (0 if bug == "wrong divisor" else len(b))
    sd = np.sqrt(((y - design @ b) ** 2).sum() / freedom)
    slopes = {f"b{j}": b[j] * (sizes[0] / sizes[j]) for j in range(1, len(b))}
    return {"b0": b[0] * sizes[0], **slopes, "residual_sd": sd * sizes[0]}


def pca(data, bug):
    size = unit(data)
    centred = np.column_stack([column - column.mean() for column in (data / size).T])
    if bug == "textbook formula":
        squares, vectors = linalg.eigh(centred.T @ centred)
        values, loadings = np.sqrt(abs(squares[::-1])), vectors.T[::-1]
    else:
        _, values, loadings = linalg.svd(centred, full_matrices=False)
    found = {f"singular_value_{i}": value * size for i, value in enumerate(values, 1)}
    found["variance_1"] = values[0] ** 2 / (len(data) - (bug != "wrong divisor")) * size * size
    return found | {f"loading_{i + 1}_{j + 1}": v for (i, j), v in np.ndenumerate(loadings)}


def nonlinear(data, bug):
    y, x = data.T
    limits = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15, "jac": "3-point"}
    fit = optimize.least_squares(lambda b: b[0] * np.exp(-b[1] * x) - y, [2.0, 1.0], **limits)
    sd = np.sqrt(2 * fit.cost / (len(y) - (0 if bug == "wrong divisor" else 2)))
    return {"a": fit.x[0], "b": fit.x[1], "residual_sd": sd}


def distribution(data, bug):
    """The normal's upper tail."""
    x = data[0, 0]
    return {"sf": 1 - special.ndtr(x) if bug == "textbook formula" else special.ndtr(-x)}


def of_samples(samples, bug):
    """The statistics of the last three."""
    found = {}
    for back, x in enumerate(samples[::-1][:3], 1):
        own = univariate(x[:, None], bug)
        found |= {f"{name} {-back}": own[name] for name in ("mean", "variance", "sd")}
    return found


def axis(data, bug):
    return of_samples(list(data.T), bug)


def grouped(data, bug):
    return of_samples([data[first::2, 0] for first in range(2)], bug)


def rolling(data, bug):
    return of_samples(list(np.lib.stride_tricks.sliding_window_view(data[:, 0], 4)), bug)


def ewm(data, bug):
    x, size = data[:, 0] / unit(data[:, 0]), unit(data[:, 0])
    w = (0.75 ** np.arange(len(x))[::-1]).astype(x.dtype)
    w /= w.sum()
    mean = (w * x).sum()
    squares = (
        (w * x * x).sum() - mean**2 if bug == "textbook formula" else (w * (x - mean) ** 2).sum()
    )
    divisor = 1 if bug == "wrong divisor" else 1 - (w * w).sum()
    return {"mean -1": mean * size, "variance -1": squares / divisor * size * size}


def quantiles(data, bug):
    found = np.quantile(
        data[:, 0], QUARTILES, method="hazen" if bug == "wrong divisor" else "linear"
    )
    return {f"quantile {place}": x for place, x in enumerate(found)}


def formula(data, bug):
    """Welch's t."""
    a, b = (data[:, :2] / unit(data[:, :2])).T
    squares = products(a, a, bug) + products(b, b, bug)
    return {
        "value": (a.mean() - b.mean())
        / np.sqrt(squares / len(a) / (len(a) - (bug != "wrong divisor")))
    }


QUARTILES = [0.25, 0.5, 0.75]
WELCH = "(mean(a) - mean(b)) / sqrt((variance(a) + variance(b)) / len(a))"
PROOFS = {
    univariate: lambda data: certify.univariate(data[:, 0]),
    posterior: lambda data: certify.posterior(data[:, 0]),
    correlation: lambda data: certify.correlation(data[:, :2]),
    anova: lambda data: certify.anova(data[:, 0], np.arange(len(data)) % 3),
    linear: lambda data: certify.linear(data[:, 1:], data[:, 0]),
    pca: certify.pca,
    nonlinear: lambda data: certify.nonlinear(
        "y = a*exp(-b*x)", {"y": data[:, 0], "x": data[:, 1]}, {"a": 2, "b": 1}
    ),
    distribution: lambda data: certify.dist("norm", "sf", data[0, 0]),
    axis: lambda data: certify.univariate(data, axis=0),
    grouped: lambda data: certify.grouped(data[:, 0], np.arange(len(data)) % 2),
    rolling: lambda data: certify.rolling(data[:, 0], 4),
    ewm: lambda data: certify.ewm(data[:, 0], 0.25),
    quantiles: lambda data: certify.quantiles(data[:, 0], QUARTILES),
    formula: lambda data: certify.formula(WELCH, {"a": data[:, 0], "b": data[:, 1]}),
}
