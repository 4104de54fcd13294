"""The general global proof: it finishes on true bounds, and its verifier refuses false ones."""

from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from gmpy2 import mpq

import certify
import strd
from certify.datasets.nist import dataset_of
from certify.errors import CheckFailed, Undecided
from certify.expressions.evaluation import BALLS, DOUBLES
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.kinds.nonlinear.global_proof import domains
from certify.kinds.nonlinear.global_proof.annihilators.strategy import strategy_for
from certify.kinds.nonlinear.global_proof.branching import LowerFit, exhaust
from certify.kinds.nonlinear.global_proof.separation.basin import holds_on
from certify.kinds.nonlinear.global_proof.separation.exclusion import Separation
from certify.kinds.nonlinear.global_proof.separation.strategy import strategy_over, terms_of
from certify.kinds.nonlinear.global_proof.separation.terms import ModelTerms, centres
from certify.kinds.nonlinear.global_proof.verifier import Verifier
from certify.kinds.nonlinear.globally import prove_bound, solve_globally
from certify.proofs.global_minimum import Effort
from certify.solving import solve
from certify.values.balls import endpoints
from certify.values.precision import ball_precision
from strd.catalogue import KIND_OF
from tests.samples import nonlinear, weighted

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

JUST_UNDER, JUST_OVER = 1 - mpq(1, 10**9), 1 + mpq(1, 10**7)
EFFORT = Effort(600)
X = np.array([0, 0.3, 0.7, 1.2, 1.6, 2.3, 2.9, 3.8, 4.4, 5.5, 6.1, 7.9])
NOISE = np.random.default_rng(1).normal(0, 0.02, len(X))
MODELS = {
    "y = B + (T-B)/(1 + (E/x)^h)": {"B": 1, "T": 5, "E": 2, "h": 2},
    "y = a*exp(-exp(b - c*x))": {"a": 5, "b": 1, "c": 1},
    "y = a + b*min(x, c)": {"a": 1, "b": 1, "c": 3.3},
    "y = where(x < c, t + b*(x - c)^2, t)": {"t": 4, "b": -0.2, "c": 4},
    "y = a*erf(b*x) + log(1 + c*x)": {"a": 2, "b": 1, "c": 3},
    "y = a*sqrt(b - x)": {"a": 2, "b": 9},
    "y = a*sin(b*x)": {"a": 2, "b": 1.3},
}


@cache
def published(name):
    return solve(dataset_of(strd.load(name)))


def curve(model, truth, noise=NOISE):
    """A fit of data that lie about this curve, started from it."""
    at_zero = Objective(nonlinear(model, truth, y=0 * X, x=X))
    y = at_zero.expand(np.array(list(truth.values()), float), DOUBLES, order=0).residuals + noise
    return nonlinear(model, truth, y=y, x=X)


def number(solution, name):
    return mpq(solution[name].rounded(40).number)


def minimiser(solution):
    return [number(solution, name) for name in solution.dataset.model.parameters]


def narrow_strategy(solution, bound):
    dataset, point = solution.dataset, minimiser(solution)
    pairs = zip(dataset.model.parameters, point, strict=True)
    domain = domains.completed({}, {n: domains.Estimate(x, 0) for n, x in pairs}, domains.NARROW)
    return strategy_over(domain, dataset, terms_of(dataset), point, bound)


def boxes_about(point, random):
    """They hold the point, and have every size from a few roundings to the point's own."""
    sizes = abs(point) * 10 ** random.uniform(-15, 0, (60, 1)) * random.uniform(0.1, 1, (60, 1))
    return point[:, None] + sizes[..., None] * random.uniform(0.2, 1, (60, len(point), 2)) * [-1, 1]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, kind in KIND_OF.items() if kind == "nonlinear"])
def test_a_bound_just_over_the_minimum_is_refused_on_every_set(name):
    solution, random = published(name), np.random.default_rng(0)
    rss, point = number(solution, "rss"), DOUBLES.array(minimiser(solution))
    false = narrow_strategy(solution, rss * JUST_OVER).exclusion
    boxes = boxes_about(point, random)
    best = Objective(solution.dataset).expand(point, DOUBLES, order=0).residuals
    witnesses = narrow_strategy(solution, rss / 2).guide.advise(boxes).witnesses
    for each in witnesses, np.tile(best, (len(boxes), 1)), random.normal(size=witnesses.shape):
        assert not false.excludes(boxes, each).any()
    if name != "Lanczos1":  # doubles cannot see its residuals
        true = Separation(false.terms, false.domain, rss * mpq(99, 100))
        assert true.excludes(boxes, witnesses).any()


@pytest.mark.parametrize("name", ["Misra1a", "BoxBOD", "Nelson", "Eckerle4", "Roszman1"])
def test_a_set_is_proved_to_nine_digits_and_no_higher(name):
    solution = published(name)
    rss = number(solution, "rss")
    assert exhaust(narrow_strategy(solution, rss * JUST_UNDER)) > 20
    with pytest.raises(LowerFit):
        exhaust(narrow_strategy(solution, rss * JUST_OVER))


@pytest.mark.parametrize("model", MODELS)
def test_a_slab_holds_its_term(model):
    dataset, random = curve(model, MODELS[model]), np.random.default_rng(2)
    dataset = weighted(dataset, [1, 2, 3] * 4, "precision")
    terms, objective = terms_of(dataset), Objective(dataset)
    boxes = boxes_about(np.array(list(MODELS[model].values()), float), random)[:25]
    separation = Separation(terms, boxes, mpq(1))
    slabs, middles, checked = separation.enclose(boxes), centres(boxes), 0
    for k, box in enumerate(boxes):
        point = box[np.arange(len(box)), random.integers(2, size=len(box))]
        delta, low, high = point - middles[k], 0, 0
        for multiple, term, (slab, places) in zip(
            [1, *point[terms.linear]], terms.each, slabs, strict=True
        ):
            powers = [
                delta[list(m)].prod() / (1 + (len(set(m)) < len(m))) for m in term.derivatives
            ]
            rest, tilt = slab.rest[places[k]], powers @ slab.slopes[places[k]]
            least, most = np.sort([multiple * (rest.low + tilt), multiple * (rest.high + tilt)], 0)
            low, high = low + least, high + most
        residuals = objective.expand(point, DOUBLES, order=0).residuals
        assert not ((residuals < low - 1e-13) | (residuals > high + 1e-13)).any()
        checked += (high - low < 1e-3).sum()
    assert checked > 100


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_an_ordinary_model_is_proved_and_a_false_bound_is_not(model):
    solution = solve(curve(model, MODELS[model]))
    rss = number(solution, "rss")
    domain = {name: tuple(sorted([mpq(x) / 2, mpq(x) * 2])) for name, x in MODELS[model].items()}
    prove_bound(solution, domain, rss * JUST_UNDER, EFFORT)
    with pytest.raises(CheckFailed, match="under the bound at"):
        prove_bound(solution, domain, rss * JUST_OVER, EFFORT)


@pytest.mark.slow
def test_a_poorer_local_minimum_is_refused_and_the_lower_becomes_the_answer():
    dataset = curve("y = a*sin(b*x)", {"a": 2, "b": 1.3})
    columns = {name: list(map(float, column)) for name, column in dataset.columns.items()}
    poorer = solve(nonlinear(dataset.model.text, {"a": 0.5, "b": 3}, **columns))
    assert number(poorer, "rss") > 10
    with pytest.raises(LowerFit):
        exhaust(narrow_strategy(poorer, number(poorer, "rss") * JUST_UNDER))
    found = solve_globally(poorer, EFFORT)
    assert 0 < number(found, "rss") - mpq(found.global_minimum.rss_at_least) < 1e-11
    assert abs(number(found, "b")) == pytest.approx(1.3, 0.01)
    assert "The global search met this minimum" in found.notes[-1]


def test_a_set_of_boxes_with_a_hole_is_refused():
    solution = published("Misra1a")
    strategy = narrow_strategy(solution, number(solution, "rss") * JUST_UNDER)

    def owed(skipped):
        """After a whole search, but for the last box of one round."""
        verifier = Verifier(strategy.exclusion, boxes := strategy.exclusion.domain)
        for depth in range(200):
            boxes = boxes[: -1 if depth == skipped else None]
            if len(boxes):
                witnesses, axes, cuts = strategy.guide.advise(boxes)
                is_open = ~verifier.discard(boxes, witnesses)
                boxes = verifier.split(boxes[is_open], axes[is_open], cuts[is_open])
        return len(verifier.owed)

    assert [owed(skipped) for skipped in (None, 0, 1, 7)] == [0, 1, 1, 1]


def test_a_box_is_not_settled_by_a_smaller_one_or_by_a_cut_outside_it():
    solution = published("Misra1a")
    strategy = narrow_strategy(solution, number(solution, "rss") * JUST_UNDER)
    verifier = Verifier(strategy.exclusion, whole := strategy.exclusion.domain)
    corner = whole[..., :1] * [1, 1.01]
    assert verifier.discard(corner, strategy.guide.advise(corner).witnesses).all()
    for cut in whole[0, 1, 1], np.nan, -1:
        with pytest.raises(Undecided, match="too narrow"):
            verifier.split(whole, np.array([1]), np.array([cut]))
    assert np.array_equal(verifier.owed, whole)


@pytest.mark.parametrize("amplitudes", [(0, np.inf), (-np.inf, np.inf), (1, 1e9)])
def test_every_corner_and_infinite_edge_is_tested(amplitudes):
    dataset = nonlinear("y = a*x^b", {"a": 2, "b": 1}, y=[2, 4.1, 6], x=[1, 2, 3])
    boxes = np.array([[amplitudes, (1, 1)], [(-np.inf, 1), (1, 1)]], float)
    separation = Separation(terms_of(dataset), boxes, mpq(1))
    assert separation.excludes(boxes, -np.ones((2, 3))).tolist() == [False, True]
    for useless in 0, np.nan, -np.inf:
        assert not separation.excludes(boxes, np.full((2, 3), useless)).any()


def test_a_box_is_not_judged_by_the_enclosures_of_another_thread():
    dataset = nonlinear("y = x^b", {"b": 1}, y=[1, 2, 3], x=[1, 2, 3])
    perfect, poor = np.array([[[0.99, 1.01]]]), np.array([[[2.99, 3.01]]])
    separation, witness = Separation(terms_of(dataset), perfect, mpq(1)), np.ones((1, 3))

    class Interrupted(np.ndarray):
        def tobytes(self):
            """Another thread takes its turn while the latest enclosures are being looked up."""
            assert separation.excludes(poor, witness).all()
            return super().tobytes()

    separation.enclose(perfect)
    assert not separation.excludes(perfect.view(Interrupted), witness).any()


def test_a_guide_cannot_write_to_the_enclosures_that_it_is_shown():
    dataset = nonlinear("y = x^b", {"b": 1}, y=[1, 2, 3], x=[1, 2, 3])
    boxes = np.array([[[0.5, 2]]])
    [(slab, places)] = Separation(terms_of(dataset), boxes, mpq(1)).enclose(boxes)
    for shown in slab.rest.low, slab.rest.high, slab.slopes, slab.is_undefined, places:
        with pytest.raises(ValueError, match="read-only"):
            shown[...] = 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "formula",
    [
        "a/(1 + (b/x)^c)",
        "a*exp(-exp(c*(log(x) - log(b))))",
        "a*x^c*log(x) + b",
        "a*atan(b/x) + c",
        "a*x*sqrt(b/x^2) + c",
        "a + b*(x > c)",
        "a*abs(x - b) + min(b*x, c)",
        "where(x > c, a*log(x - c), b)",
        "where(x <= 0.1, a, b*c)",
        "a/(x - b) + tan(c*x)",
        "a*(b - x)^c",
        "a*sqrt(b - x) + asin(c*x/4)",
    ],
)
def test_no_box_is_excluded_that_holds_a_lower_fit(formula):
    """The fit is the model's as it is solved, with its limits. Its residuals are the witness."""
    dataset = nonlinear(f"y = {formula}", dict.fromkeys("abc", 1), y=[1, 0, 2, 5], x=[0, 0.1, 1, 2])
    objective, terms, random = Objective(dataset), terms_of(dataset), np.random.default_rng(5)
    excluded_at_half = 0
    for point in random.choice([-2, -0.7, 0.01, 0.4, 1, 2, 2.1, 3], (25, 3)):
        with suppress(Undecided), ball_precision(200):
            residuals = objective.expand(BALLS.array(map(mpq, point)), BALLS, order=0).residuals
            rss = endpoints(residuals @ residuals)[1]
            reach = 10 ** random.uniform(-5, 1, (40, 1, 1)) * random.choice([0, 0.3, 1], (40, 3, 2))
            boxes = point[:, None] + reach * [-1, 1]
            boxes[:5, terms.linear, 0], boxes[3:8, terms.linear, 1] = -np.inf, np.inf
            w = np.tile(residuals.astype(float), (len(boxes), 1))
            assert not Separation(terms, boxes, rss + mpq(1, 10**30)).excludes(boxes, w).any()
            excluded_at_half += Separation(terms, boxes, rss / 2).excludes(boxes, w).any()
    assert excluded_at_half > 2


def test_a_comparison_of_decimals_is_decided_exactly():
    dataset = nonlinear("y = b*(x <= 0.1)", {"b": 1}, y=[0, 0], x=["0.1", "0.2"])
    terms = terms_of(dataset)
    multiplied = terms.enclose(terms.each[1], np.zeros((1, 0, 2))).rest
    assert multiplied.low[0] == pytest.approx([1, 0]) == multiplied.high[0]


def test_a_basin_is_held_to_the_whole_fall_of_its_tangent():
    objective = Objective(nonlinear("y = a*x", {"a": 1}, y=[0, 0], x=[1, 0]))
    box, point = np.array([[3.0, 4]]), [mpq(4)]  # a² has the tangent 8a − 16 there
    assert holds_on(objective, box, point, mpq("7.99"))
    assert not holds_on(objective, box, point, mpq("8.01"))


def test_a_box_is_inside_the_basin_only_if_all_its_ends_are():
    dataset = nonlinear("y = a*x^b", {"a": 2, "b": 1}, y=[2, 4.1, 6], x=[1, 2, 3])
    basin = np.array([[1.0, 2], [1, 2]])
    boxes = basin + np.vstack([np.zeros(4), np.diag([-0.1, 0.1, -0.1, 0.1])]).reshape(5, 2, 2)
    found = Separation(terms_of(dataset), boxes, mpq(1), basin).excludes(boxes, np.zeros((5, 3)))
    assert found.tolist() == [True, False, False, False, False]


def test_the_first_boxes_cover_the_whole_of_a_decimal_domain():
    dataset = nonlinear("y = a*x^b", {"a": 2, "b": 1}, y=[2, 4.1, 6], x=[1, 2, 3])
    domain = {"a": (mpq("-0.3"), None), "b": (mpq("0.1"), mpq("0.3"))}
    strategy = strategy_over(domain, dataset, terms_of(dataset), [mpq(2), mpq(1)], mpq(1))
    negative, positive = strategy.exclusion.domain.tolist()
    assert negative[0][0] < mpq("-0.3") < negative[0][1] == positive[0][0]
    assert positive[0][1] == np.inf
    for _, (low, high) in negative, positive:
        assert low < mpq("0.1") < mpq("0.3") < high


@pytest.mark.parametrize("formula", ["a*b*x", "a + x/b", "a + b^2", "where(x < b, a, 1)"])
def test_parameters_that_are_not_linear_are_refused(formula):
    dataset = nonlinear(f"y = {formula}", {"a": 2, "b": 1}, y=[2, 4.1, 6], x=[1, 2, 3])
    with pytest.raises(ValueError, match="linearly"):
        ModelTerms(dataset, [0, 1])


def test_a_nearly_perfect_fit_is_proved_with_its_basin():
    solution = solve(curve("y = a*exp(-exp(b - c*x))", {"a": 5, "b": 1, "c": 1}, NOISE / 1e6))
    rss, point, objective = (
        number(solution, "rss"),
        minimiser(solution),
        Objective(solution.dataset),
    )
    strategy = narrow_strategy(solution, rss * JUST_UNDER)
    assert exhaust(strategy, most_boxes=50_000)
    basin = strategy.exclusion.basin
    assert not holds_on(objective, basin, point, rss * JUST_OVER)
    assert not holds_on(objective, basin + np.diff(basin), point, rss * JUST_UNDER)
    assert not holds_on(objective, basin * [0.1, 10], point, rss * JUST_UNDER)
    off_centre = list(map(mpq, basin[:, 0]))
    assert not holds_on(objective, basin, off_centre, rss * JUST_OVER)


def test_a_minimum_on_a_bound_is_global_only_within_the_bounds():
    data = {"x": [1, 2, 3, 5, 7, 10], "y": [109, 149, 149, 191, 213, 224]}
    bounds = {"rate": ("0.7", None)}
    fit = certify.nonlinear("y = top*(1 - exp(-rate*x))", data, bounds=bounds, prove_global=True)
    assert float(fit["rate"]) == 0.7
    assert fit.global_minimum["status"] == "proved"
    assert fit.global_minimum["domain"] == {"top": [None, None], "rate": ["0.7", "70"]}


@pytest.mark.parametrize(
    ("value", "error", "ends"),
    [
        ("2.345", 1, ("0.23", "24")),
        ("-300", 1, ("-3000", "-30")),
        ("0.5", 2, ("-20", "20")),
        ("0", 0, ("-10", "10")),
    ],
)
def test_the_rule_for_a_domain(value, error, ends):
    found = domains.completed({}, {"b": domains.Estimate(mpq(value), mpq(error))}, domains.NARROW)
    assert found == {"b": tuple(map(mpq, ends))}


def test_the_structure_decides_the_method_and_the_name_does_not():
    solution = published("Misra1a")
    assert strategy_for(solution.dataset, minimiser(solution), number(solution, "rss")) is None
    assert solve_globally(published("Misra1d"), EFFORT).global_minimum.domain is None
