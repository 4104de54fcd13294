"""Every statistic again, in mpmath's floating point. Nothing here comes from the solvers.

Deviations replace power sums, Gram-Schmidt the normal equations, an SVD the characteristic
polynomial, continued fractions the tails' series, and differences the exact derivatives.
"""

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

from certify.release.second_formula import compiled_residual
from certify.release.second_tails import distribution_value, f_tail, posterior_summaries

Real = Any
Vector = list[Real]
Found = dict[str, Real]


@dataclass
class Problem:
    mp: Any
    stated: Mapping[str, Any]
    texts: Sequence[Sequence[str]]
    groups: Sequence[str]
    weight_texts: Sequence[str]
    near: Callable[[str], str]

    @property
    def columns(self) -> list[Vector]:
        return [list(map(self.mp.mpf, column)) for column in self.texts]

    @property
    def weights(self) -> Vector:
        return list(map(self.mp.mpf, self.weight_texts or ["1"] * len(self.texts[0])))

    @property
    def count(self) -> Real:
        counted = self.stated.get("weight_kind") == "frequency"
        return self.mp.fsum(self.weights) if counted else self.mp.mpf(len(self.texts[0]))

    def ratio(self, top: Real, bottom: Real) -> Real:
        return top / bottom if bottom else self.mp.inf

    def deviations(self, x: Vector) -> Vector:
        mean = self.mp.fdot(self.weights, x) / self.mp.fsum(self.weights)
        return [value - mean for value in x]


def _univariate(p: Problem) -> Found:
    mp, (x,), w = p.mp, p.columns, p.weights
    n, d = mp.fsum(w), p.deviations(x)
    m2, m3, m4 = (mp.fdot(w, [value**k for value in d]) / n for k in (2, 3, 4))
    variance = p.ratio(
        m2 * n, n - (mp.fdot(w, w) / n if p.stated.get("weight_kind") == "precision" else 1)
    )
    g1, g2 = p.ratio(m3, m2**1.5), p.ratio(m4, m2**2) - 3
    return {
        "mean": mp.fdot(w, x) / n,
        "variance": variance,
        "sd": mp.sqrt(variance),
        "autocorrelation": p.ratio(mp.fdot(d[1:], d[:-1]), m2 * n),
        "population_variance": m2,
        "population_sd": mp.sqrt(m2),
        "skewness": g1,
        "excess_kurtosis": g2,
        "adjusted_skewness": p.ratio(g1 * mp.sqrt(n * (n - 1)), n - 2),
        "adjusted_excess_kurtosis": p.ratio(((n + 1) * g2 + 6) * (n - 1), (n - 2) * (n - 3)),
    }


def _correlation(p: Problem) -> Found:
    def ranks(x: Vector) -> Vector:
        order = sorted(x)
        return [p.mp.mpf(bisect_left(order, value) + bisect_right(order, value)) for value in x]

    found, plain = {}, list(map(p.deviations, p.columns))
    ranked = [p.deviations(ranks(x)) for x in p.columns]
    for i, j in combinations_with_replacement(range(len(plain)), 2):
        found[f"covariance_{i + 1}_{j + 1}"] = p.ratio(p.mp.fdot(plain[i], plain[j]), p.count - 1)
        for name, d in (("pearson", plain), ("spearman", ranked)):
            found[f"{name}_{i + 1}_{j + 1}"] = p.ratio(
                p.mp.fdot(d[i], d[j]), p.mp.norm(d[i]) * p.mp.norm(d[j])
            )
    return found


def _anova(p: Problem) -> Found:
    members: dict[str, Vector] = {}
    for group, deviation in zip(p.groups, p.deviations(p.columns[0]), strict=True):
        members.setdefault(group, []).append(deviation)
    means = [(p.mp.fsum(values) / len(values), values) for values in members.values()]
    between = p.mp.fsum(len(values) * mean**2 for mean, values in means)
    within = p.mp.fsum((value - mean) ** 2 for mean, values in means for value in values)
    table = _table(p, between, len(means) - 1, within, p.count - len(means))
    names = {"ss_within": "rss", "ss_between": "ss_regression"}
    names |= {
        f"{x}_{a}": f"{x}_{b}"
        for x in ("ms", "df")
        for a, b in (("between", "regression"), ("within", "residual"))
    }
    return table | {name: table[same] for name, same in names.items()}


def _linear(p: Problem) -> Found:
    mp, (y, *predictors), intercept = p.mp, p.columns, p.stated["intercept"]
    powers = [[v**k for v in x] for x in predictors for k in range(1, p.stated["degree"] + 1)]
    design = [[mp.one] * len(y)] * intercept + powers
    roots = list(map(mp.sqrt, p.weights))
    b, spreads, residuals = _least_squares(mp, [_times(roots, x) for x in design], _times(roots, y))
    rss, variation = mp.norm(residuals) ** 2, _times(roots, p.deviations(y) if intercept else y)
    explained = mp.norm(list(map(operator.sub, variation, residuals))) ** 2
    freedom = max(p.count - len(b), 0)
    found = _table(p, explained, len(b) - intercept, rss, freedom)
    for j, (value, spread) in enumerate(zip(b, spreads, strict=True), 1 - intercept):
        error = found["residual_sd"] * spread
        found |= {
            f"b{j}": value,
            f"se_b{j}": error,
            f"p_b{j}": f_tail(mp, p.ratio(value, error) ** 2, 1, freedom),
        }
    return found


def _nonlinear(p: Problem) -> Found:
    """Newton's method with one Hessian, at twice the precision that the differences will leave."""
    mp, names = p.mp, list(p.stated["starts"][0])
    wanted = mp.dps
    with mp.workdps(2 * wanted):
        residual = compiled_residual(mp, p.stated["model"], [*names, *p.stated["columns"]])
        rows, roots = list(zip(*p.columns, strict=True)), list(map(mp.sqrt, p.weights))
        b = mp.matrix([mp.mpf(p.near(name)) for name in names])
        scales = [max(abs(value), mp.mpf(10) ** -20) for value in b]

        def moved(at: Any, j: int, step: Real) -> Any:
            return at + mp.matrix([step * scale * (k == j) for k, scale in enumerate(scales)])

        def linearised(at: Any) -> tuple[Vector, list[Vector]]:
            def residuals(point: Any) -> Vector:
                return _times(roots, [residual([*point, *row]) for row in rows])

            r, h = residuals(at), mp.mpf(10) ** -wanted
            return r, [
                [(a - c) / (h * s) for a, c in zip(residuals(moved(at, j, h)), r, strict=True)]
                for j, s in enumerate(scales)
            ]

        def gradient(at: Any) -> Any:
            r, jacobian = linearised(at)
            return mp.matrix(
                [mp.fdot(r, column) * s for column, s in zip(jacobian, scales, strict=True)]
            )

        g, h = gradient(b), mp.mpf(10) ** (-wanted // 2)
        inverse = (
            mp.matrix([list((gradient(moved(b, j, h)) - g) / h) for j in range(len(names))]).T ** -1
        )
        for _ in range(20 + wanted // 4):
            step = inverse * g
            b -= mp.matrix(_times(scales, list(step)))
            if mp.norm(step) < mp.mpf(10) ** (20 - wanted):
                break
            g = gradient(b)
        r, jacobian = linearised(b)
        freedom = max(p.count - len(names), 0)
        sd = mp.sqrt(p.ratio(mp.fdot(r, r), freedom))
        errors = {
            f"se_{n}": sd * spread
            for n, spread in zip(names, _least_squares(mp, jacobian, r)[1], strict=False)
        }
        return (
            dict(zip(names, b, strict=True))
            | errors
            | {"rss": mp.fdot(r, r), "residual_sd": sd, "df_residual": freedom}
        )


def _pca(p: Problem) -> Found:
    columns = list(map(p.deviations, p.columns)) if p.stated["center"] else p.columns
    vectors, values, _ = p.mp.svd_r(p.mp.matrix(columns))
    found: Found = {}
    for i, value in enumerate(values, 1):
        found |= {f"singular_value_{i}": value, f"variance_{i}": p.ratio(value**2, p.count - 1)}
        found |= {f"loading_{i}_{j + 1}": vectors[j, i - 1] for j in range(len(columns))}
    return found


def _table(p: Problem, explained: Real, df_explained: int, rss: Real, freedom: Real) -> Found:
    top, bottom = p.ratio(explained, df_explained), p.ratio(rss, freedom)
    return {
        "ss_regression": explained,
        "ms_regression": top,
        "df_regression": df_explained,
        "rss": rss,
        "ms_residual": bottom,
        "df_residual": freedom,
        "residual_sd": p.mp.sqrt(bottom),
        "r_squared": p.ratio(explained, explained + rss),
        "f": p.ratio(top, bottom),
        "p_value": f_tail(p.mp, p.ratio(top, bottom), df_explained, freedom),
    }


def _times(a: Vector, b: Vector) -> Vector:
    return list(map(operator.mul, a, b))


def _least_squares(mp: Any, columns: list[Vector], y: Vector) -> tuple[Vector, Vector, Vector]:
    """The coefficients, the square roots of the diagonal of (XᵀX)⁻¹, and the residuals.

    A column that the earlier ones explain is left out.
    """
    axes: list[Vector] = []
    triangle: list[Vector] = []
    for column in [*columns, y]:
        left, shares = column, []
        for axis in axes:
            shares.append(mp.fdot(axis, left))
            left = [value - shares[-1] * a for value, a in zip(left, axis, strict=True)]
        if column is not y and (size := mp.norm(left)) > mp.norm(column) * mp.eps**0.75:
            axes.append([value / size for value in left])
            triangle.append([*shares, size])
    inverse: list[Vector] = []  # the columns of R⁻¹
    for k, column in enumerate(triangle):
        above = [
            -mp.fsum(inverse[m][i] * column[m] for m in range(i, k)) / column[k] for i in range(k)
        ]
        inverse.append([*above, 1 / column[k]])
    rows = [[inverse[k][i] for k in range(i, len(axes))] for i in range(len(axes))]
    return (
        [mp.fdot(row, shares[i:]) for i, row in enumerate(rows)],
        [mp.norm(row) for row in rows],
        left,
    )


def _posterior(p: Problem) -> Found:
    (x,) = p.columns
    squares = p.mp.fsum(d**2 for d in p.deviations(x))
    return posterior_summaries(p.mp, len(x), p.mp.fsum(x) / len(x), squares)


def _distribution(p: Problem) -> Found:
    numbers = {name: column[0] for name, column in zip(p.stated["columns"], p.columns, strict=True)}
    function = p.stated["function"]
    near = p.mp.mpf(p.near(function))
    return {function: distribution_value(p.mp, p.stated["distribution"], function, numbers, near)}


OPINIONS: dict[str, Callable[[Problem], Found]] = {
    "univariate": _univariate,
    "correlation": _correlation,
    "anova": _anova,
    "linear": _linear,
    "nonlinear": _nonlinear,
    "pca": _pca,
    "posterior": _posterior,
    "distribution": _distribution,
}
