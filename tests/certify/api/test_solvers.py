"""The Python API against plain fractions, mpmath and SciPy, and on the cases that people report."""

import decimal
import math
import random
from decimal import Decimal
from fractions import Fraction
from operator import mul
from pathlib import PurePosixPath

import gmpy2
import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import certify


@pytest.mark.slow
def test_the_small_cases_that_people_report():
    copies = certify.univariate(np.full(200_000, 100.1, np.float32))
    assert (copies.reading, copies["sd"].fraction) == ("binary32", 0)
    assert certify.univariate([1234.7] * 200)["skewness"].status == "undefined"
    assert certify.correlation([0.7] * 250, range(250))["pearson_1_2"].reason == "x is constant"
    pair = ["30000000.02", "29999999.98"]
    assert certify.univariate(pair)["variance"].fraction == Fraction("0.0008")
    assert certify.univariate(pair, reading="binary64")["variance"].digits(11) == "7.9999996424e-4"
    offset = certify.correlation([10**9, 10**9 + 1, 10**9 + 3], [1, 2, 3])
    assert offset["pearson_1_2"].digits(17) == "9.8198050606196572e-1"
    far = certify.linear([4 * 10**9 + 200 * k for k in range(5)], range(1, 6))
    assert far["b1"].fraction == Fraction("0.005")
    tiny = certify.linear([f"{k}e-9" for k in range(1, 6)], [2, 1, 4, 3, 5])
    assert tiny["p_b1"].digits(8) == "1.0408804e-1"
    groups = certify.anova([f"1000000000000.{k}" for k in (1, 2, 3, 3, 4, 5)], list("aaabbb"))
    assert groups["f"].fraction == 6
    components = certify.pca([(10**8 + 1, 10**8), (10**8, 10**8 + 1)])
    assert [q.fraction for q in components.matching("variance_*")] == [1, 0]


def awkward(rng, n):
    draw = rng.choice(
        [
            lambda: rng.gauss(0, 1),
            lambda: rng.randint(-99, 99) * 5e-324,
            lambda: rng.uniform(-1, 1) * 10.0 ** rng.randint(-300, 300),
            lambda: 2.0**53 + 2 * rng.randint(0, 9),
        ]
    )
    return [draw() for _ in range(n)]


def centred(x):
    x = list(map(Fraction, x))
    return [value - sum(x) / len(x) for value in x]


def dot(a, b):
    return sum(map(mul, a, b))


def rounded_root(square, digits):
    with mpmath.workdps(digits + 40):
        return Decimal(
            mpmath.nstr(mpmath.sqrt(mpmath.mpf(square.numerator) / square.denominator), digits)
        )


@pytest.mark.parametrize("seed", range(40))
def test_awkward_doubles_against_fractions(seed):
    rng = random.Random(seed)
    x, y = awkward(rng, 7), awkward(rng, 7)
    dx, dy, digits = centred(x), centred(y), rng.randint(20, 60)
    single, both, line = certify.univariate(x), certify.correlation(x, y), certify.linear(x, y)
    mean = sum(map(Fraction, x)) / 7
    assert (single["mean"].fraction, float(single["mean"])) == (mean, float(mean))
    assert single["variance"].fraction == dot(dx, dx) / 6
    assert Decimal(single["sd"].digits(digits)) == rounded_root(dot(dx, dx) / 6, digits)
    assert float(single["sd"]) == float(rounded_root(dot(dx, dx) / 6, 60))
    assert both["covariance_1_2"].fraction == dot(dx, dy) / 6
    r_squared = dot(dx, dy) ** 2 / dot(dx, dx) / dot(dy, dy)
    assert Decimal(both["pearson_1_2"].digits(digits)).copy_abs() == rounded_root(r_squared, digits)
    assert float(both["spearman_1_2"]) == pytest.approx(stats.spearmanr(x, y).statistic)
    assert (line["b1"].fraction, line["r_squared"].fraction) == (
        dot(dx, dy) / dot(dx, dx),
        r_squared,
    )


@pytest.mark.parametrize("seed", range(10))
def test_shifts_scalings_and_permutations(seed):
    rng = random.Random(seed)
    rows = [
        (Fraction(rng.randint(-999, 999), 7), Fraction(rng.randint(1, 99), 3)) for _ in range(8)
    ]
    shift, scale = 10 ** rng.randint(0, 200), Fraction(10) ** rng.randint(-200, 200)
    moved = [(scale * (x + shift), y) for x, y in rng.sample(rows, len(rows))]
    for solve, names in [
        (lambda x, _: certify.univariate(x), ["skewness", "adjusted_excess_kurtosis"]),
        (certify.correlation, ["pearson_1_2", "spearman_1_2"]),
        (certify.linear, ["rss", "f", "p_b1"]),
    ]:
        before, after = (solve(*zip(*data, strict=True)) for data in (rows, moved))
        assert [before[name].digits(50) for name in names] == [
            after[name].digits(50) for name in names
        ]
    before, after = (certify.pca(data) for data in (rows, [(x + shift, y - 1) for x, y in rows]))
    assert before == after


def test_ties_round_to_even():
    assert [certify.univariate(["0", top])["mean"].digits(2) for top in ("0.25", "0.27")] == [
        "1.2e-1",
        "1.4e-1",
    ]
    assert certify.univariate(["-1.25", "0", "1.25"])["sd"].digits(2) == "1.2e+0"
    assert float(certify.univariate([1.0, 1 + 2**-52])["mean"]) == 1.0


def test_decimal_to_binary32_rounds_once():
    text = "1.000000059604644775390625000001"
    assert np.float32(float(text)) == 1
    assert certify.univariate([text, text], reading="binary32")["mean"].fraction == 1 + Fraction(
        1, 2**23
    )


@pytest.mark.parametrize("seed", range(15))
def test_p_values_against_mpmath(seed):
    rng = random.Random(seed)
    n, groups = rng.randint(6, 60), rng.randint(2, 4)
    labels = [i % groups for i in range(n)]
    found = certify.anova(
        [g * 10 ** rng.randint(0, 1) + rng.randint(-9, 9) for g in labels], labels
    )
    with mpmath.workdps(80):
        f = mpmath.mpf(found["f"].digits(75))
        a, b = mpmath.mpf(n - groups) / 2, mpmath.mpf(groups - 1) / 2
        expected = mpmath.betainc(a, b, 0, a / (a + b * f), regularized=True)
        assert Decimal(found["p_value"].digits(40)) == Decimal(mpmath.nstr(expected, 40))


def test_a_p_value_far_below_any_double():
    found = certify.linear(
        [0, 1, 2], [0, 1, "2.0000000001"], weights=[10**6] * 3, weight_kind="frequency"
    )
    assert Decimal(found["p_value"].digits(20)).adjusted() < -30_000_000
    assert float(found["p_value"]) == 0
    assert certify.score(0.0, found["p_value"]).verdict == "stable"


def test_frequency_weights_are_repeated_rows():
    x, y, w = [1, 2, 4, 7, 9], ["2.1", "3.3", "5.2", "9.9", "1e3"], [2, 1, 3, 1, 0]
    xs, ys = np.repeat(x, w), np.repeat(y, w)
    counted = {"weights": w, "weight_kind": "frequency"}
    for short, long in [
        (certify.univariate(y, weights=w), certify.univariate(ys)),
        (certify.linear(x, y, **counted), certify.linear(xs, ys)),
        (
            certify.nonlinear("y = a*x^b", {"x": x, "y": y}, {"a": 1, "b": 1}, **counted),
            certify.nonlinear("y = a*x^b", {"x": xs, "y": ys}, {"a": 1, "b": 1}),
        ),
    ]:
        differing = {name for name in long if short[name].digits() != long[name].digits()}
        assert differing <= {"autocorrelation"}


def test_precision_weights_are_numpys():
    x, y, w = np.array([1.0, 2, 4, 7]), np.array([2.1, 3.3, 5.2, 9.9]), np.array([0.5, 1, 3, 0.25])
    sample = certify.univariate(y, weights=w, weight_kind="precision")
    assert float(sample["variance"]) == pytest.approx(np.cov(y, aweights=w))
    (slope, _), covariance = np.polyfit(x, y, 1, w=np.sqrt(w), cov=True)
    line = certify.linear(x, y, weights=w)
    assert (float(line["b1"]), float(line["se_b1"])) == pytest.approx(
        (slope, covariance[0, 0] ** 0.5)
    )
    curve = certify.nonlinear("y = b0 + b1*x", {"x": x, "y": y}, {"b0": 0, "b1": 0}, weights=w)
    assert all(curve[name].digits() == line[name].digits() for name in curve)


@pytest.mark.parametrize(
    ("values", "reading"),
    [
        (["1.5", " 2.25 ", "-4"], "decimal"),
        ((Decimal("1.5"), Fraction(9, 4), -4), "decimal"),
        (iter([1.5, 2.25, -4]), "binary64"),
        (np.array([[1.5], [2.25], [-4]], np.float32), "binary32"),
        (np.array([1.5, 2.25, -4], np.float16), "binary16"),
        (np.array([1.5, 2.25, -4], np.longdouble), "decimal"),
        (np.ma.array([1.5, 99, 2.25, -4], mask=[0, 1, 0, 0]), "binary64"),
        (pd.Series([1.5, None, 2.25, -4], dtype="Float32"), "binary32"),
        (pd.DataFrame({"v": [1.5, 2.25, math.nan, -4]}, index=[9, 3, 1, 0]), "binary64"),
        (pl.Series("v", [1.5, 2.25, -4, None], dtype=pl.Float32), "binary32"),
        (pl.DataFrame({"v": [Decimal("1.50"), Decimal("2.25"), Decimal("-4.00")]}), "decimal"),
    ],
    ids=range(11),
)
def test_every_container_gives_the_same_numbers(values, reading):
    found = certify.univariate(values, drop_missing=True)
    assert (found.n, found.reading, found["mean"].fraction) == (3, reading, Fraction(-1, 12))


def test_long_integers_beside_floats_are_not_rounded():
    big = [2**60 + 1, 2**60 + 2, 2**60 + 4]
    for table in (
        pd.DataFrame({"a": big, "b": [0.5, 1, 2]}),
        list(zip(big, [0.5, 1, 2], strict=True)),
    ):
        found = certify.correlation(table)
        assert (found.reading, found["pearson_1_2"].fraction) == ("decimal", 1)


def test_undefined_is_an_answer():
    flat = certify.linear([1, 2, 3], [5, 5, 5])
    assert (flat["r_squared"].digits(), flat["b1"].fraction) == ("nan", 0)
    assert math.isnan(float(flat["r_squared"]))
    singular = certify.linear({"a": [1, 2, 3, 4], "twice": [2, 4, 6, 8]}, [1, 0, 2, 5])
    assert singular["b1"].reason == "the design is singular: twice is a combination of a"


def test_a_call_leaves_its_inputs_and_the_callers_precision_alone():
    x = np.array([3.0, 1.0, 2.5, 9.0])
    expected = certify.correlation(x, x**2).to_json()
    with decimal.localcontext(prec=2), mpmath.workdps(3):
        assert certify.correlation(x, x**2).to_json() == expected
        assert (decimal.getcontext().prec, mpmath.mp.dps) == (2, 3)
    assert x.tolist() == [3, 1, 2.5, 9]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: certify.univariate([1, math.nan, 2]), "index 1, column x: a value is missing"),
        (lambda: certify.univariate([1, 2, math.inf], drop_missing=True), "index 2.*not a finite"),
        (lambda: certify.univariate([1, "two"]), "index 1.*'two' is not a number"),
        (lambda: certify.univariate([1, 2j]), "not a number"),
        (lambda: certify.univariate([]), "too few rows"),
        (lambda: certify.univariate("123"), "must be a sequence"),
        (lambda: certify.univariate([[1, 2], [3, 4]]), "one column, not 2"),
        (lambda: certify.univariate([1, 2], weights=[1, -1]), "cannot be negative"),
        (lambda: certify.univariate([1, 2], quantities=["men"]), "did you mean mean"),
        (lambda: certify.univariate([1, 2], reading="double"), "reading must be one of"),
        (lambda: certify.univariate([1, 1e39], reading="binary32"), "index 1.*too large"),
        (lambda: certify.univariate([1, 2])["sd"].digits(0), "digits must be"),
        (lambda: certify.linear([1, 2, 3], [1, 2]), "y has 2 values but x has 3"),
        (lambda: certify.pca([[1, 2], [3]]), "index 1: 1 values"),
        (lambda: certify.anova([1, 2, 3], "abc"), "must be a sequence"),
        (lambda: certify.anova([1, 2, 3], ["a"] * 3), "at least 2 are needed"),
        (
            lambda: certify.nonlinear("y = a*z", {"x": [1], "y": [2]}, {"a": 1}),
            "starting value",
        ),
    ],
    ids=range(17),
)
def test_bad_input_names_its_cause_and_place(call, message):
    with pytest.raises(certify.InputError, match=message):
        call()


def test_a_mapping_is_never_read_by_its_keys():
    frame = pd.DataFrame([[1.5, 2], [3, 7], [4, 1]])
    for data in (frame.to_dict(), frame.to_dict("records")):
        with pytest.raises(certify.InputError, match="cannot be a mapping"):
            certify.pca(data)


@pytest.mark.parametrize("wrap", [mpmath.mpf, gmpy2.mpfr, np.array])
def test_other_binary_numbers_are_not_read_through_their_text(wrap):
    x = [0.1, -(1 + 2**-52), 0.0]
    assert certify.univariate(list(map(wrap, x)))["mean"].fraction == sum(map(Fraction, x)) / 3


def test_an_unknown_type_that_prints_as_a_number_is_refused():
    with pytest.raises(certify.InputError, match="cannot take a PurePosixPath exactly"):
        certify.univariate([PurePosixPath("1.5"), 2])


def test_a_decimal_tie_that_is_also_a_binary_one_gives_the_right_double():
    halfway = Fraction(2**53 + 1, 2**14)
    value = certify.pca([[halfway, "1e-400"], [0, 1]], center=False)["singular_value_1"]
    assert float(value) == math.nextafter(2.0**39, math.inf)


def test_weights_may_carry_a_columns_name():
    frame = pd.DataFrame({"x": [1.0, 2, 3], "y": [2.0, 4, 8]})
    found = certify.nonlinear("y = b*x", frame, {"b": 1}, weights=1 / frame.y**2)
    assert (
        found["b"].digits()
        == certify.linear(frame.x, frame.y, intercept=False, weights=1 / frame.y**2)["b1"].digits()
    )
