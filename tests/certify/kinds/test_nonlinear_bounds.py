"""Minima on bounds, and minima whose standard errors do not exist."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq

import certify
from certify.datasets.dataset import Weights
from certify.errors import InputError, Undecided
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.kinds.nonlinear.local_proof.faces import Faces, LocalMinimum
from certify.kinds.nonlinear.local_proof.minima import prove_near
from certify.release.cross_check import cross_check_faults
from certify.solving import solve
from certify.spec.kind import WeightKind
from tests.samples import nonlinear

X = [1, 2, 3, 4, 5]
LINE = {"x": X, "y": ["1.9", "4.1", "5.9", "8.2", "10.1"]}  # its intercept is −0.11
SLOPE_THROUGH_0 = Fraction(1111, 550)


def bounded(model, data, start, **bounds):
    ends = {name: tuple(e if e is None else mpq(e) for e in own) for name, own in bounds.items()}
    return replace(nonlinear(model, start, **data), bounds=ends)


def test_a_minimum_on_a_bound_is_that_of_the_other_parameters():
    fit = certify.nonlinear("y = a*x + b", LINE, bounds={"b": (0, None)})
    assert float(fit["a"]) == float(SLOPE_THROUGH_0)
    assert (fit["b"].status, float(fit["b"])) == ("exact", 0)
    assert fit["se_b"].status == "undefined"
    assert float(fit["se_a"]) == pytest.approx((float(fit["rss"]) / 3 / 55) ** 0.5)
    assert any("b is on its lower bound, 0" in note for note in fit.notes)


def test_bounds_are_shown_exactly_and_briefly():
    bounds = {"a": (Fraction(1, 3), None), "b": ("-1.25e300", 0)}
    assert "a=1/3:, b=-1.25e+300:0" in str(certify.nonlinear("y = a*x + b", LINE, bounds=bounds))


def test_bounds_that_are_not_reached_change_nothing():
    free = certify.nonlinear("y = a*x^b", LINE, {"a": 1, "b": 1})
    within = certify.nonlinear("y = a*x^b", LINE, bounds={"a": (0, float("inf")), "b": ("0.5", 2)})
    assert [str(within[name]) for name in free] == [str(free[name]) for name in free]


def test_a_line_within_any_bounds_is_the_exact_constrained_fit():
    rng, on_bounds = random.Random(3), 0
    for _ in range(25):
        y = [rng.randint(-8, 8) for _ in X]
        bounds = {name: sorted(Fraction(rng.randint(-9, 9), 5) for _ in "lh") for name in "ab"}
        fit = certify.nonlinear("y = a*x + b", {"x": X, "y": y}, bounds=bounds)
        # The rss is convex, so its least is at the free minimum or at the least along some edge.
        sy, sxy = sum(y), sum(map(int.__mul__, X, y))
        (a0, a1), (b0, b1) = bounds.values()
        points = [(Fraction(sxy - 3 * sy, 10), Fraction(11 * sy - 3 * sxy, 10))]
        points += [(a, (sy - 15 * a) / 5) for a in (a0, a1)]
        points += [((sxy - 15 * b) / 55, b) for b in (b0, b1)]
        points = [(min(max(a, a0), a1), min(max(b, b0), b1)) for a, b in points]
        a, b = min(
            points, key=lambda p: sum((p[0] * u + p[1] - v) ** 2 for u, v in zip(X, y, strict=True))
        )
        assert (float(fit["a"]), float(fit["b"])) == (float(a), float(b))
        on_bounds += any("bound," in note for note in fit.notes)
    assert on_bounds > 15


def held_at_0(model, data, **bounds):
    dataset, held = bounded(model, data, {"a": 1, "b": 0}, **bounds), {"b": mpq(0)}
    minimum = prove_near(Objective(dataset.holding(held)), [mpq(2)], is_patient=True)
    return Faces(dataset).drawn_inwards(LocalMinimum(held, ["a"], minimum))


def test_a_bound_that_the_gradient_leads_away_from_is_refused():
    assert held_at_0("y = a*x + b", LINE, b=(0, None)) is None
    assert held_at_0("y = a*x + b", LINE, b=(None, 0)) == "b"


@pytest.mark.parametrize(
    ("model", "bounds"),
    [
        ("y = a*x - b^2", {"b": (0, None)}),  # level, and a maximum in b
        ("y = a*x + b*x - b^2", {"b": (0, None)}),  # curves up in each alone, but is a saddle
        ("y = a*x - b^3", {"b": (0, None)}),
        ("y = a*x + b - sqrt(b)", {"b": (0, None)}),  # falls steeply, although b alone would rise
        ("y = a*x + b", {}),  # no bound holds it
    ],
)
def test_a_false_minimum_at_a_held_value_is_refused(model, bounds):
    with pytest.raises(Undecided):
        held_at_0(model, LINE, **bounds)


@pytest.mark.parametrize("ends", [(0, None), (None, 0)])
def test_a_gradient_too_small_to_see_is_neither_zero_nor_of_either_sign(ends):
    y = [Fraction(x, 10) + Fraction(x - 3, 10**300) for x in X]
    with pytest.raises(Undecided, match="sign of the gradient in b"):
        held_at_0("y = a*x + b", {"x": X, "y": y}, b=ends)


def test_a_gradient_that_is_zero_only_without_the_weights_is_not_zero():
    data = {"x": [1, 2, 3], "y": ["1.1", "-1.8", "1.3"]}  # x/10, and then 1, −2, 1
    plain, held = bounded("y = a*x + b", data, {"a": 1, "b": 0}), {"b": mpq(0)}
    assert Faces(plain).prove({"a": mpq(1)}, held).held == held
    weighted = replace(
        plain, weights=Weights("w", (mpq(5), mpq(2), mpq(1)), WeightKind("precision"))
    )
    with pytest.raises(Undecided, match="sign of the gradient in b"):
        Faces(weighted).prove({"a": mpq(1)}, held)


def test_a_gradient_of_exactly_zero_on_the_bound():
    data = {"x": X, "y": ["0.1", "0.2", "0.3", "0.4", "0.5"]}
    fit = certify.nonlinear("y = a*x + b", data, bounds={"b": (0, None)}, weights=X)
    assert (float(fit["a"]), fit["b"].status) == (0.1, "exact")
    assert certify.nonlinear("y = a*x + b^2", LINE, bounds={"b": (0, 1)})["b"].status == "exact"


def test_a_minimum_a_hair_inside_its_bound_is_not_put_on_it():
    data = {"x": X, "y": [Fraction(x, 10) + Fraction(1, 10**25) for x in X]}
    assert float(certify.nonlinear("y = a*x + b", data, bounds={"b": (0, None)})["b"]) == 1e-25


def test_equal_ends_fix_a_parameter():
    fit = certify.nonlinear("y = a*x^b", LINE, bounds={"b": (1, 1)})
    assert (float(fit["a"]), float(fit["df_residual"])) == (float(SLOPE_THROUGH_0), 4)
    assert float(certify.nonlinear("y = a*x", LINE, bounds={"a": (2, 2)})["rss"]) == 0.08


@pytest.mark.parametrize(
    "bounds", [{"b": (None, "0.9")}, {"b": (1, 1)}, {"a": (None, 1), "b": (None, 1)}]
)
def test_the_second_opinion_and_k_allow_for_bounds(bounds):
    solution = solve(bounded("y = a*x^b", LINE, {"a": 1, "b": 1}, **bounds))
    count, faults = cross_check_faults(solution, 20)
    assert count >= 5
    assert not faults
    assert solution.sensitivity("b").first == 0
    assert solution.sensitivity("rss").first > 0


@pytest.mark.parametrize(
    ("start", "bounds", "message"),
    [
        (None, {"c": (0, 1)}, "c has bounds, but is no parameter; those are a, b"),
        (None, {"x": (0, 1)}, "x has bounds, but is a column"),
        (None, {"b": (2, 1)}, "lower bound of b, 2, is above"),
        ({"b": 3}, {"b": (0, 1)}, "start of b, 3, is outside its bounds"),
        (None, {"b": ("1e300", "1e-300")}, r"b, 1e\+300, is above its upper bound, 1e-300$"),
        (None, {"b": 0}, "must be a low and a high end"),
        (None, {"b": (float("nan"), 1)}, "must be a number"),
        (None, [(0, 1)], "bounds must map"),
    ],
)
def test_bad_bounds_are_explained(start, bounds, message):
    with pytest.raises(InputError, match=message):
        certify.nonlinear("y = a*x + b", LINE, start, bounds=bounds)


@pytest.mark.parametrize("start", [None, {"a": 1, "b": 1}])
def test_a_minimum_with_no_standard_errors_still_has_parameters(start):
    fit = certify.nonlinear("y = a*x + b^2", LINE, start)
    assert (float(fit["a"]), float(fit["b"])) == (float(SLOPE_THROUGH_0), 0)
    assert fit["rss"].status == "proved"
    assert fit["se_a"].status == fit["se_b"].status == "undefined"


def test_standard_errors_that_are_only_unproved_are_not_called_undefined():
    fit = certify.nonlinear("y = a*x + 1 + cos(b)", LINE, {"a": 2, "b": 3})
    assert float(fit["b"]) == 3.141592653589793
    assert "se_a" not in fit
    assert any("left out" in note for note in fit.notes)


def test_a_derivative_too_small_to_see_is_not_called_zero():
    model = "y = a*x + (b + 0.1)^2 - 0.2*b + 1e-900*b*x"
    assert "se_a" not in certify.nonlinear(model, LINE, {"a": 2, "b": 1})
