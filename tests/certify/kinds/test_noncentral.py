"""The noncentral laws, the skew normal and the inverse Gaussian, and the proofs that they share."""

import random
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb
from gmpy2 import mpq

import certify
from certify.errors import TooLarge, Undecided
from certify.kinds.distribution.forms.inversion import Inverse
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.second_opinion import functions_of
from certify.kinds.distribution.special import mixture
from certify.kinds.distribution.special.chi_average import ChiAverage, _hazard
from certify.kinds.distribution.special.integrals import enclose_integral
from certify.kinds.distribution.special.mixture import MemberValue, Mixture
from certify.kinds.distribution.special.normal import normal_cdf
from certify.values.balls import to_ball
from certify.values.precision import ball_precision

SHAPES = {
    "nct": (mpq(7, 2), mpq(-9)),
    "ncx2": (mpq(1, 10), mpq(40)),
    "ncf": (mpq(3), mpq(1, 2), mpq(25)),
    "skewnorm": (mpq(-30),),
    "invgauss": (mpq(50),),
}


def value(name, function, x, **parameters):
    return certify.dist(name, function, x, **parameters)[function]


def holds(rough, truth):
    with ball_precision(400):
        return rough.is_finite() and rough.contains(truth)


def test_values_that_scipy_gets_wrong():
    assert value("nct", "cdf", -1, df=1000, nc=23).digits(20) == "1.6147146123955215916e-127"
    assert value("ncf", "sf", 1, dfn=10, dfd=5, nc=0).digits(20) == "5.3488057346219958944e-1"


@pytest.mark.parametrize(
    ("name", "function", "shapes"),
    [
        ("nct", "ppf", {"df": 1000, "nc": 23}),
        ("nct", "isf", {"df": 10**6, "nc": 10**4}),
        ("ncx2", "isf", {"df": "0.1", "nc": 300}),
        ("ncx2", "ppf", {"df": 5, "nc": 2000}),
        ("ncf", "isf", {"dfn": 3, "dfd": "0.5", "nc": 40}),
        ("skewnorm", "ppf", {"a": 10**6}),
        ("skewnorm", "ppf", {"a": "-0.001"}),
        ("invgauss", "isf", {"mu": 10**6}),
        ("invgauss", "ppf", {"mu": "1e-6"}),
    ],
)
def test_mpmath_agrees_at_a_tail_of_1e_minus_300(name, function, shapes):
    point = value(name, function, "1e-300", **shapes).digits(40)
    with mpmath.workdps(40):
        numbers = {key: mpmath.mpf(number) for key, number in shapes.items()}
        tails = functions_of(mpmath.mp, name, **numbers).tails
        assert abs(tails(mpmath.mpf(point))[function == "isf"] * 10**300 - 1) < 1e-25


@pytest.mark.parametrize("seed", range(40))
def test_a_mixture_cut_short_at_both_ends_still_holds_its_sum(seed, monkeypatch):
    draw = random.Random(seed)
    mean, a, b, v = (mpq(10 ** draw.uniform(-1, 2)) for _ in range(4))
    mixed = Mixture(mean, a, draw.choice([None, b]), mpq(draw.randrange(2), 2))
    with ball_precision(200):
        truths = [mixture._Series(mixed, to_ball(v)).enclose(which) for which in MemberValue]
    with ball_precision(100):
        whole = mixture._Series(mixed, to_ball(v))
        # The arithmetic stays accurate, so that only the remainders can cover what is left out.
        monkeypatch.setattr(mixture, "ball_bits", lambda: 2)
        monkeypatch.setattr(mixture, "_SPARE_DEPTH", 0)
        monkeypatch.setattr(mixture, "_STRIDE", 1)
        for which, truth in zip(MemberValue, truths, strict=True):
            assert holds(whole.enclose(which), truth.mid())


@pytest.mark.parametrize("seed", range(12))
def test_the_noncentral_ts_integrals_hold_its_series(seed, monkeypatch):
    draw = random.Random(seed)
    df, nc = mpq(10 ** draw.uniform(-1, 2)), mpq(draw.uniform(-2, 6))
    t, law = arb(draw.uniform(0.1, 9)), law_named("nct").standard(df, nc)
    with ball_precision(300):
        truths = law.tails(t)[1], law.height(t)
    monkeypatch.setattr("certify.kinds.distribution.special.chi_average.ball_bits", lambda: 6)
    for is_density, truth in enumerate(truths):
        with ball_precision(60):
            rough = ChiAverage(df, nc, t, is_density=bool(is_density)).enclose()
        assert holds(rough, truth)
        assert rough.rel_accuracy_bits() >= 2


@pytest.mark.parametrize("seed", range(30))
def test_the_integrand_is_bounded_off_the_real_line(seed):
    draw = random.Random(seed)
    nc, t, radius = draw.uniform(-6, 6), draw.uniform(-6, 6), 10 ** draw.uniform(-2, 0)
    middle = draw.uniform(-2, 1)
    with ball_precision(100):
        average = ChiAverage(mpq(2), mpq(nc), arb(t), is_density=False)
        bound = average._bound(acb(arb(middle, radius), arb(0, radius)))
        for corner in 1 + 1j, -1 + 1j, 1j, 1, -1:
            s = acb(middle + 0.99 * radius * corner).exp()
            assert abs(s * s * (-s * s).exp() * ((t * s - nc) / arb(2).sqrt()).erfc()) <= bound


@pytest.mark.parametrize("nc", [-40, 40])
@pytest.mark.parametrize("t", [-5, 5])
def test_the_bound_follows_a_steep_integrand(nc, t):
    with ball_precision(100):
        average = ChiAverage(mpq(200), mpq(nc), arb(t), is_density=True)
        bound = average._bound(acb(arb(0.5, 2**-7)))
        assert all(average._at(arb(0.5 + side * 2**-7)) <= bound for side in (-1, 1))


def test_the_normal_cdf_and_hazard_hold_where_a_bound_replaces_them():
    for z in map(arb, (-1001, -31, -29, 5.5, 6, 7.75, 8)):
        with ball_precision(300):
            cdf = (-z / arb(2).sqrt()).erfc() / 2
            hazard = (-z * z / 2).exp() / (2 * arb.pi()).sqrt() / cdf
        with ball_precision(30):
            assert holds(normal_cdf(z), cdf)
        with ball_precision(60):
            assert holds(_hazard(z), hazard)


@pytest.mark.parametrize("rate", [1, 5, 20, 90])
@pytest.mark.parametrize("size", [2**30, 2**60, 2**90])
def test_quadrature_holds_a_wave_which_is_large_only_off_the_real_line(rate, size):
    def bound(x):
        return (rate * x.imag.abs_upper()).cosh()

    with ball_precision(100):
        found = enclose_integral(lambda x: (rate * x).cos(), bound, arb(-1), arb(1), arb(size))
    with ball_precision(300):
        assert holds(found, 2 * arb(rate).sin() / rate)


@pytest.mark.parametrize("size", [1, 2**70, 2**90, 2**110])
def test_quadrature_holds_an_arctangent_however_slack_its_tolerance(size):
    def slope(x):
        return 1 / (1 + x * x)

    with ball_precision(100):
        found = enclose_integral(slope, lambda x: slope(x).abs_upper(), arb(0), arb(50), arb(size))
    with ball_precision(300):
        assert holds(found, arb(50).atan())
    assert found.rad() < size * 2.0**-90


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("lower", [mpq(1, 1000), mpq(9, 10)])
def test_a_bracket_holds_at_a_few_bits_and_a_false_one_is_refused(name, lower):
    law = law_named(name).standard(*SHAPES[name])
    with ball_precision(160):
        truth, root = Inverse(law, lower).enclose(), Inverse(law, lower)
        z, nudge = truth.mid(), abs(truth.mid()) * arb(2) ** -100
        assert root.is_between(z - nudge, z + nudge)
        assert not root.is_between(z + nudge, z + 2 * nudge)
        assert not root.is_between(z - 2 * nudge, z - nudge)
    with ball_precision(30):
        assert holds(Inverse(law, lower).enclose(), truth)


def test_a_search_that_ends_in_the_wrong_place_proves_no_quantile(monkeypatch):
    monkeypatch.setattr(Inverse, "_approx_root", lambda *_: (arb(1), arb(0)))
    with pytest.raises(Undecided, match="could not be bracketed"):
        value("invgauss", "ppf", "0.5", mu=1).digits()


def test_the_noncentral_f_at_a_noncentrality_of_a_million():
    """The values are integrals, by mpmath, of Bessel's form of the numerator's density."""
    shapes = {"dfn": 5, "dfd": "20.5", "nc": 10**6}
    assert value("ncf", "cdf", 3000, **shapes).digits(20) == "1.1101532911695003732e-276"
    shapes = {"dfn": "0.3", "dfd": "0.7", "nc": "999999.5"}
    assert value("ncf", "sf", "1e30", **shapes).digits(20) == "4.7149776038143696550e-9"


@pytest.mark.parametrize("z", ["-20", "-1.5", "-0.3", "0.3", "1.5", "20"])
def test_a_skew_of_one_is_the_greater_of_two_normals(z, monkeypatch):
    with mpmath.workdps(220):
        truth = mpmath.ncdf(mpmath.mpf(z)) ** 2
        assert abs(mpmath.mpf(value("skewnorm", "cdf", z, a=1).digits(200)) / truth - 1) < 1e-198
    law = law_named("skewnorm").standard(mpq(1))
    with ball_precision(200):
        truth = law.tails(arb(z))[0]
    monkeypatch.setattr("certify.kinds.distribution.laws.skewnorm.ball_bits", lambda: -7)
    with ball_precision(100):
        assert holds(law.tails(arb(z))[0], truth)


def test_rational_values_and_quantiles_at_or_near_zero():
    assert value("skewnorm", "cdf", 0, a=1).fraction == Fraction(1, 4)
    assert value("skewnorm", "isf", "0.25", a=-1).fraction == 0
    assert value("skewnorm", "ppf", "0.5", a=0, loc=3).fraction == 3
    assert value("nct", "ppf", "0.5", df=3, nc=0).fraction == 0
    assert value("ncf", "cdf", 1, dfn=7, dfd=7, nc=0).fraction == Fraction(1, 2)
    nearly = Fraction(1, 4) - Fraction(1, 10**150)
    assert value("skewnorm", "ppf", nearly, a=1).digits(8) == "-2.5066283e-150"
    assert value("nct", "ppf", "0.5", df=1, nc="1e-100").digits(8) == "1.2533141e-100"


def test_the_density_at_zero_on_two_degrees_of_freedom():
    assert value("ncx2", "pdf", 0, df=2, nc=2).digits(8) == "1.8393972e-1"
    assert value("ncf", "pdf", 0, dfn=2, dfd=9, nc=2, scale=2).digits(8) == "1.8393972e-1"
    assert value("ncx2", "logpdf", 0, df=2, nc=4).digits(8) == "-2.6931472e+0"
    assert value("ncf", "logpdf", 3, dfn=2, dfd=9, nc=3, loc=3).digits(8) == "-1.5000000e+0"


def test_a_series_that_would_take_too_long_is_refused():
    with pytest.raises(TooLarge, match="nc or the argument is too large"):
        value("ncx2", "cdf", "1e12", df=3, nc="1e12").digits()
    assert value("ncx2", "cdf", "1e300", df=3, nc=5).digits(3) == "1.00e+0"
