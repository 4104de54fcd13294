"""The proof over all real parameters: it finishes on true bounds, and refuses false ones."""

import pickle
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from flint import arb, arb_mat
from gmpy2 import mpq

import strd
from certify.datasets.nist import dataset_of
from certify.errors import Undecided
from certify.expressions.evaluation import BALLS, DOUBLES, evaluate
from certify.expressions.model import Step
from certify.kinds.nonlinear.global_proof.annihilators.centring import approx_basis_and_scales
from certify.kinds.nonlinear.global_proof.annihilators.exclusion import (
    Annihilator,
    enclose_annihilator,
    orthonormal,
    projected,
    spread,
)
from certify.kinds.nonlinear.global_proof.annihilators.guide import approx_witnesses
from certify.kinds.nonlinear.global_proof.annihilators.relations import applied, enclose_relation
from certify.kinds.nonlinear.global_proof.annihilators.strategy import strategy_for
from certify.kinds.nonlinear.global_proof.branching import LowerFit, exhaust
from certify.kinds.nonlinear.solve import solve
from certify.values.balls import endpoints
from certify.values.precision import ball_precision
from tests.samples import nonlinear, weighted

JUST_UNDER, JUST_OVER = 1 - mpq(1, 10**9), 1 + mpq(1, 10**7)
PUBLISHED = "Misra1d MGH09 Kirby2 MGH17 ENSO Lanczos1 Lanczos2 Lanczos3 Thurber Hahn1".split()  # noqa: SIM905
EVEN = [Fraction(k, 4) for k in range(1, 25)]
UNEVEN = [Fraction(k * k, 50) for k in range(20)]

MODELS = [
    ("y = V*x/(K+x)", {"V": 5, "K": 2}, UNEVEN),
    ("y = a/(b+x)+c", {"a": 5, "b": 2, "c": 1}, UNEVEN * 2),
    ("y = a/(1+((x-m)/s)^2)", {"a": 5, "m": 3, "s": 1}, UNEVEN),
    ("log(y) = a*x^2/(K^2+x^2)", {"a": 2, "K": 2}, UNEVEN),
    ("y = a*exp(-x/tau)", {"a": 5, "tau": 2}, EVEN * 2),
    ("y = a*2^(-x/h)+c", {"a": 5, "h": 2, "c": 1}, EVEN),
    ("y = a*(1-exp(-k*x))", {"a": 5, "k": 1}, EVEN),
    ("y = a-a/exp(k*x)", {"a": 5, "k": 1}, [0, 0, *EVEN]),
    ("y = exp(-k*x)", {"k": 1}, EVEN),
    ("y = a*(exp(-j*x)-exp(-k*x))", {"a": 9, "j": 0.5, "k": 2}, EVEN),
    ("y = A*sin(w*x+phi)+c", {"A": 2, "w": 3, "phi": 1, "c": 1}, EVEN),
    ("y = A*exp(-k*x)*cos(w*x+phi)", {"A": 5, "k": 0.3, "w": 3, "phi": 1}, EVEN),
    ("y = a+b*x+c*x^2+d*exp(-k*x)", {"a": 1, "b": 1, "c": 1, "d": 9, "k": 2}, EVEN),
    ("y = c+a*x+A*sin(2*pi*x/3+phi)", {"c": 1, "a": 1, "A": 2, "phi": 1}, EVEN),
    ("y = a+b*sqrt(x+1)+x", {"a": 1, "b": 2}, UNEVEN),
]


def right_side(dataset, arithmetic, point, x):
    steps = dataset.model.steps
    return evaluate(steps[: steps[-1].operands[0] + 1], arithmetic, point, [x, x])[-1]


def noisy(formula, truth, x):
    """Rows near the true curve, in no order."""
    rng = random.Random(formula)
    x = rng.sample(x, len(x))
    blank = nonlinear("y =" + formula.partition("=")[2], truth, y=x, x=x)
    y = right_side(blank, DOUBLES, np.array([*truth.values()], float), np.array(x, float))
    y = y + [rng.gauss(0, 0.02) for _ in x]
    return nonlinear(formula, truth, y=np.exp(y) if formula.startswith("log") else y, x=x)


def minimum(dataset):
    solution, names = solve(dataset), (*dataset.model.parameters, "rss")
    *minimiser, rss = (mpq(solution[name].rounded(40).number) for name in names)
    return minimiser, rss


@cache
def published(name):
    dataset = dataset_of(strd.load(name), starts=(2,))
    return dataset, *minimum(dataset)


def rss_at(dataset, parameters):
    columns = [DOUBLES.array(column) for column in dataset.columns.values()]
    residuals = evaluate(dataset.model.steps, DOUBLES, np.array(parameters), columns)[-1]
    return residuals @ residuals


def assert_never_excluded(test, point):
    """Try boxes of every size around a point, with the guide's witnesses and others near them."""
    rng = np.random.default_rng(0)
    reach = 10.0 ** rng.uniform(-25, 0, (60, 1, 1)) * rng.uniform(0, 1, (60, len(point), 2))
    boxes = np.clip(point[:, None] + reach * [-1, 1], -1, 1)
    boxes[:, np.argmax(point)] = 1
    witnesses = approx_witnesses(test, boxes)[0]
    noise = rng.normal(size=witnesses.shape) * 10.0 ** rng.uniform(-16, 0, (60, 1))
    for tried in witnesses, witnesses + noise, witnesses + test.span.sum(0), witnesses * 1e-170:
        assert not test.excludes(boxes, tried / max(abs(tried).max(), 1)).any()


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_published_minima_are_global(name):
    dataset, minimiser, rss = published(name)
    assert exhaust(strategy_for(dataset, minimiser, rss * JUST_UNDER), most_boxes=200_000)


@pytest.mark.parametrize("name", PUBLISHED)
def test_no_witness_excludes_a_published_minimum(name):
    dataset, minimiser, rss = published(name)
    test = strategy_for(dataset, minimiser, rss * JUST_OVER).exclusion
    assert_never_excluded(test, np.eye(len(test.stencils))[0])


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize(("formula", "truth", "x"), MODELS, ids=[model[0] for model in MODELS])
def test_each_shape_is_proved_and_no_higher_bound(formula, truth, x, is_weighted):
    dataset = noisy(formula, truth, x)
    if is_weighted:
        dataset = weighted(dataset, [1 + k % 5 for k in range(dataset.n)], "frequency")
    minimiser, rss = minimum(dataset)
    assert exhaust(strategy_for(dataset, minimiser, rss * JUST_UNDER), most_boxes=20_000)
    false = strategy_for(dataset, minimiser, rss * JUST_OVER)
    assert_never_excluded(false.exclusion, np.eye(len(false.exclusion.stencils))[0])
    with pytest.raises(LowerFit):
        exhaust(false, most_boxes=20_000)


@pytest.mark.parametrize(
    ("formula", "truth", "start"),
    [
        ("y = A*sin(w*x+phi)+c", (2, 3, 1, 1), {"A": 1, "w": 7, "phi": 1, "c": 1}),
        ("y = a*cos(2*pi*x/p)+b*sin(2*pi*x/p)", (2, 2, 1), {"a": 1, "p": 0.9, "b": 1}),
        ("y = V*x/(K+x)", (5, 2), {"V": 0.1, "K": -3.1}),
    ],
)
def test_a_poorer_local_minimum_leads_to_a_lower_fit(formula, truth, start):
    dataset = noisy(formula, dict(zip(start, truth, strict=True)), EVEN)
    _, least = minimum(dataset)
    poorer = replace(dataset, starts={1: tuple(map(mpq, start.values()))})
    minimiser, rss = minimum(poorer)
    assert rss > 100 * least
    strategy = strategy_for(dataset, minimiser, rss * JUST_UNDER)
    with pytest.raises(LowerFit) as lower:
        exhaust(strategy, most_boxes=20_000)
    assert rss_at(dataset, lower.value.parameters) < rss * JUST_UNDER

    # The test itself refuses the best fit's t, in the basis that the poorer one gave.
    with ball_precision(1024):
        relation = enclose_relation(dataset)
        basis = approx_basis_and_scales(relation, dataset, minimiser)[0].astype(float)
        best = approx_basis_and_scales(relation, dataset, minimum(dataset)[0])[0][0].astype(float)
    point = np.linalg.solve(basis.T, best)
    assert_never_excluded(strategy.exclusion, point / point[np.argmax(abs(point))])


@pytest.mark.parametrize("formula", ["y = a+b*x*log(x)", "y = a+b*(x <= 0.08)", "y = a+b*erf(x)"])
def test_a_linear_model_may_have_limits_and_pieces(formula):
    dataset = nonlinear(formula, {"a": 1, "b": 1}, y=[k % 7 for k in range(20)], x=UNEVEN)
    minimiser, rss = minimum(dataset)
    assert exhaust(strategy_for(dataset, minimiser, rss * JUST_UNDER)) == 1
    assert_never_excluded(strategy_for(dataset, minimiser, rss * JUST_OVER).exclusion, np.ones(1))


def test_a_lower_fit_is_found_where_a_row_is_taken_by_its_limit():
    dataset = nonlinear("y = a+b*x*log(x)", {"a": 1, "b": 1}, y=[1, 2, 4, 9], x=[0, 1, 3, 7])
    minimiser, rss = minimum(dataset)
    with pytest.raises(LowerFit) as lower:
        exhaust(strategy_for(dataset, minimiser, rss * JUST_OVER))
    assert lower.value.parameters == pytest.approx(list(map(float, minimiser)), rel=1e-4)


def test_a_lower_curve_that_the_model_cannot_draw_ends_the_search():
    y = [(-0.9) ** k + 0.8**k / 2 for k in range(24)]
    dataset = nonlinear("y = a*exp(-k*x)", {"a": 1, "k": 1}, y=y, x=EVEN)
    with pytest.raises(Undecided, match="wider family"):
        exhaust(strategy_for(dataset, [mpq(1), mpq(1)], mpq(2)), most_boxes=1000)


def test_a_curve_through_every_mean_needs_no_box():
    dataset = nonlinear("y = V*x/(K+x)", {"V": 4, "K": 1}, y=[1, 3, 2, 4], x=[1, 1, 3, 3])
    assert exhaust(strategy_for(dataset, [mpq(4), mpq(1)], 4 * JUST_UNDER)) == 0
    with pytest.raises(LowerFit):
        exhaust(strategy_for(dataset, [mpq(4), mpq(1)], 4 * JUST_OVER))


@pytest.mark.parametrize(
    ("formula", "x"),
    [
        ("y = a*exp(-b*x)", UNEVEN),
        ("y = a*exp(-b*x)", [k / 10 for k in range(20)]),  # as doubles, these are not evenly spaced
        ("y = a*exp(-b*x^2)", EVEN),
        ("y = a/(1+exp(-b*x))", EVEN),
        ("y = a*x^b", EVEN),
        ("y = a*b^x", EVEN),
        ("y = a*abs(x-b)", EVEN),
        ("y = a*erf(b*x)", EVEN),
        ("y = a*min(x, b)", EVEN),
        ("y = where(x < b, a, 0)", EVEN),
        ("y = a*exp(-b*x)*(x > 1)", EVEN),
        ("y = a*(-2)^(4*x)*exp(-b*x)", EVEN),
        ("y = a*exp(-b*x)+sin(4*pi*x)", EVEN),  # on this grid the wave is an alias of zero
        ("y = a*x/(b+y)", EVEN),
        ("y = a*(b+x)^1000", EVEN),
        ("y = a*x/(b+x)^5", EVEN),
        ("y = a*x/(b+x)", range(2**15 + 1)),
    ],
)
def test_other_problems_are_declined(formula, x):
    dataset = nonlinear(formula, {"a": 1, "b": 1}, y=x, x=x)
    assert strategy_for(dataset, [mpq(1), mpq(1)], mpq(1)) is None


def test_an_unknown_operation_is_declined():
    dataset = noisy("y = a*exp(-k*x)", {"a": 1, "k": 1}, EVEN)
    steps = [Step("new", s.operands) if s.operation == "exp" else s for s in dataset.model.steps]
    dataset = replace(dataset, model=replace(dataset.model, steps=tuple(steps)))
    assert strategy_for(dataset, [mpq(1), mpq(1)], mpq(1)) is None


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["x", "x", "a", "b", "2", "(a*x)", "(x/3+b)"])
    u, v = (random_formula(rng, rng.randrange(depth)) for _ in range(2))
    function = rng.choice(["exp", "expm1", "sin", "cos", "sinh", "cosh", "atan", "-", "2^"])
    forms = [f"({u}{operator}{v})" for operator in "+-*/"]
    return rng.choice([*forms, f"({u}^{rng.randint(-2, 2)})", *[f"({function}({u}))"] * 3])


def obeys_its_relation(formula, point):
    """It fails if balls show that it does not. False means that there was nothing to check."""
    x = [Fraction(k, 8) for k in range(1, 41)]
    with ball_precision(1024):
        try:
            dataset = nonlinear(formula, {"a": 1, "b": 1}, y=[0] * len(x), x=x)
            relation = enclose_relation(dataset)
        except (Undecided, ValueError):
            return False
        if relation is None or "linear" in relation.description:
            return False
        means, span = relation.means, orthonormal(relation.spanning)
        fitted = right_side(dataset, BALLS, BALLS.array(point), BALLS.array(means.nodes))
        fitted = np.broadcast_to(fitted, len(means.nodes))
        assert means.sigmas[0] != 0 or fitted[0].overlaps(means.values[0]), formula
        misfits = np.array([projected(applied(c, fitted), span) for c in relation.stencils])
        determinant = arb_mat((misfits @ misfits.T).tolist()).det()
        assert not abs(determinant) > 0, formula
        return determinant.is_finite()


def test_random_formulas_obey_their_relations():
    rng, obeyed = random.Random(1), 0
    for _ in range(400):
        formula = f"y = a*{random_formula(rng, 3)}{rng.choice('+*/')}{random_formula(rng, 2)}*b"
        obeyed += obeys_its_relation(formula, [mpq(rng.randint(-20, 20), 7) for _ in range(2)])
    assert obeyed > 150


@pytest.mark.parametrize(
    "formula",
    [
        "y = a*x - exp(-b*x)",  # it is −1 at x = 0
        "y = a*x*exp(b*x) + 1/exp(b*x)",  # the rates pair off, but their counts do not
        "y = a*exp(-x)*sin(2*x + b)",  # a known pair of rates, with a real part
        "y = erf(a)*e^(-b*x) + (e^a)^(x/2)",
    ],
)
def test_awkward_formulas_obey_their_relations(formula):
    assert obeys_its_relation(formula, [mpq(3, 7), mpq(5, 7)])


def plain_test(misfits, sigma):
    """With one coefficient and no span, it asks whether λ·misfits > σ ‖λ‖."""
    size = len(misfits)
    stencils, sigmas = np.ones((1, 1, size)), np.full(size, sigma)
    span, leaks = np.zeros((0, size)), np.zeros((0, 1))
    return Annihilator(np.ones((1, 1, 2)), stencils, sigmas, span, leaks, np.array([misfits]))


def test_a_sum_that_rounds_upwards_and_cancels_is_not_believed():
    unit = 2.0**-52
    test = plain_test([1, -1, 0.6 * unit, 0], 0.4 * unit)  # in doubles the sum is a whole unit
    assert not test.excludes(test.domain, np.ones((1, 4)))[0]


def test_nothing_is_excluded_beyond_the_limits_of_the_error_bounds():
    test, witness = plain_test([1.0, 1.0], 0.5), np.ones((1, 2))
    assert test.excludes(test.domain, witness)[0]
    assert not test.excludes(test.domain, 2 * witness)[0]
    assert not test.excludes(2 * test.domain, witness)[0]


def test_rounding_never_passes_a_witness_that_balls_would_not():
    dataset, minimiser, rss = published("MGH17")
    rng, passed = np.random.default_rng(0), 0
    with ball_precision(1024):
        relation = enclose_relation(dataset)
        basis, scales = approx_basis_and_scales(relation, dataset, minimiser)
        stencils = np.tensordot(basis, relation.stencils, 1) * scales
        span = orthonormal([vector * scales for vector in relation.spanning])
        test = enclose_annihilator(relation, rss, basis, scales)
        for _ in range(20):
            t = np.array([1, *rng.uniform(-0.01, 0.01, 2)])
            box = np.stack([t, t], axis=1)[None]
            witness = approx_witnesses(test, box)[0]
            exact = projected(np.array(list(map(arb, witness[0]))), span)
            stencil = np.tensordot(np.array(list(map(arb, t))), stencils, 1)
            image = spread(stencil[None], exact[None])[0, 0]
            most = endpoints((image @ relation.means.values) ** 2 / (image @ image))[1]
            assert not enclose_annihilator(relation, most, basis, scales).excludes(box, witness)[0]
            under = enclose_annihilator(relation, most * JUST_UNDER, basis, scales)
            passed += under.excludes(box, witness)[0]
    assert passed == 20


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e300, 5e-324])
def test_absurd_witnesses_exclude_nothing(value):
    dataset, minimiser, rss = published("Misra1d")
    test = pickle.loads(pickle.dumps(strategy_for(dataset, minimiser, rss * JUST_OVER))).exclusion
    with np.errstate(all="ignore"):
        witnesses = value * np.sign(test.misfits)
        assert not test.excludes(test.domain, witnesses).any()


def test_a_singular_basis_is_refused():
    dataset, minimiser, rss = published("Misra1d")
    with ball_precision(1024):
        relation = enclose_relation(dataset)
        basis, scales = approx_basis_and_scales(relation, dataset, minimiser)
        with pytest.raises(Undecided, match="singular"):
            enclose_annihilator(relation, rss, basis[[1, 1]], scales)
