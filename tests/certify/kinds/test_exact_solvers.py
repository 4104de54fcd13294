"""The exact solvers against the definitions, worked in Python's own fractions."""

import random
from decimal import Decimal
from fractions import Fraction
from operator import mul

import pytest
from scipy import stats

from certify.solving import solve
from certify.values.value import Exact, Status
from tests.samples import anova, fraction, linear, univariate


def draw(rng, n):
    offset = rng.choice([0, 10**15])
    return [offset + Fraction(rng.randint(-999, 999), rng.choice([1, 3, 10, 64])) for _ in range(n)]


def dot(a, b):
    return sum(map(mul, a, b))


def centred(x):
    return [value - sum(x) / len(x) for value in x]


def is_root(value, square):
    return abs(fraction(value) ** 2 - square) <= square / 10**58


def undefined(certificate):
    return {q for q, v in certificate.values.items() if v.rounded(5).status is Status.UNDEFINED}


@pytest.mark.parametrize("seed", range(20))
def test_univariate(seed):
    rng = random.Random(seed)
    x = draw(rng, n := rng.randint(4, 12))
    found, d = solve(univariate(x)), centred(x)
    assert fraction(found["mean"]) == sum(x) / n
    assert fraction(found["autocorrelation"]) == dot(d, d[1:]) / dot(d, d)
    for prefix, divisor in [("", n - 1), ("population_", n)]:
        assert fraction(found[f"{prefix}variance"]) == dot(d, d) / divisor
        assert is_root(found[f"{prefix}sd"], dot(d, d) / divisor)
    floats = list(map(float, d))
    for prefix, bias in [("", True), ("adjusted_", False)]:
        for name, peer in [("skewness", stats.skew), ("excess_kurtosis", stats.kurtosis)]:
            assert float(fraction(found[prefix + name])) == pytest.approx(peer(floats, bias=bias))


def test_univariate_statistics_that_do_not_exist():
    shape = {"skewness", "excess_kurtosis", "adjusted_skewness", "adjusted_excess_kurtosis"}
    assert undefined(solve(univariate(["1234.7"] * 9))) == shape | {"autocorrelation"}
    assert undefined(solve(univariate([5]))) == shape | {"autocorrelation", "variance", "sd"}
    assert undefined(solve(univariate([1, 2]))) == {name for name in shape if "adjusted" in name}


@pytest.mark.parametrize("seed", range(20))
def test_unbalanced_anova(seed):
    rng = random.Random(seed)
    y, labels = draw(rng, 12), [*"abc", *rng.choices("abc", k=9)]
    groups = [[v for v, label in zip(y, labels, strict=True) if label == g] for g in "abc"]
    within = sum(dot(centred(group), centred(group)) for group in groups)
    total = dot(centred(y), centred(y))
    found = solve(anova(y, labels))
    assert fraction(found["ss_within"]) == within
    assert fraction(found["f"]) == (total - within) / 2 / (within / 9)
    assert fraction(found["r_squared"]) == 1 - within / total
    assert is_root(found["residual_sd"], within / 9)


def test_degenerate_anova():
    assert solve(anova([1, 1, 2, 2], "aabb"))["f"].rounded(5).number == Decimal("inf")
    assert undefined(solve(anova([1, 1, 1, 1], "aabb"))) == {"f", "p_value", "r_squared"}
    assert undefined(solve(anova([1, 2], "aa"))) == {"f", "p_value", "ms_between"}
    assert undefined(solve(anova([1, 2], "ab"))) == {"f", "p_value", "ms_within", "residual_sd"}


def leftover(target, others):
    """What Gram-Schmidt leaves of a vector."""
    for i, other in enumerate(others):
        axis = leftover(other, others[:i])
        share = dot(target, axis) / dot(axis, axis)
        target = [t - share * a for t, a in zip(target, axis, strict=True)]
    return target


@pytest.mark.parametrize("seed", range(20))
def test_linear(seed):
    rng = random.Random(seed)
    y, x, degree, intercept = draw(rng, 9), draw(rng, 9), rng.randint(1, 3), bool(seed % 2)
    powers = range(1 - intercept, degree + 1)
    design = [[value**k for value in x] for k in powers]
    found = solve(linear(y=y, x=x, degree=degree, intercept=intercept))
    residuals = leftover(y, design)
    rss = dot(residuals, residuals)
    assert fraction(found["rss"]) == rss
    variation = centred(y) if intercept else y
    assert fraction(found["r_squared"]) == 1 - rss / dot(variation, variation)
    for j, k in enumerate(powers):
        own = leftover(design[j], design[:j] + design[j + 1 :])
        assert fraction(found[f"b{k}"]) == dot(own, y) / dot(own, own)
        assert is_root(found[f"se_b{k}"], rss / (9 - len(design)) / dot(own, own))


def test_a_singular_design_is_proved_singular():
    found = solve(linear(y=[1, 0, 2, 5], a=[1, 2, 3, 4], b=[3, 5, 7, 9], c=[0, 1, 0, 0]))
    assert found["b1"].reason.endswith("singular: b is a combination of the intercept, a")
    assert found["rss"] == solve(linear(y=[1, 0, 2, 5], a=[1, 2, 3, 4], c=[0, 1, 0, 0]))["rss"]
    assert found["df_residual"] == Exact(1)
    assert solve(linear(y=[1, 2], x=[0, 0], intercept=False))["rss"] == Exact(5)


def test_a_nearly_singular_design_is_not():
    assert not undefined(solve(linear(y=[1, 0, 2], x=[1, 1, 1 + Fraction(1, 10**400)])))


@pytest.mark.parametrize(
    ("labels", "cause"), [("aaa", "every row is in the group 'a'"), ("abc", "too few rows")]
)
def test_a_refusal_of_the_groups_names_their_column(cli, tmp_path, labels, cause):
    path = tmp_path / "t.csv"
    path.write_text("y,field\n" + "".join(f"{y},{label}\n" for y, label in enumerate(labels)))
    run = cli("solve", "anova", path, "--group", "field")
    assert run.code == 2
    assert f"column field: {cause}" in " ".join(run.err.split())
