"""K against finite differences of the proved values, for every quantity of every kind."""

import math

import numpy as np
import pytest

from certify.scoring.measures import condition, root_mean_square
from certify.solving import solve
from tests.samples import (
    ETA,
    STEP,
    anova,
    correlation,
    fraction,
    k_by_differences,
    k_of,
    linear,
    nonlinear,
    nudged,
    pca,
    univariate,
    weighted,
)

Y = ["10.3", "11.9", "12.4", "15.1", "15.2", "19.7"]
X = ["1", "1.5", "2.25", "3", "4.5", "5"]
Z = [7, -2, 3, 3, 0, 11]

DATASETS = {
    "univariate": univariate(Y),
    "anova": anova(Y, "aabcbc"),
    "line": linear(y=Y, x=X),
    "cubic": linear(y=Y, x=X, degree=3),
    "two predictors": linear(y=Y, x=X, z=Z),
    "no intercept": linear(y=Y, x=X, degree=2, intercept=False),
    "nonlinear": nonlinear("y = a*exp(b*x) + c*z*b", {"a": 9, "b": "0.1", "c": 0}, y=Y, x=X, z=Z),
    "correlation": correlation(y=Y, x=X),
    "pca": pca(list(zip(Y, X, Z, strict=True))),
    "uncentred pca": pca(list(zip(Y, X, Z, strict=True)), center=False),
    "wide pca": pca([Y[:4], X[:4]], center=False),
    "transformed": nonlinear("log(y) = a*x^b", {"a": 2, "b": "0.1"}, y=Y, x=X),
}
DATASETS |= {
    f"{case}, {kind} weights": weighted(DATASETS[case], [1, 3, 2, "0.5", 7, 1], kind)
    for case in ("univariate", "two predictors", "nonlinear")
    for kind in ("frequency", "precision")
}


@pytest.mark.parametrize("case", DATASETS)
def test_k_matches_finite_differences(case):
    certificate = solve(DATASETS[case])
    for name, expected in k_by_differences(DATASETS[case]).items():
        assert k_of(certificate, name, version=1) == pytest.approx(expected, rel=1e-6), name


@pytest.mark.parametrize("case", ["pca", "uncentred pca", "wide pca"])
def test_k_of_a_pca_is_relative_to_the_whole_matrix(case):
    dataset = DATASETS[case]
    solution, moved = solve(dataset), [m for name in dataset.columns for m in nudged(dataset, name)]
    size = math.hypot(*(float(x) for column in dataset.columns.values() for x in column))
    for name in solution.values:
        value = fraction(solution[name])
        slope = math.hypot(*(float((fraction(each[name]) - value) / STEP) for each in moved))
        change = 3 * (size * slope + 1) if name.startswith("loading") else size * slope
        expected = abs(float(value)) + change
        assert k_of(solution, name) == pytest.approx(expected, rel=1e-6), name


def test_k_over_s_tends_to_the_mean_over_s():
    certificate = solve(univariate([10**9 + i % 2 for i in range(1000)]))
    assert k_of(certificate, "sd") == pytest.approx(1e9, rel=1e-3)


def test_k_does_not_depend_on_a_predictors_units():
    scaled = solve(linear(y=Y, x=[f"{x}e-200" for x in X], degree=3))
    assert k_of(scaled, "rss") == pytest.approx(k_of(solve(DATASETS["cubic"]), "rss"))


def test_without_a_derivative_k_bounds_the_change():
    constant = solve(univariate([3] * 4))
    moved = solve(univariate([str(3 + ETA * 3 * sign) for sign in (1, -1, 1, -1)]))  # by η ‖x‖
    for name in ("sd", "variance"):
        assert k_of(constant, name) * 2.0**-52 == pytest.approx(
            float(fraction(moved[name])), rel=1e-9, abs=0
        )
    perfect = solve(linear(y=[1, 3, 5, 7], x=[0, 1, 2, 3]))
    assert k_of(perfect, "residual_sd") == pytest.approx((84**0.5 + 2 * 14**0.5) / 2**0.5)


@pytest.mark.parametrize("case", ["line", "cubic", "two predictors", "no intercept"])
def test_k_of_the_residual_vector(case):
    dataset = DATASETS[case]
    solution = solve(dataset)
    base = np.array(solution.vectors["residuals"]())
    each = abs(base).astype(float)
    for label, column in dataset.columns.items():
        slopes = [
            (np.array(moved.vectors["residuals"]()) - base) / STEP
            for moved in nudged(dataset, label)
        ]
        each += math.hypot(*map(float, column)) * np.linalg.norm(np.array(slopes, float), axis=0)
    k = condition(solution.sensitivity, "residuals", root_mean_square(base), ETA)
    assert float(k) == pytest.approx(np.sqrt(np.mean(each**2)), rel=1e-6)
