"""Log densities, infinities, arrays, and the laws that have closed forms."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from gmpy2 import mpq
from scipy import stats

import certify
from certify.datasets.described import dataset_described
from certify.kinds.distribution.dataset import distribution_at
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import FUNCTIONS
from certify.kinds.distribution.special.rationals import exact_powers
from certify.release.cross_check import cross_check_faults
from certify.solving import solve
from certify.testing import assert_accurate
from certify.values.precision import ball_precision


def posed(words):
    name, function, x, *parameters = words.split()
    return name, function, x, dict(each.split("=") for each in parameters)


def value(words):
    name, function, x, parameters = posed(words)
    return certify.dist(name, function, x, **parameters)[function]


@pytest.mark.parametrize(
    ("words", "truth"),
    [
        ("uniform logpdf 0.3", 0),
        ("beta logpdf 0.5 a=2 b=1", 0),
        ("beta logpdf 0.25 a=0.5 b=1", 0),
        ("t logpdf 0 df=4 scale=0.375", 0),
        ("f logpdf 0.25 dfn=2 dfd=2 scale=0.25", 0),
        ("logistic logpdf 0 scale=0.25", 0),
        ("binom logpmf 0 n=5 p=0", 0),
        ("expon logpdf 2.5", "-5/2"),
        ("laplace logpdf 1 scale=0.5", -2),
        ("cauchy cdf -1", "1/4"),
        ("cauchy isf 0.25 loc=2", 3),
        ("pareto sf 4 b=1.5", "1/8"),
        ("pareto pdf 1 b=0.3", "3/10"),
        ("pareto isf 0.125 b=1.5", 4),
        ("betaprime pdf 1 a=2 b=3", "3/8"),
        ("betaprime sf 3 a=2 b=0.5", "11/16"),
        ("betaprime ppf 0.75 a=1 b=2", 1),
        ("truncnorm ppf 0.5 a=-inf b=inf", 0),
        ("truncnorm ppf 1 a=-inf b=2", 2),
    ],
)
def test_a_rational_value_is_exact(words, truth):
    assert value(words).fraction == Fraction(truth)


def test_an_irrational_power_is_not_taken_for_a_rational():
    assert exact_powers((mpq(2), mpq(1, 2))) is None
    assert exact_powers((mpq(4, 3), mpq(1, 2))) is None
    assert exact_powers((mpq(2), mpq(1, 2)), (mpq(8), mpq(1, 2))) == 4


@pytest.mark.parametrize(
    ("words", "digits"),
    [
        ("poisson logpmf 0 mu=1e-5000", "-1.00e-5000"),
        ("binom logpmf 0 n=1000000 p=1e-400", "-1.00e-394"),
        ("weibull_min logpdf 1e-900 c=1", "-1.00e-900"),
        ("weibull_min logpdf 1e300 c=1000", "-1.00e+300000"),
        ("norm logpdf 1e10000", "-5.00e+19999"),
        ("logistic logpdf 1e300", "-1.00e+300"),
    ],
)
def test_a_log_density_keeps_its_digits(words, digits):
    assert value(words).digits(3) == digits


@pytest.mark.parametrize(
    "words",
    [
        "truncnorm logpdf 40 a=40 b=41",
        "truncnorm isf 1e-10 a=40 b=41",
        "truncnorm ppf 0.3 a=-inf b=-1000",
        "truncnorm ppf 1e-300 a=-inf b=3",
        "truncnorm ppf 0.3 a=1e10 b=inf",
        "truncnorm sf 5.00000000000000000001 a=5 b=5.00000000000000000003",
        "truncnorm ppf 0.3 a=-1e-30 b=2e-30",
        "truncnorm ppf 0.4 a=-1.5 b=2",
        "truncnorm ppf 0.5 a=-1000 b=inf",
        "truncnorm isf 0.5 a=-1001 b=1000",
        "t isf 0.01 df=inf",
        "norm logsf inf",
        "gamma logpdf inf a=2",
        "poisson cdf -inf mu=2",
        "cauchy ppf 1e-300",
        "cauchy logsf -1e30",
        "laplace ppf 0.50000000000000000001",
        "logistic logcdf 500",
        "pareto cdf 1.00000000000000000001 b=0.7",
        "betaprime isf 1e-20 a=2.5 b=0.5",
    ],
)
def test_a_hard_point_is_stored_and_recomputed_and_is_enclosed_at_a_few_bits(words):
    dataset = distribution_at(*posed(words))
    problem = dataset.description()
    table = [(name, [text]) for name, text in problem["numbers"].items()]
    assert dataset_described(dataset.name, dataset.kind, problem, table) == dataset
    assert cross_check_faults(solve(dataset), 40) == (1, [])
    computed = law_named(dataset.law).evaluate(dataset.function, dataset.numbers)
    with ball_precision(12):
        rough = computed.ball()
    with ball_precision(400):
        assert rough.contains(computed.ball())


@pytest.mark.parametrize(
    "law",
    [
        *("expon", "uniform", "chi2 df=1", "gamma a=1", "weibull_min c=0.3", "lognorm s=2"),
        *("f dfn=2 dfd=3", "beta a=2 b=0.5", "betaprime a=0.5 b=2", "pareto b=2", "norm"),
        *("truncnorm a=0 b=1", "invgauss mu=2", "ncx2 df=2 nc=1", "ncf dfn=1 dfd=3 nc=1"),
        *("binom n=1 p=0.25", "poisson mu=2", "nbinom n=2 p=0.25", "geom p=0.25"),
        "hypergeom M=5 n=1 N=2",
    ],
)
def test_the_second_opinion_agrees_at_the_ends_of_the_support_and_beyond(law):
    name, _, shapes = law.partition(" ")
    points = {"pdf": "-1 0 0.5 1 1.5", "logpdf": "-1 0", "sf": "-1 0 1.5", "logcdf": "-1 0"}
    for function, xs in (points | {"ppf": "0 1", "isf": "0 1"}).items():
        for x in xs.split():
            dataset = distribution_at(*posed(f"{name} {function} {x} {shapes}"))
            assert cross_check_faults(solve(dataset), 15) == (1, []), (function, x)


@pytest.mark.parametrize("x", [-math.inf, math.inf])
@pytest.mark.parametrize("reading", [None, "binary32"])
def test_infinite_points_have_scipys_values_and_survive_json(x, reading):
    for function in set(FUNCTIONS) - {"ppf", "isf"}:
        found = certify.dist("t", function, x, df=math.inf, loc=1, reading=reading)
        answer = getattr(stats.norm, function)(x)
        assert float(found[function]) == answer
        loaded = certify.Certificate.from_json(found.to_json())
        assert certify.score(answer, loaded[function]).verdict == "stable"


@pytest.mark.parametrize("a", [0.5, 1])
@pytest.mark.parametrize("function", ["pdf", "logpdf"])
def test_scipy_is_not_blamed_for_leaving_out_an_end(function, a):
    truth = value(f"betaprime {function} 0 a={a} b=3")
    assert certify.score(getattr(stats.betaprime, function)(0, a, 3), truth).verdict == "stable"
    assert certify.score(0.5, truth).verdict != "stable"


def test_a_median_between_far_ends_keeps_its_digits():
    """It is half the mass that is cut off, over the density at 0."""
    truth = mpmath.ncdf(-1000) / 2 / mpmath.npdf(0)
    found = mpmath.mpf(value("truncnorm ppf 0.5 a=-1000 b=inf").digits(15))
    assert abs(found / truth - 1) < 1e-8


def test_a_count_is_not_moved_to_excuse_a_quantile():
    """A small share of 2⁶⁰ is whole, and would have more drawn than there are."""
    truth = certify.dist("hypergeom", "ppf", 0.3, M=2**60, n=2**59, N=2**60)["ppf"]
    assert certify.score(1.0, truth).verdict == "unstable"


def test_k_of_a_log_density_and_at_an_end_that_moves():
    assert float(certify.score(0.0, value("norm logpdf 1e100")).k) == pytest.approx(1.5e200, 0.01)
    truth = value("truncnorm pdf 40 a=40 b=inf")
    assert float(certify.score(0.0, truth).k) == pytest.approx(2 * 40**3, 0.01)


@pytest.mark.parametrize(
    "x",
    [
        [1, 10, math.inf],
        [0.5],
        np.array([[1, 2, 3], [4, 5, 6]], np.float32).T / 3,
        [[1, 2], np.array([3, 4])],
        pd.Series([0.1, 3], index=[7, 5]),
        pd.DataFrame({"a": [1, 2, 3], "b": [0.5, 1.5, 2.5]}),
    ],
)
def test_an_array_is_scored_whole(x):
    found = certify.dist("norm", "sf", x)
    answers = stats.norm.sf(np.asarray(x, float))
    assert np.asarray(found["sf"]) == pytest.approx(answers, rel=1e-12, abs=0)
    for truth in found["sf"], certify.Certificate.from_json(found.to_json())["sf"]:
        assert_accurate(answers, truth)
        with pytest.raises(AssertionError):
            assert_accurate(answers * 1.001, truth)


def test_parameters_broadcast_and_no_entry_is_rounded():
    found = certify.dist("t", "cdf", [[1], [2]], df=[3, 4, math.inf])["cdf"]
    assert np.asarray(found) == pytest.approx(stats.t.cdf([[1], [2]], [3, 4, math.inf]))
    found = certify.dist("expon", "logpdf", [2**60 + 1, 0.5, "0.1", mpmath.mpf(3)])["logpdf"]
    assert [-found[i].fraction for i in range(4)] == [2**60 + 1, 0.5, Fraction(1, 10), 3]


def test_a_bytearray_is_text_and_not_an_array_of_its_codes():
    assert float(certify.dist("uniform", "cdf", bytearray(b"0.25"))["cdf"]) == 0.25


@pytest.mark.parametrize("words", ["t sf 40 df=400,000", "norm ppf 0,05", "norm sf 1,024"])
def test_a_comma_within_a_number_does_not_make_a_list(cli, words):
    run = cli("dist", *words.split())
    assert run.code == 2
    assert "a comma separates a list" in run.err


def test_the_command_says_which_point_each_entry_is_for(cli):
    assert "the entries are for x = 1, 0, 0.5" in cli("dist", "norm", "sf", "1,0,0.5").out


def test_the_command_takes_lists_and_infinities(cli):
    run = cli("dist", "truncnorm", "cdf", "-inf,0,inf", "a=-inf", "b=inf", "--json", "--with-k")
    assert list(np.asarray(certify.Certificate.from_json(run.out)["cdf"])) == [0, 0.5, 1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("norm cdf nan", "x must be a number, and not NaN"),
        ("norm cdf 1,nan", "x[1] must be a number, and not NaN"),
        ("norm cdf 1,two", "x[1]: 'two' is not a number"),
        ("norm ppf 0.5,2", "entry [1]: norm ppf: the probability must be from 0 to 1"),
        ("norm ppf inf", "the probability must be from 0 to 1, not inf"),
        ("gamma cdf 1 a=inf", "a must be finite"),
        ("t cdf 1,2 df=1,2,3", "x has shape (2,) and df has shape (3,)"),
        ("truncnorm cdf 1 a=2 b=2", "a must be less than b, but a is 2 and b is 2"),
    ],
)
def test_bad_input(cli, words, message):
    run = cli("dist", *words.split())
    assert run.code == 2
    assert message in run.err
