"""Sums, variances and ANOVA against their stated bounds, in both precisions."""

import math
from fractions import Fraction

import numpy as np
import pytest

import kernels

pytestmark = pytest.mark.parametrize("dtype", [np.float64, np.float32])


def unit(dtype):
    return Fraction(float(np.finfo(dtype).eps)) / 2


def exact(x):
    return [Fraction(float(value)) for value in x]


def squares_about_mean(x):
    mean = sum(exact(x)) / len(x)
    return sum((value - mean) ** 2 for value in exact(x))


def test_sums_meet_their_bounds(dtype):
    rng, u = np.random.default_rng(0), unit(dtype)

    def gamma(k):
        return k * u / (1 - k * u)

    for n in [*range(1, 40), 1000]:
        x = (rng.normal(size=n) * 10.0 ** rng.integers(-6, 6, n)).astype(dtype)
        truth, mass = sum(exact(x)), sum(exact(abs(x)))
        for kernel, bound in [
            (kernels.naive_sum, gamma(n - 1) * mass),
            (kernels.pairwise_sum, gamma(math.ceil(math.log2(n))) * mass),
            (kernels.compensated_sum, u * abs(truth) + gamma(n - 1) ** 2 * mass),
        ]:
            assert abs(Fraction(kernel(x)) - truth) <= bound


def test_the_sums_are_three_algorithms_in_the_precision_of_the_data(dtype):
    u = float(unit(dtype))
    x = np.array([1, u, u, u, -1], dtype)
    assert kernels.naive_sum(x) == 0
    assert kernels.pairwise_sum(x) == 2 * u
    assert kernels.compensated_sum(x) == 3 * u
    assert kernels.pairwise_sum(x[:0]) == 0


@pytest.mark.parametrize("offset", [0, 1e2, 1e4, 1e6])
def test_variances_meet_their_bounds(dtype, offset):
    n, u = 64, float(unit(dtype))
    x = (np.random.default_rng(1).normal(size=n) + offset).astype(dtype)
    truth = squares_about_mean(x)
    kappa, depth = math.sqrt(sum(v * v for v in exact(x)) / truth), math.log2(n)
    for kernel, bound in [
        (kernels.textbook, n * kappa**2 * u),
        (kernels.two_pass, depth * u + (depth * kappa * u) ** 2),
        (kernels.corrected_two_pass, depth * u + depth**3 * kappa**2 * u**3),
        (kernels.welford, n * kappa * u),
    ]:
        variance = kernel(x)
        assert abs(Fraction(variance) * (n - 1) / truth - 1) <= bound, kernel
        assert variance == float(dtype(variance))


def test_a_negative_variance_is_returned_and_not_hidden(dtype):
    constants = [np.full(7, 1 + k / 10, dtype) for k in range(1, 20)]
    assert min(map(kernels.textbook, constants)) < 0
    assert min(map(kernels.two_pass, constants)) >= 0


def test_an_offset_ruins_raw_anova_alone(dtype):
    rng, u = np.random.default_rng(2), float(unit(dtype))
    labels = rng.choice(["a", "b", "c"], 50)
    for offset in (0, u**-0.5):
        y = (rng.normal(size=50) + (labels == "a") + offset).astype(dtype)
        within = sum(squares_about_mean(y[labels == label]) for label in "abc")
        truth = float(squares_about_mean(y) - within), float(within)
        assert kernels.centred_anova(y, labels) == pytest.approx(truth, rel=20 * u, abs=0)
        assert (kernels.raw_anova(y, labels) == pytest.approx(truth, rel=1e-3)) == (offset == 0)


def test_bad_shapes_never_reach_compiled_code(dtype):
    with pytest.raises(ValueError, match="welford needs 2 values"):
        kernels.welford(np.ones(1, dtype))
    with pytest.raises(ValueError, match="1 dimension"):
        kernels.naive_sum(np.ones((2, 2), dtype))
    with pytest.raises(ValueError, match="one length"):
        kernels.raw_anova(np.ones(3, dtype), [1, 2])
    with pytest.raises(TypeError, match="real numbers"):
        kernels.two_pass(["1", "2"])


def test_an_offset_ruins_raw_correlation_alone(dtype):
    rng, u = np.random.default_rng(3), float(unit(dtype))
    x, y = (rng.normal(size=(2, 40)) + u**-0.4).astype(dtype)
    dx, dy = ([v - sum(exact(c)) / 40 for v in exact(c)] for c in (x, y))
    truth = float(sum(a * b for a, b in zip(dx, dy, strict=True))) / math.sqrt(
        squares_about_mean(x) * squares_about_mean(y)
    )
    assert abs(kernels.centred_correlation(x, y) - truth) < 6 * u + 36 * u**1.2
    assert u**0.4 < abs(kernels.raw_correlation(x, y) - truth) < 40 * u**0.2
