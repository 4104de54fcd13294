from decimal import Decimal

import flint
import gmpy2
import mpmath
import pytest

import strd
from certify.datasets.nist import dataset_of
from certify.errors import InputError, Undecided
from certify.kinds.nonlinear.local_proof import minima
from certify.solving import solve
from certify.values.value import Status
from tests.samples import linear, nonlinear


def test_a_linear_model_gets_the_exact_solvers_digits():
    data = {"y": ["1.1", "1.9", "3.2", "3.8", "5.3"], "x": [1, 2, 3, 4, 7]}
    exact = solve(linear(**data))
    proved = solve(nonlinear("y = b0 + b1*x", {"b0": 9, "b1": -9}, **data))
    for digits in (3, 40, 10_000):
        for name, value in proved.values.items():
            assert value.rounded(digits).number == exact[name].rounded(digits).number


def test_mpmath_agrees_to_200_digits():
    problem = strd.load("Misra1a")
    found = solve(dataset_of(problem))
    with mpmath.workdps(260):
        y, x = (mpmath.matrix(list(map(mpmath.mpf, cells))) for cells in problem.columns.values())
        b = mpmath.matrix([250, 0.0005])
        for _ in range(150):  # Gauss-Newton, by hand
            decay = [mpmath.exp(-b[1] * t) for t in x]
            r = y - mpmath.matrix([b[0] * (1 - e) for e in decay])
            j = mpmath.matrix([[1 - e, b[0] * t * e] for t, e in zip(x, decay, strict=True)])
            b += (j.T * j) ** -1 * (j.T * r)
        rss = (r.T * r)[0]
        error = mpmath.sqrt(rss / 12 * ((j.T * j) ** -1)[1, 1])
        for name, truth in {"b1": b[0], "b2": b[1], "rss": rss, "se_b2": error}.items():
            assert found[name].rounded(200).number == Decimal(mpmath.nstr(truth, 200))


def test_an_exact_fit_is_bounded_and_not_called_zero():
    found = solve(
        nonlinear(
            "y = a*b^x + c",
            {"a": "0.2", "b": 2, "c": "0.1"},
            y=["0.1", "0.3", "0.9", "2.7"],
            x=[0, 1, 2, 3],
        )
    )
    assert found["b"].rounded(30).number == 3
    for name in ("c", "rss", "se_a"):
        rounded = found[name].rounded(30)
        assert (rounded.status, rounded.number) == (Status.BOUNDED, 0)
        assert rounded.radius < Decimal("1e-1000")


def test_the_lower_of_two_minima_wins_and_the_other_start_is_marked():
    data = {"y": [1, "0.1"], "u": [1, 0], "v": [0, "0.1"]}
    found = solve(nonlinear("y = a^2*u + a*v", {"a": -1}, {"a": 2}, **data))
    assert found.starts == {1: False, 2: True}
    assert found["a"].rounded(10).number == 1


def test_a_hill_curve_takes_a_dose_of_zero():
    data = {"y": ["0.02", "0.21", "0.48", "0.83", "0.93"], "x": [0, 1, 2, 4, 8]}
    with_zero = solve(nonlinear("y = 1 - 1/(1 + (x/k)^h)", {"k": 1, "h": 1}, **data))
    without = solve(
        nonlinear("y = 1 - 1/(1 + (x/k)^h)", {"k": 1, "h": 1}, y=data["y"][1:], x=data["x"][1:])
    )
    assert with_zero["h"].rounded(50) == without["h"].rounded(50)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("y = a*b*x", "redundant"),
        ("y = log(-a*x) + b", "observation 1: log.* is undefined"),
        ("y = a*x + b + 1e999", "no finite"),
    ],
)
def test_no_proof_says_what_was_tried(formula, cause):
    with pytest.raises(Undecided, match=f"Tried start 1 .*{cause}"):
        solve(nonlinear(formula, {"a": 1, "b": 1}, y=[1, 3, 2], x=[1, 2, 3]))


def test_a_lying_search_cannot_cause_a_wrong_digit(monkeypatch):
    dataset = dataset_of(strd.load("DanWood"))
    truth = solve(dataset)["b1"].rounded(100).number
    monkeypatch.setattr(
        minima, "approx_refined", lambda _, point, **__: [x + gmpy2.mpq("1e-50") for x in point]
    )
    rounded = solve(dataset)["b1"].rounded(100)
    assert rounded.status is Status.BOUNDED
    assert abs(gmpy2.mpq(rounded.number) - gmpy2.mpq(truth)) <= gmpy2.mpq(rounded.radius)


def test_too_few_observations():
    with pytest.raises(InputError, match="2 parameters cannot be fitted to 1"):
        solve(nonlinear("y = a + b*x", {"a": 1, "b": 1}, y=[1], x=[1]))


def test_the_callers_precision_is_neither_used_nor_changed():
    dataset = dataset_of(strd.load("DanWood"))
    expected = solve(dataset)["se_b2"].rounded(60)
    with gmpy2.context(precision=5, trap_inexact=True), flint.ctx.workprec(7):
        assert solve(dataset)["se_b2"].rounded(60) == expected
        assert (gmpy2.get_context().precision, flint.ctx.prec) == (5, 7)


@pytest.mark.parametrize(
    "formula", ["a*sqrt(x - 0.1)", "a*(1 - 0.1/x)^0.7", "abs(a*(x^2 - 0.01))", "a*sqrt(log(x/0.1))"]
)
def test_a_decimal_that_cancels_exactly_is_zero(formula):
    y, x = [0, 1, "1.5"], ["0.1", "0.2", "0.3"]
    with_zero = solve(nonlinear(f"y = {formula}", {"a": 1}, y=y, x=x))
    without = solve(nonlinear(f"y = {formula}", {"a": 1}, y=y[1:], x=x[1:]))
    assert with_zero["a"].rounded(40) == without["a"].rounded(40)


def test_a_minimiser_at_the_origin():
    found = solve(nonlinear("y = exp(a*x)", {"a": "0.1"}, y=["1.1", "1.1", "0.9"], x=[1, 2, 3]))
    assert found["a"].rounded(20).number == 0
    assert found["rss"].rounded(20).number == Decimal("0.03")


@pytest.mark.parametrize("sign", [1, -1])
def test_equal_minima_go_to_the_first_start(sign):
    found = solve(nonlinear("y = a^2*x", {"a": sign}, {"a": -sign}, y=[3, 7], x=[1, 2]))
    assert found["a"].rounded(5).number * sign > 0
    assert found.starts == {1: True, 2: False}
