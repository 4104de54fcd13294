import math
import random
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import mpmath
import pytest
from flint import arb
from gmpy2 import mpq
from scipy import stats

import certify
from certify.kinds.distribution import probability
from certify.kinds.distribution.forms.continuous import Continuous
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.laws import NAMES, law_named
from certify.kinds.distribution.probability import Split, nonzero
from certify.kinds.distribution.second_opinion import distribution_value
from certify.kinds.distribution.spec import FUNCTIONS
from certify.kinds.distribution.special.cores import Gamma, Odds, Quantile
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball
from certify.values.precision import ball_precision

SAS_TABLE_2 = """
5.1287070378E-01 1.5966623195E-01 1.7628067051E-02 4.5779354283E-04 1.6420856256E-06
3.7174084640E-10 1.4681859564E-15 9.2465145773E-24 4.3786576061E-37 5.9650913649E-63
"""


def value(name, function, x, **parameters):
    return certify.dist(name, function, x, **parameters)[function]


def scipys(law, function):
    return getattr(law, function, None) or getattr(law, function.replace("pdf", "pmf"))


def drawn(name, seed):
    """A probability, the point that SciPy gives it, and the parameters."""
    draw = random.Random(f"{name}{seed}")
    law, shapes = law_named(name), {}
    for shape in law.shapes:
        value = math.exp(draw.uniform(*map(math.log, shape.typical)))
        shapes[shape.name] = round(value) if shape.domain.is_whole else value
    if seed % 2:
        shapes |= {"loc": -3} if law.is_discrete else {"loc": -0.25, "scale": 3.5}
    q = draw.choice([draw.random(), 10 ** -draw.uniform(1, 3), 1 - 10 ** -draw.uniform(1, 3)])
    return q, float(getattr(stats, name).ppf(q, **shapes)), shapes


def test_sas_chi_squared_example(cli):
    run = cli("dist", "chi2", "sf", 265, "df=100", "--json")
    assert run.json["datasets"][0]["quantities"]["sf"]["value"].startswith("7.21190508981893529")
    scores = cli("compare", "tails", "--json").json["scores"]
    found = {s["software"]: s for s in scores if s["dataset"] == "chi2.sf.265"}
    assert (found["one_minus_cdf"]["lre"], found["one_minus_cdf"]["verdict"]) == (0, "unstable")
    assert found["upper_tail"]["lre"] > 13


def test_sas_table_2_which_is_cut_off_and_not_rounded():
    for tenths, printed in zip(range(10, 0, -1), SAS_TABLE_2.split(), strict=True):
        digits = value("f", "cdf", Fraction(tenths, 10), dfn=201, dfd=10001).digits()
        assert (digits[:12], int(digits.partition("e")[2])) == (printed[:12], int(printed[13:]))
    assert digits.startswith("5.965091364979")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", NAMES)
def test_mpmath_and_scipy_agree_at_random_arguments(name, seed):
    q, x, shapes = drawn(name, seed)
    for function in FUNCTIONS:
        argument = q if function in ("ppf", "isf") else x
        found = value(name, function, argument, **shapes)
        theirs = scipys(getattr(stats, name), function)
        assert float(found) == pytest.approx(theirs(argument, **shapes), rel=1e-7)
        with mpmath.workdps(80):
            numbers = {k: mpmath.mpf(v) for k, v in {"x": argument, **shapes}.items()}
            near, ours = mpmath.mpf(found.digits(20)), mpmath.mpf(found.digits(50))
            other = distribution_value(mpmath.mp, name, function, numbers, near)
            assert abs(other - ours) <= abs(ours) * mpmath.mpf("1e-49")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", NAMES)
def test_the_tails_enclose_one_and_a_quantile_inverts_its_cdf(name, seed):
    q, x, shapes = drawn(name, seed)
    numbers = {k: mpq(v) for k, v in {"x": x, **shapes}.items()}
    for bits in 30, 200:
        with ball_precision(bits):
            assert (
                1
                in law_named(name).evaluate("cdf", numbers).ball()
                + law_named(name).evaluate("sf", numbers).ball()
            )
    point = Fraction(value(name, "ppf", q, **shapes).digits(40))
    below, above = (
        Fraction(
            value(name, "cdf", point + side * Fraction(abs(point) or 1, 10**38), **shapes).digits(
                60
            )
        )
        for side in (-1, 1)
    )
    assert below < Fraction(q) <= above


@pytest.mark.parametrize("core", [Gamma(mpq(7, 2)), Odds(mpq(1, 2), mpq(30))])
@pytest.mark.parametrize("lower", [mpq(1, 1000), mpq(9, 10)])
def test_a_bracket_holds_at_a_few_bits_and_a_false_one_is_refused(core, lower):
    with ball_precision(300):
        truth, root = Quantile(core, lower).enclose(), Quantile(core, lower)
        up = 1 + arb(2) ** -200
        assert root.is_between(truth.mid() / up, truth.mid() * up)
        assert not root.is_between(truth.mid() * up, truth.mid() * 2)
        assert not root.is_between(truth.mid() / 2, truth.mid() / up)
    with ball_precision(20):
        assert Quantile(core, lower).enclose().contains(truth)


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("norm", {}),
        ("t", {"df": 10**6}),
        ("t", {"df": "0.1"}),
        ("chi2", {"df": 10**6}),
        ("f", {"dfn": 10**6, "dfd": 10**6}),
        ("gamma", {"a": "1e-5"}),
        ("weibull_min", {"c": 50}),
    ],
)
def test_far_beyond_doubles(name, shapes):
    point = value(name, "isf", "1e-10000", **shapes).digits(45)
    with localcontext(Emax=10**9):
        exact = Fraction(Decimal(point))
    assert value(name, "sf", exact, **shapes).digits(30) == "1." + "0" * 29 + "e-10000"
    assert value(name, "logcdf", exact, **shapes).digits(3) == "-1.00e-10000"


@pytest.mark.parametrize("quick", [probability.QUICK_BITS, 0])
def test_discrete_ties_are_settled_exactly(quick, monkeypatch):
    monkeypatch.setattr(probability, "QUICK_BITS", quick)
    monkeypatch.setattr("certify.kinds.distribution.forms.discrete.QUICK_BITS", quick)
    n, p, tiny = 12, Fraction(3, 10), Fraction(1, 10**400)
    for k in range(n):
        cdf = sum(math.comb(n, j) * p**j * (1 - p) ** (n - j) for j in range(k + 1))
        assert [float(value("binom", "ppf", cdf + d, n=n, p=p)) for d in (-tiny, 0, tiny)] == [
            k,
            k,
            k + 1,
        ]
        assert float(value("binom", "isf", 1 - cdf, n=n, p=p)) == k
    assert float(value("binom", "ppf", "0.5", n=10**6 + 1, p="0.5")) == 500_000
    assert value("binom", "cdf", 0, n=2, p="0.5").digits(1) == "2e-1"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("shape", [0.5, 1, 2, 3])
def test_the_ends_of_the_support_are_scipys(name, shape):
    special = {"p": shape / 4} | {
        "binom": {"n": 4},
        "truncnorm": {"a": shape - 2, "b": 4},
        "hypergeom": {"M": 9, "n": 4, "N": int(2 * shape)},
    }.get(name, {})
    shapes = {each.name: special.get(each.name, shape) for each in law_named(name).shapes}
    law = getattr(stats, name)(**shapes)
    for function in FUNCTIONS:
        for x in (0, 0.5, 1) if function in ("ppf", "isf") else (-1, 0, 1, 4):
            if name in ("ncx2", "ncf", "betaprime") and function.endswith("pdf") and x == 0:
                continue  # SciPy gives 0, where we and R give the limit, as for chi2 and f
            theirs = scipys(law, function)(x)
            assert float(value(name, function, x, **shapes)) == pytest.approx(theirs, 1e-12)


def test_arbs_method_for_many_digits_agrees_with_the_series(monkeypatch):
    expected = value("f", "isf", "0.01", dfn=3, dfd=7).digits(800)
    monkeypatch.setattr("certify.proofs.incomplete._MANY_BITS", math.inf)
    assert value("f", "isf", "0.01", dfn=3, dfd=7).digits(800) == expected


def test_one_less_a_far_tail():
    assert [value("norm", "cdf", x).digits(3) for x in ("1e5", "1e10000")] == ["1.00e+0"] * 2


def test_k_is_the_derivative_and_an_underflow_is_no_fault():
    truth = value("norm", "sf", 5)
    assert float(certify.score(0.0, truth).k) == pytest.approx(
        stats.norm.sf(5) + 5 * stats.norm.pdf(5), 1e-2
    )
    assert certify.score(0.0, truth).verdict == "unstable"
    assert certify.score(0.0, value("norm", "sf", 40)).verdict == "stable"
    assert certify.score(-math.inf, value("expon", "logcdf", 0)).verdict == "stable"
    assert certify.score(math.inf, value("expon", "logcdf", 0)).verdict == "failed"


@pytest.mark.parametrize(
    ("words", "k"),
    [
        ("norm ppf 0." + "9" * 50, 6.7e48),
        ("norm cdf 1e30 loc=1e30", 7.98e29),
        ("beta cdf 1 a=0.5 b=0.5", 1),
        ("norm sf 5000", 0),
    ],
)
def test_k_where_a_coarse_step_would_mislead(cli, words, k):
    (fields,) = (
        cli("dist", *words.split(), "--json", "--with-k").json["datasets"][0]["quantities"].values()
    )
    assert float(fields["k"]) == pytest.approx(k, 0.02)


def test_the_readings_differ_and_a_certificate_loads(cli):
    found = [
        value("uniform", "cdf", "0.1", reading=r).fraction for r in (None, "binary64", "binary32")
    ]
    assert found == [Fraction(1, 10), Fraction(0.1), Fraction(13421773, 2**27)]
    for arguments in ("norm", "cdf", "-1e3"), ("norm", "ppf", "0"):
        stored = certify.Certificate.from_json(cli("dist", *arguments, "--json", "--with-k").out)
        assert stored == certify.dist(*arguments)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("normal cdf 1", "no distribution is called 'normal'"),
        ("norm tail 1", "no function is called 'tail'"),
        ("t cdf 1", "t needs its parameter df"),
        ("t cdf 1 df=0", "df must be above 0, not 0"),
        ("t cdf 1 dof=3", "no parameter 'dof'"),
        ("t cdf one df=3", "x: 'one' is not a number"),
        ("norm ppf 1.5", "the probability must be from 0 to 1, not 1.5"),
        ("norm cdf 1 scale=-1", "scale must be above 0"),
        ("binom cdf 1 n=2.5 p=0.5", "n must be a whole number"),
        ("poisson cdf 1 mu=1 scale=2", "no parameter 'scale'"),
        ("t cdf 1 df=1e-400 --reading binary64", "df must be above 0"),
    ],
)
def test_bad_input(cli, words, message):
    run = cli("dist", *words.split())
    assert run.code == 2
    assert message in run.err


@pytest.mark.parametrize("name", NAMES)
def test_a_parameter_outside_its_own_domain_is_refused(name):
    law = law_named(name)
    inside = {shape.name: shape.typical[0] for shape in law.shapes}
    assert value(name, "cdf", 1, **inside).status in ("exact", "proved")
    for parameter in law.parameters.values():
        domain = parameter.domain
        outside = [x for x in (domain.low - 1, domain.high + 1) if math.isfinite(x)]
        outside += [domain.low] * domain.excludes_low + [2.5] * domain.is_whole
        for number in outside:
            with pytest.raises(
                certify.InputError, match=f"{parameter.name} must be {domain.wording}"
            ):
                value(name, "cdf", 1, **inside | {parameter.name: number})


def test_a_law_needs_no_gamma_or_beta_core_and_its_p_need_not_be_a_probability():
    @dataclass(frozen=True)
    class Lomax(Continuous):
        p: mpq

        def density_inside(self, z, scale):
            return nonzero(lambda: self._beyond(z) * to_ball(self.p / (1 + z) / scale))

        def split_inside(self, z):
            return Split(lambda: (1 - self._beyond(z), self._beyond(z)))

        def quantile_inside(self, lower):
            return lambda: to_ball(1 - lower) ** to_ball(-1 / self.p) - 1

        def _beyond(self, z):
            return to_ball(1 + z) ** to_ball(-self.p)

    law = Law("lomax", (Parameter("p", POSITIVE),), Lomax, outside=("", ""))
    numbers = {"x": mpq(3, 4), "p": mpq(5, 2), "loc": mpq(-1), "scale": mpq(2)}
    for function in FUNCTIONS:
        law.check(function, numbers)
        found = law.evaluate(function, numbers).value().rounded(20).number
        assert float(found) == pytest.approx(getattr(stats.lomax(2.5, -1, 2), function)(0.75))


@pytest.mark.parametrize("name", NAMES)
def test_each_law_reproduces_its_value_from_outside(cli, name):
    arguments, text = law_named(name).outside
    digits = len(Decimal(text).as_tuple().digits)
    run = cli("dist", name, *arguments.split(), "--digits", digits, "--json")
    (found,) = run.json["datasets"][0]["quantities"].values()
    assert Decimal(found["value"]) == Decimal(text)
