"""Formulas, as text and as traced functions."""

import contextlib
import inspect
import math
import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from flint import arb
from scipy import special, stats

import certify
from certify.kinds.formula.elementwise import ELEMENTARY
from certify.kinds.formula.evaluation import Evaluation, rationals
from certify.kinds.formula.library import FUNCTIONS
from certify.kinds.formula.numbers import Absent
from certify.kinds.formula.syntax import parse_formula
from certify.release.cross_check import cross_check_faults
from certify.values.balls import endpoints
from certify.values.precision import ball_precision
from tests.samples import column

LOG_SUM_EXP = "log(sum(exp(x)))"
DATA = {
    "x": np.array([0.3, 0.1, 0.75, 0.5, 0.9, 0.6]),
    "y": np.array([2.5, -1.25, 0.5, 3.0, -0.7, 1.1]),
    "A": np.array([[1.5, -2.0], [0.25, 3.0], [4.0, 0.7]]),
    "c": 1.5,
}


def value(formula, **data):
    return certify.formula(formula, data)["value"]


def k_of(truth):
    return certify.score(float(truth), truth).k


@pytest.mark.parametrize("formula", [LOG_SUM_EXP, lambda x: np.log(np.exp(x).sum())])
def test_the_naive_log_sum_exp_gives_the_truth_and_a_verdict(formula):
    small, large = value(formula, x=[0, -50]), value(formula, x=[1000, 1000])
    assert float(small) == 1.9287498479639178e-22
    assert Decimal(large.digits(28)) == 1000 + Decimal(2).ln()
    for x, truth, naive in ([0, -50], small, 0.0), ([1000, 1000], large, math.inf):
        found = certify.score(special.logsumexp(x), truth)
        assert (found.verdict, found.conclusive) == ("stable", True)
        assert certify.score(naive, truth).verdict in ("unstable", "failed")


def test_precision_rises_far_beyond_doubles():
    assert value(LOG_SUM_EXP, x=[0, -5000]).digits(5) == "3.3697e-2172"
    assert float(value(LOG_SUM_EXP, x=[1e300, 1e300])) == 1e300
    assert value("exp(x[0])", x=[-1e9]).digits(5) == "1.2495e-434294482"
    assert certify.score(math.inf, value("exp(x[0])", x=[1e9])).verdict == "stable"


START = "n = len(x); d = x - mean(x); "
AS_FORMULAS = {
    "mean": "sum(x) / len(x)",
    "variance": "(sum(x^2) - sum(x)^2 / len(x)) / (len(x) - 1)",
    "sd": "std(x, ddof=1)",
    "autocorrelation": START + "sum(d[1:] * d[:-1]) / sum(d^2)",
    "population_variance": "mean(x^2) - mean(x)^2",
    "population_sd": lambda x: np.sqrt(np.mean((x - x.mean()) ** 2)),
    "skewness": START + "mean(d^3) / mean(d^2)^1.5",
    "excess_kurtosis": "mean(((x - mean(x)) / std(x))^4) - 3",
    "adjusted_skewness": lambda x: (
        np.mean(((x - np.mean(x)) / x.std()) ** 3) * math.sqrt(len(x) * (len(x) - 1)) / (len(x) - 2)
    ),
    "adjusted_excess_kurtosis": START
    + "((n + 1) * (mean(d^4) / var(x)^2 - 3) + 6) * (n - 1) / (n - 2) / (n - 3)",
    "sum": "sum(x)",
}


@pytest.mark.parametrize("seed", range(12))
def test_every_univariate_quantity_has_the_same_digits_and_nearly_the_same_k(seed):
    random, n = np.random.default_rng(seed), [8, 30, 200][seed % 3]
    x = [
        random.normal(size=n),
        random.normal(1e6, size=n),
        random.random(n),
        random.lognormal(size=n),
    ][seed % 4]
    built_in = certify.univariate(x)
    assert list(built_in) == list(AS_FORMULAS)
    for name, formula in AS_FORMULAS.items():
        found = value(formula, x=x)
        assert found.digits(50) == built_in[name].digits(50), name
        assert 0.5 <= k_of(found) / k_of(built_in[name]) <= 2, name


def test_an_unstable_definition_does_not_excuse_itself():
    x = 1e8 + np.array([0.1, 0.2, 0.7, 1.3])
    textbook = value(AS_FORMULAS["population_variance"], x=x)
    assert k_of(textbook) == pytest.approx(k_of(value("var(x)", x=x)), rel=0.01)
    assert certify.score(abs(np.mean(x**2) - x.mean() ** 2), textbook).verdict == "unstable"
    lopsided = value("sum((x - mean(x)) * x)", x=x)
    assert certify.score(np.sum((x - x.mean()) * x) + 1, lopsided).verdict == "unstable"


@pytest.mark.parametrize(
    ("formula", "x", "sound"),
    [
        ("std(x)", [0.1] * 7, np.std),
        ("var(x)", [0.1] * 7, np.var),
        ("mean(abs(x - mean(x)))", [0.1] * 7, lambda x: np.mean(abs(x - x.mean()))),
        (AS_FORMULAS["skewness"], [0.1, 0.2, 0.1, 0.2], stats.skew),
        (
            AS_FORMULAS["excess_kurtosis"],
            [-0.7, 0, 0, 0, 0, 0.7],
            lambda x: stats.kurtosis(x) + 4e-16,
        ),
        ("sum(x > mean(x))", [0.1] * 3 + [0.1] * 4, lambda x: np.sum(x > x.mean())),
        ("sum(x > mean(x))", [0.1, 0.2, 0.3], lambda x: np.sum(x > x.mean())),
    ],
)
def test_a_sound_program_is_not_accused_at_a_corner_a_stationary_point_or_a_jump(formula, x, sound):
    truth = value(formula, x=x)
    assert certify.score(sound(np.array(x)), truth).verdict == "stable"
    assert certify.score(float(truth) + 10, truth).verdict == "unstable"


@pytest.mark.parametrize("n", [3, 2000])
@pytest.mark.parametrize(
    "function", [lambda x: np.cumsum(x - x.mean()), lambda x: 1 - np.cumsum(x / x.sum())]
)
def test_an_entry_that_is_zero_for_all_data_allows_for_rounding(function, n):
    x = np.random.default_rng(n).random(n)
    truth = value(function, x=x)
    assert truth[-1].fraction == 0
    assert certify.score(function(x)[-1] + 1e-16, truth[-1]).verdict == "stable"
    assert certify.score(1e-6, truth[-1]).verdict == "unstable"


def test_the_textbook_variance_of_a_constant_is_not_so_excused():
    assert certify.score(1e-18, value("mean(x^2) - mean(x)^2", x=[0.1] * 3)).verdict == "unstable"


def weighted(k, v):
    return np.sum(k * v) / np.sum(v)


@pytest.mark.slow
def test_an_audited_function_gets_the_columns_that_it_names(cli, tmp_path):
    (tmp_path / "d.csv").write_text("k,v\n1,2\n5,7\n")
    words = "--suite", tmp_path / "d.csv", "--formula", "sum(v * k) / sum(v)", "--json"
    (tmp_path / "mine.py").write_text(f"import numpy as np\n{inspect.getsource(weighted)}")
    with contextlib.chdir(tmp_path):
        assert cli("audit", "mine:weighted", *words).json["scores"][0]["verdict"] == "stable"
        wrong = "--suite", "d.csv", "--formula", "sum(v * k) / sum(v) + 1", "--reproduce", "faults"
        cli("audit", "mine:weighted", *wrong)
        (script,) = Path("faults").glob("*.py")
        shown = subprocess.run(
            [sys.executable, script], capture_output=True, text=True, check=False
        )
        assert f"value: {37 / 9}, where" in shown.stdout
        assert "add --kind" in cli("audit", "mine:weighted", "--suite", "NumAcc1").err


def test_a_comparison_of_the_data_themselves_has_no_such_excuse():
    assert certify.score(2, value("sum(x > 0.5)", x=[0.5, 1])).verdict == "unstable"


ELEMENTWISE = [f"{name}({'x + 1' if name == 'acosh' else 'x'})" for name in ELEMENTARY] + [
    "gamma(y - 0.01)",
    "lgamma(y - 4.01)",
    "cbrt(y)",
    "log_ndtr(y)",
]
OTHERS = """
abs(y); maximum(x, y); minimum(x, y); clip(y, 0, 1); floor(y * 1.1); ceil(y * 1.1); sign(y)
square(y); hypot(x, y); atan2(y, x - 0.55); logaddexp(x, y); expit(y); logit(x); xlogy(y, x)
xlog1py(y, x); betaln(x, c); factorial(x); x^y; y^-3; y // 0.7 + y % 0.7
where((y > 0) & ~(x >= 0.8) | (x == 7), log(abs(y)), x); stack(x, y, axis=1)
concatenate([x, y[:2], c]); column_stack(x, y); reshape(x, 2, -1); ravel(A); size(A) * c
transpose(A); diagonal(A); flip(A, 0); roll(x, 2); arange(1, len(x) + 1) * x; ones(2) * c
x[y > 0]; A[[2, 0], 1]; A[..., None] * x[::-2]; [c, pi * c, e]; sum(A, 0)
mean(A, axis=1, keepdims=True); prod(y); max(A, 0); min(y); ptp(x); median(x); median(A, 0)
norm(y); logsumexp(A, 1); count_nonzero(y > 0); any(y > 9); all(x > 0); var(A, 0, ddof=1); std(y)
variance(x); sd(x); average(y, weights=x); average(A, 0, x[:3]); sort(A, 0); sort(exp(y))
cumsum(A, 1); cumprod(y); diff(y, 2); transpose(A) @ A; matmul(x[:3], A); dot(x, y)
outer(x[:2], y[:3]); trace(A); cov(x, y); corrcoef(A, rowvar=False)
"""
EVERY = [
    *ELEMENTWISE,
    *(each.strip() for each in OTHERS.replace("\n", ";").split(";") if each.strip()),
]


def test_every_function_is_tried_below():
    used = {step.function for formula in EVERY for step in parse_formula(formula).steps}
    assert FUNCTIONS.keys() <= used


@pytest.mark.parametrize("formula", EVERY)
def test_the_second_opinion_agrees_and_k_follows_the_true_slopes(formula):
    found = certify.formula(formula, DATA)
    count, faults = cross_check_faults(found._source.truths, 30)
    assert count
    assert not faults

    def total(**moved):
        text = f"t = ravel({formula}); sum(t * sqrt(arange(2, len(t) + 2)))"
        return certify.formula(text, DATA | moved)["value"]

    base, step, expected = total(), Fraction(1, 10**20), 0
    for name in parse_formula(formula).names:
        own = np.array(np.frompyfunc(Fraction, 1, 1)(DATA.get(name, [])), object)
        slopes = np.zeros(own.shape)
        for place in np.ndindex(own.shape):
            moved = own.copy()
            moved[place] += step
            change = Fraction(total(**{name: moved[()]}).digits(45)) - Fraction(base.digits(45))
            slopes[place] = change / step
        size, slopes = (
            np.reshape(each, (-1, *own.shape[1:])) for each in (own.astype(float), slopes)
        )
        by_norm = np.linalg.norm(size, axis=0) * np.linalg.norm(slopes, axis=0)
        expected += np.minimum(by_norm, 16 * abs(size * slopes).sum(0)).sum()
    with ball_precision(256):
        plain = base._source.truths.sensitivity("value").in_version_1().first
    assert float(plain) == pytest.approx(expected, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize(
    "formula", [each for each in EVERY if "A" not in each and "c" not in parse_formula(each).names]
)
def test_balls_hold_the_truth_at_a_few_bits(formula):
    text = f"x = sqrt(x)^2; y = cbrt(y)^3; {formula}"
    truths = np.ravel(value(formula, x=DATA["x"], y=DATA["y"]).digits(60))
    columns = {name: rationals(column(DATA[name])) for name in "xy"}
    for bits in 3, 8, 20, 64:
        try:
            with ball_precision(bits):
                found = Evaluation(parse_formula(text), columns).result.values.ravel()
        except certify.Undecided:
            assert bits < 64
            continue
        for number, truth in zip(found, map(Fraction, truths), strict=True):
            if type(number) is Absent:
                assert not number.is_proved
                assert bits < 64 or truth == round(truth) or "%" in formula
            else:
                with ball_precision(300):
                    low, high = endpoints(arb(number))
                assert low - abs(truth) / 10**55 <= truth <= high + abs(truth) / 10**55


def test_values_stay_rational_while_they_can():
    assert value("sqrt(sum(x^2)) / 7", x=["0.3", "0.4"]).fraction == Fraction(1, 14)
    assert value("exp(x[0]) + log2(8) + gamma(4) + (4/9)^1.5", x=[0]).fraction == 10 + Fraction(
        8, 27
    )
    x = np.random.default_rng(0).random(3000)
    with mpmath.workdps(50):
        truth = mpmath.fsum(1 / mpmath.mpf(each) for each in x)
        assert Decimal(value("sum(1/x)", x=x).digits(35)) == Decimal(mpmath.nstr(truth, 35))


def test_what_has_no_value_is_undefined_and_what_is_not_settled_is_not_claimed():
    found = value("log(x) / (x - 1)", x=[-1, 0, 1, 2])
    assert [entry.status for entry in found] == ["undefined"] * 3 + ["proved"]
    assert [found[0].reason, found[2].reason] == [
        "it takes log of a number that is not above 0",
        "it divides by zero",
    ]
    assert value("atan(1 / x[0]) * 0", x=[0]).status == "undefined"
    assert float(value("-sum(where(p > 0, p * log2(p), 0))", p=[0, 0.5, 0.5])) == 1
    assert value("exp(log(x[0])) - x[0]", x=[3]).status == "bounded"
    for formula in (
        "1 / (sqrt(x)^2 - x)",
        "sqrt(x)^2 >= x",
        "floor(exp(log(x)))",
        "tanh(1 / sin(pi * x))",
    ):
        with pytest.raises(certify.Undecided, match="cannot settle"):
            value(f"sum({formula})", x=[2])


def test_columns_may_differ_in_length_in_python_in_files_and_in_releases(cli, tmp_path):
    welch = "(mean(a) - mean(b)) / sqrt(variance(a) / len(a) + variance(b) / len(b))"
    a, b = [1.5, 2, 4, 8], [3, 3.25]
    truth = value(welch, a=a, b=b)
    assert (
        certify.score(stats.ttest_ind(a, b, equal_var=False).statistic, truth).verdict == "stable"
    )
    (tmp_path / "d.csv").write_text("b,A\n3,1.5\n3.25,2\n,4\n,8\n")
    run = cli("solve", "formula", tmp_path / "d.csv", "--formula", welch)
    assert str(truth) in run.out
    assert "b ends at line 3" in run.out
    assert (
        "in every column"
        in cli("solve", "formula", tmp_path / "d.csv", "--formula", welch, "--drop-missing").err
    )
    (tmp_path / "m.toml").write_text(
        f'title = "t"\nsets = [{{file = "d.csv", kind = "formula", formula = "{welch}"}}]'
    )
    assert cli("release", tmp_path / "m.toml", "--out", tmp_path / "r").code == 0
    assert cli("verify", tmp_path / "r", "--cross-check").code == 0
    (score,) = certify.audit(lambda a, b: stats.ttest_ind(a, b, equal_var=False)[0], tmp_path / "r")
    assert score["verdict"] == "stable"
    (tmp_path / "d.csv").write_text("b,A\n3,1.5\n,2\n1,4\n")
    assert (
        "line 3, column b: a value is missing"
        in cli("solve", "formula", tmp_path / "d.csv", "--formula", welch).err
    )


def test_a_dropped_row_goes_from_every_column_of_its_length():
    data = {"x": [1, None, 3], "y": [5, 6, None], "w": [10, 20]}
    for formula in (
        "sum(x * y) + sum(w)",
        lambda x, y, w: sum(x[i] * y[i] for i in range(len(x))) + w.sum(),
    ):
        found = certify.formula(formula, data, drop_missing=True)
        assert (found["value"].fraction, found.dropped) == (35, 2)


def test_a_long_result_has_a_k_for_each_entry():
    x = np.geomspace(1e-20, 1, 3000)
    truth = value("log(1 + x)", x=x)
    assert certify.score(np.log1p(x), truth).verdict == "stable"
    found = certify.score(np.log(1 + x), truth)
    assert (found.verdict, x[found.worst_index] < 1e-15) == ("unstable", True)


def helper(v):
    return v / np.sqrt(len(v))


def in_place(x):
    d = x.copy()
    d -= d.mean()
    total = x[0]
    for each in d:
        total += each**2
    return total + x.sum()


TRACED = [
    lambda x, y: np.dot(x, y) / (np.linalg.norm(x) * np.linalg.norm(y, 1)),
    lambda x, c: -len(x) / 2 * np.log(2 * np.pi * c**2) - np.sum((x - 1) ** 2) / (2 * c**2),
    lambda x, y: np.where((x > 0.5) | (y < 0), special.erf(y), -special.gammaln(x)) ** 2,
    lambda A: (A.T @ (A - A.mean(axis=0)))[::-1, 0] / A.shape[0],  # noqa: N803
    lambda x: np.sum((2 * np.arange(1, x.size + 1) - x.size - 1) * np.sort(x)) / x.size / sum(x),
    lambda x, y: np.abs(np.subtract.outer(x, y)).max() + np.add.accumulate(x)[len(x) // 2],
    lambda x, y: np.array(
        [np.median(y), np.cov(x, y)[0, 1], (-x[1]) ** 2, -(x[1] ** 2), 2 ** -x[0]]
    ),
    lambda x, y: np.vstack([x, y]).prod(axis=0) - (x - (y - x)) / (x / (y * x)),
    lambda x: special.logsumexp(np.asarray(x, dtype=float) * np.linspace(0, 1, len(x))),
    lambda y: y[y > 0].mean() + (y > 0).astype(int).sum() + ((y > 0) * (y > 1)).sum(),
    lambda x: helper(x) * [1, 2, 3, 4, 5, 6],
    in_place,
    lambda y: (
        np.sort(y)[int(0.35 * (len(y) + 14)) - 4]
        + np.floor(0.6 * (len(y) - 1))
        + math.ceil(0.2 * 5 * len(y))
    ),
    lambda x, y: np.mean(np.concatenate([[1], x, [0] * len(y)])) + np.hstack([[0], x]).sum(),
    lambda y: y[np.maximum(y > 2, y < 0)].sum() + y[np.sort(y > 0) * (y < 3)].sum(),
    lambda y: np.sum(np.asarray(y > 0, dtype=float) + np.asarray(y > 1, dtype=float)),
    lambda x: (len(x) > 1) + (len(x) > 2) + np.clip(x, 0.4, None),
    lambda x, y: np.linspace(x, y, 3) + np.stack([[x[0], y[0], 1]]).T,
    lambda x: x.sum() if isinstance(x, np.ndarray) and isinstance(len(x), int) else x.mean(),
]


@pytest.mark.parametrize("function", TRACED)
def test_a_traced_function_means_what_it_does_in_numpy(function):
    found = certify.formula(function, DATA)
    given = {
        name: DATA[name] for name in function.__code__.co_varnames[: function.__code__.co_argcount]
    }
    np.testing.assert_allclose(np.array(found["value"], float), function(**given), rtol=1e-12)
    assert cross_check_faults(found._source.truths, 30)[1] == []


def test_counts_and_constants_do_not_pass_through_floats():
    traced = value(lambda x: helper(x).sum() * math.log(2) * np.pi / (1.0 / len(x)), x=[1, 2, 4])
    assert traced.digits(60) == value("sum(x) * sqrt(3) * log(2) * pi", x=[1, 2, 4]).digits(60)
    with pytest.warns(certify.DataWarning, match="0.3333333333333333 is taken as that very double"):
        value(lambda x: x ** (1 / 3), x=[8])
    assert float(value(lambda x: x[0] ** Fraction(1, 3), x=[8])) == 2


class Averager:
    def __call__(self, x):
        return x.sum() * (1 / len(x))


@pytest.mark.parametrize(
    "wrap",
    [partial, np.errstate(all="ignore"), lambda _: Averager(), lambda _: Averager().__call__],
)
def test_a_wrapped_function_does_not_fall_back_to_floats(wrap):
    assert value(wrap(lambda x: x.sum() * (1 / len(x))), x=[1, 2, 4, -3, 7]).fraction == Fraction(
        11, 5
    )


@pytest.mark.parametrize(
    "formula", ["sum(x[m]) - sum(x[~m])", lambda x, m: x[m].sum() - x[~m].sum()]
)
def test_truth_values_among_the_data_select_entries(formula):
    data = {"x": [10, 20, 400], "m": [True, False, True]}
    for given in data, pd.DataFrame(data):
        assert certify.formula(formula, given)["value"].fraction == 390


def test_a_variance_that_pandas_would_take_otherwise_is_doubted():
    with pytest.warns(certify.DataWarning, match="divide by n"):
        certify.formula(lambda x: x.var(), pd.DataFrame({"x": [1, 2, 4]}))


def forgiving(x):
    try:
        return float(x.sum())
    except ValueError:
        return x.mean()


def aliased(x):
    d = x
    d -= x.mean()
    return x.sum()


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda x: np.fft.fft(x), r"line \d+: numpy.fft.fft cannot be traced"),
        (lambda x: stats.skew(x), "skew cannot be traced"),
        (lambda x: special.j0(x), "j0 cannot be traced"),
        (lambda x: math.exp(x[0]), "math.exp cannot be traced"),
        (lambda x: float(x.sum()), "a conversion to float cannot be traced"),
        (lambda x: pd.Series(x).sum(), "cannot be traced"),
        (lambda x: x.astype(np.float32), "a conversion to float32"),
        (lambda x: np.sum(x, dtype=np.float32), "dtype=float32"),
        (lambda x: np.sum(x, where=x > 1), "keyword argument 'where'"),
        (lambda x: x[0] if x[0] > 0 else 0, "a branch that depends on the data"),
        (lambda x: list(x[x > 1]), "a count or a position that depends on the data"),
        (lambda x: x * np.inf, "the constant inf"),
        (lambda x, z: x, "the function takes z"),
        (lambda x: None, "returns nothing"),
        (aliased, "changed in place"),
        (forgiving, "a conversion to float"),
        (lambda x: np.diff(x > 1).sum(), "diff of truth values"),
        (lambda x: np.roll(x > 1, 1) + (x > 1), "NumPy takes that as logic"),
        (lambda x: x * np.ma.array([1, 2, 3], mask=[0, 1, 0]), "cannot be traced"),
        ("x[0] * arange(-2^62, 2^62)", "in arange"),
        ("x.sum()", "character 2: a function is written as in sum"),
        ("__import__('os')", "unknown function '__import__'"),
        ("sum(x, 0, 1)", r"it is sum\(x, axis=None"),
        ("sum(x, 0.5)", "in sum, it needs a whole number"),
        ("x * x[1:]", r"character 3: the shapes \(3,\) and \(2,\) do not match"),
        ("x[3]", "index 3 is out of bounds"),
        ("x > 0 & x < 1", "each comparison in brackets"),
        ("sum(x) / n", r"no column is called 'n'.*len\(x\)"),
        ("2 + 2", "uses no column"),
        ("x[x > 9]", "an empty array"),
        ("outer(arange(10^4), arange(10^4)) * x[0]", "over the limit"),
        ("(" * 99 + "x", "nested deeper"),
        ("x; x", "before ';' comes a definition"),
        ("", "found the end"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(formula, message):
    with pytest.raises(certify.InputError, match=message):
        value(formula, x=[1.0, 2.0, 3.0])


@pytest.mark.parametrize("formula", ["-sum(x)", "-(x[0] + x[1])", "-x[0]*3"])
def test_a_formula_that_starts_with_a_minus_is_not_taken_for_a_flag(cli, tmp_path, formula):
    (tmp_path / "x.csv").write_text("x\n1\n2\n")
    run = cli("solve", "formula", tmp_path / "x.csv", "--formula", formula, "--json")
    assert float(run.json["datasets"][0]["quantities"]["value"]["value"]) == -3


@pytest.mark.slow
def test_no_text_gives_a_traceback():
    rng = random.Random(0)
    atoms = ["x", "A", "c", "0", "-1", "2", "0.5", "None", "True", "x > 0.5", "x[:0]", "[1, 0]"]

    def text(depth):
        if not depth:
            return rng.choice(atoms)
        parts = [text(rng.randrange(depth)) for _ in range(rng.choice([1, 1, 2, 2, 3]))]
        forms = [f"{rng.choice(sorted(FUNCTIONS))}({', '.join(parts)})"] * 3
        forms += [
            f"({parts[0]}) {rng.choice('+-*/^@&<%')} ({parts[-1]})",
            f"({parts[0]})[{':'.join(parts[1:]) or 0}]",
        ]
        return rng.choice(forms)

    proved = 0
    for _ in range(1500):
        try:
            found = certify.formula(text(2), DATA)["value"]
            assert certify.score(np.array(found, float), found).verdict == "stable"
            proved += 1
        except (certify.InputError, certify.Undecided):
            continue
    assert proved > 100


@pytest.mark.parametrize("running", ["cumsum", "cumprod"])
@pytest.mark.parametrize(("x", "y", "chosen"), [([10], [-1], 10), ([10, 20, 30], [1], 20)])
def test_a_running_result_of_one_truth_is_a_position_and_no_mask(running, x, y, chosen):
    found = certify.formula(f"sum(x[{running}(y > 0)])", {"x": x, "y": y})
    assert float(found["value"]) == chosen == np.sum(np.array(x)[getattr(np, running)([y[0] > 0])])
