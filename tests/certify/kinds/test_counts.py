"""The hypergeometric, negative binomial and geometric laws, against sums of fractions."""

import math
import random
from fractions import Fraction
from itertools import accumulate

import pytest
from gmpy2 import mpq
from scipy import stats

import certify
from certify.kinds.distribution import probability
from certify.kinds.distribution.forms import discrete
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import FUNCTIONS, QUANTILES
from certify.kinds.distribution.special import fourfold
from certify.kinds.distribution.special.long_sums import MassTerms
from certify.values.precision import ball_precision


def value(name, function, x, **parameters):
    return certify.dist(name, function, x, **parameters)[function]


def urn(total, marked, drawn):
    counts = range(max(0, marked + drawn - total), min(marked, drawn) + 1)
    ways = {k: math.comb(marked, k) * math.comb(total - marked, drawn - k) for k in counts}
    masses = {k: Fraction(each, math.comb(total, drawn)) for k, each in ways.items()}
    return "hypergeom", {"M": total, "n": marked, "N": drawn}, masses


def waiting(n, p, power):
    rising = (math.prod((n + j) / Fraction(j + 1) for j in range(k)) for k in range(12))
    masses = {k: ways * power * (1 - p) ** k for k, ways in enumerate(rising)}
    return "nbinom", {"n": n, "p": p}, masses


RATIONAL = [
    urn(20, 7, 12),
    urn(20, 18, 11),
    urn(18, 9, 5),
    urn(18, 15, 9),
    waiting(3, Fraction(3, 10), Fraction(27, 1000)),
    waiting(4, Fraction(1, 2), Fraction(1, 16)),
    waiting(Fraction(3, 2), Fraction(4, 9), Fraction(8, 27)),
    ("geom", {"p": "0.3"}, {k: Fraction(3, 10) * Fraction(7, 10) ** (k - 1) for k in range(1, 9)}),
]


def holds(ball, truth):
    middle, radius = (Fraction(str(part.fmpq())) for part in (ball.mid(), ball.rad()))
    return abs(middle - truth) <= radius


@pytest.mark.parametrize(("name", "shapes", "masses"), RATIONAL)
def test_small_cases_are_exact(name, shapes, masses):
    for (k, mass), cdf in zip(masses.items(), accumulate(masses.values()), strict=True):
        found = [value(name, function, k, **shapes).fraction for function in ("pdf", "cdf", "sf")]
        assert found == [mass, cdf, 1 - cdf]


@pytest.mark.parametrize("quick", [probability.QUICK_BITS, 0])
@pytest.mark.parametrize(("name", "shapes", "masses"), RATIONAL)
def test_a_tie_in_a_quantile_is_settled(name, shapes, masses, quick, monkeypatch):
    monkeypatch.setattr(discrete, "QUICK_BITS", quick)
    tiny = Fraction(1, 10**300)
    for k, cdf in zip(list(masses)[:-1], accumulate(masses.values()), strict=False):
        found = [value(name, "ppf", cdf + d, **shapes).fraction for d in (-tiny, 0, tiny)]
        assert found == [k, k, k + 1]
        assert value(name, "isf", 1 - cdf, **shapes).fraction == k


@pytest.mark.parametrize("seed", range(12))
def test_the_sum_in_integers_holds_the_truth_with_few_guard_bits(seed, monkeypatch):
    draw = random.Random(seed)
    total = draw.randint(2, 600)
    name, shapes, masses = urn(total, draw.randint(1, total - 1), draw.randint(1, total - 1))
    law = law_named(name).standard(*map(mpq, shapes.values()))
    for k, cdf in zip(list(masses)[:-1], accumulate(masses.values()), strict=False):
        monkeypatch.setattr(fourfold, "_GUARD_BITS", draw.choice([0, 3, 20]))
        with ball_precision(draw.randint(4, 40)):
            lower, upper = law.split(mpq(k)).tails()
        assert holds(lower, cdf)
        assert holds(upper, 1 - cdf)


WIDE = [
    ("hypergeom", (2_000, 900, 700)),
    ("nbinom", (Fraction(601, 2), Fraction(4, 9))),
    ("binom", (900, Fraction(3, 10))),
    ("poisson", (Fraction(1001, 3),)),
]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("name", "shapes"), WIDE)
def test_a_long_tail_holds_the_truth_at_any_length_and_a_few_bits(name, shapes, seed, monkeypatch):
    draw, law = random.Random(seed), law_named(name).standard(*map(mpq, shapes))
    k, length = int(law.mean) + draw.randint(-40, 40), draw.randint(3, 100)
    with ball_precision(200):
        truths = [Fraction(str(tail.mid().fmpq())) for tail in law._split(k).tails()]
    monkeypatch.setattr(MassTerms, "approx_length", lambda _: length)
    with ball_precision(draw.randint(2, 30)):
        assert all(map(holds, law._long_tails(k), truths))


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("name", "shapes"), WIDE)
def test_a_long_tail_is_tight_and_agrees_with_the_sum_of_its_terms(name, shapes, side):
    law = law_named(name).standard(*(mpq(each * 20_000 if each > 1 else each) for each in shapes))
    k = int(law.mean) + side * 1_000
    with ball_precision(60):
        at_once = law._long_tails(k)[0]
    with ball_precision(100):
        assert at_once.overlaps(law._split(k).tails()[0])
    assert at_once.rel_accuracy_bits() > 50


@pytest.mark.parametrize(
    ("words", "digits"),
    [
        ("hypergeom sf 9 M=1e12 n=1e5 N=10", "9.9955008703553038662e-71"),
        ("nbinom logcdf 5 n=200 p=0.01", "-899.30562077458421188"),
        ("geom logsf 1e40 p=1e-30", "-10000000000"),
        ("hypergeom cdf 5e20 M=2e30 n=1e30 N=1000000000000000000001", "0.5"),
    ],
)
def test_huge_parameters(words, digits):
    name, function, x, *given = words.split()
    found = value(name, function, x, **dict(each.split("=") for each in given))
    assert Fraction(found.digits(20)) == Fraction(digits)


@pytest.mark.parametrize("q", ["1e-30", "0.3", "0.999"])
@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("geom", {"p": "1e-100"}),
        ("nbinom", {"n": "0.01", "p": "1e-60"}),
        ("nbinom", {"n": "7.5", "p": "1e-60"}),
        ("hypergeom", {"M": 10**15, "n": 10**10, "N": 10**9}),
    ],
)
def test_a_wide_laws_quantile_is_the_least_count_and_is_found_in_few_steps(
    name, shapes, q, monkeypatch
):
    reaches, tried = discrete.Counts._reaches, []
    monkeypatch.setattr(discrete.Counts, "_reaches", lambda *a: tried.append(a) or reaches(*a))
    k = value(name, "ppf", q, **shapes).fraction
    before, at = (Fraction(value(name, "cdf", x, **shapes).digits(130)) for x in (k - 1, k))
    assert before < Fraction(q) <= at
    assert len(tried) < 10


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("geom", {"p": 1}),
        ("geom", {"p": 0.25, "loc": 2}),
        ("nbinom", {"n": 2.5, "p": 1}),
        *(
            ("hypergeom", {"M": total, "n": marked, "N": drawn})
            for total, marked, drawn in [(6, 0, 3), (6, 6, 3), (6, 4, 0), (6, 4, 6), (6, 4, 5)]
        ),
    ],
)
def test_the_ends_and_the_laws_that_sit_on_one_count_are_scipys(name, shapes):
    law = getattr(stats, name)(**shapes)
    for function in FUNCTIONS:
        for x in (0, 1) if function in QUANTILES else range(-1, 6):
            theirs = getattr(law, function.replace("pdf", "pmf"))(x)
            assert float(value(name, function, x, **shapes)) == pytest.approx(theirs, 1e-12)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hypergeom cdf 1 M=5 n=6 N=2", "n must be at most M"),
        ("hypergeom cdf 1 M=5 n=2 N=6", "N must be at most M"),
        ("geom cdf 1 p=0", "p must be above 0 and at most 1"),
        ("nbinom cdf 1 n=0 p=0.5", "n must be above 0"),
    ],
)
def test_bad_input(cli, words, message):
    run = cli("dist", *words.split())
    assert (run.code, message in run.err) == (2, True)


def test_k_counts_the_real_parameters_alone():
    k = float(certify.score(0.0, value("geom", "sf", 30, p="0.25")).k)
    assert k == pytest.approx(0.75**30 * (1 + 30 * 0.25 / 0.75), 1e-2)
