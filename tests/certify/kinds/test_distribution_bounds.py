"""Each remainder bound on its own, where no rounding error can hide it, and each exact formula."""

import math
from itertools import product

import pytest
from flint import arb, arb_poly
from gmpy2 import mpq
from scipy import stats

import certify
from certify.kinds.distribution.laws import law_named, truncnorm
from certify.kinds.distribution.special import long_sums
from certify.values.balls import to_ball
from certify.values.precision import ball_precision

SHAPES = [mpq(1, 2), mpq(1), mpq(3, 2), mpq(2), mpq(5), mpq(8)]
POINTS = [mpq(1, 4), mpq(9, 16), mpq(9, 25), mpq(1, 2)]


@pytest.mark.parametrize("name", ["beta", "betaprime", "f", "t"])
def test_rational_values_lie_in_the_balls(name):
    law, checked = law_named(name), 0
    with ball_precision(100):
        for z, *shapes in product(POINTS, *[SHAPES] * len(law.shapes)):
            form = law.standard(*shapes)
            if (height := form.rational_height(z)) is not None:
                assert form.height(z).overlaps(to_ball(height))
                checked += 1
            if lower := form.split(z).rational:
                assert form.core.tails(form.to_core(z))[0].overlaps(to_ball(lower()))
            if not callable(point := form.quantile_inside(z)):
                assert form.core.tails(form.to_core(point))[0].overlaps(to_ball(z))
    assert checked


@pytest.mark.parametrize("step", [-1, 1])
def test_the_series_of_a_log_gamma_bounds_what_it_leaves_out(step):
    terms = long_sums.MassTerms(mpq(1), (long_sums.GammaFactor(mpq(200), step, 1),))
    with ball_precision(200):
        logs, error = terms._log_terms(100, bits=2)
        truth = arb(200 + 100 * step).lgamma() - arb(200).lgamma()
        assert 0 < abs(sum(logs) - truth) < error


def test_the_series_of_an_exponential_bounds_what_it_leaves_out():
    logs = [arb(0), arb(-1) / 8, arb(-1) / 4]
    with ball_precision(200):
        truth = sum(arb_poly(logs)(arb(j) / 2).exp() for j in range(2))
        assert long_sums._enclose_sum_of_exp(logs, 2, bits=2).contains(truth)


def test_a_root_of_erfc_is_enclosed_though_its_search_stops_early(monkeypatch):
    monkeypatch.setattr(truncnorm, "_SPARE_STEPS", 1 - (100).bit_length())
    with ball_precision(100):
        root = truncnorm._enclose_erfc_root(arb(3).erfc())
    assert root.is_finite()
    assert root.contains(3)


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("nct", {"df": 4, "nc": -1}),
        ("ncx2", {"df": 3, "nc": 2}),
        ("ncf", {"dfn": 5, "dfd": 7, "nc": 2}),
        ("skewnorm", {"a": -3}),
        ("invgauss", {"mu": 2}),
    ],
)
def test_a_log_density_that_is_the_log_of_a_ball(name, shapes):
    found = certify.dist(name, "logpdf", 2.5, loc=1, scale=0.5, **shapes)["logpdf"]
    expected = getattr(stats, name).logpdf(2.5, loc=1, scale=0.5, **shapes)
    assert float(found) == pytest.approx(expected, rel=1e-10)


def test_k_at_an_end_of_the_support_is_of_the_size_of_the_density():
    truth = certify.dist("ncx2", "pdf", 0, df=2, nc=100, scale=2)["pdf"]
    assert certify.score(1e-17, truth).verdict == "unstable"


@pytest.mark.parametrize(
    ("k", "from_r"), [(10, "0x1.0039b0be96dabp-3"), (1000, "0x1.9d5b0798e5ae5p-7")]
)
def test_at_a_stationary_point_loaders_method_is_stable_and_cancelling_logs_are_not(k, from_r):
    """R's `dpois` uses the first. The second answer errs by one rounding of k log k."""
    truth = certify.dist("poisson", "pmf", k, mu=k)["pmf"]
    answers = float.fromhex(from_r), float(truth) * (1 + 2**-52 * k * math.log(k))
    assert [certify.score(each, truth).verdict for each in answers] == ["stable", "unstable"]


def test_a_law_of_counts_alone_allows_for_a_rounded_log():
    truth = certify.dist("hypergeom", "pmf", 400, M=2000, n=1000, N=400)["pmf"]
    verdicts = [certify.score(float(truth) * (1 + e), truth).verdict for e in (1e-13, 1e-11)]
    assert verdicts == ["stable", "unstable"]
