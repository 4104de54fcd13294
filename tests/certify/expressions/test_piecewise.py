from fractions import Fraction

import pytest
from gmpy2 import mpq

from certify.errors import InputError, Undecided
from certify.expressions.evaluation import BALLS, DOUBLES, MPFR
from certify.expressions.parser import parse_model
from certify.expressions.structure import is_affine
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.values.balls import spanning
from certify.values.precision import ball_precision
from tests.samples import nonlinear

NEAR_A_TENTH = [Fraction(1, 10) + Fraction(k, 10**100) for k in (-1, 0, 1)]


def objective(right_side, x):
    return Objective(nonlinear(f"y = {right_side}", {"a": 1}, y=[0] * len(x), x=x))


@pytest.mark.parametrize("arithmetic", [DOUBLES, MPFR, BALLS])
@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("x < 0.1", [1, 0, 0]),
        ("x <= 0.1", [1, 1, 0]),
        ("3*x > 0.3", [0, 0, 1]),
        ("x >= 1/10", [0, 1, 1]),
        ("x == 0.1", [0, 1, 0]),
        ("x != 0.1", [1, 0, 1]),
        ("max(x, 0.1) == 0.1", [1, 1, 0]),
        ("(x >= 0.1)*(x <= 0.1)", [0, 1, 0]),
    ],
)
def test_comparisons_of_data_are_exact(condition, expected, arithmetic):
    for right_side in (f"a*({condition})", f"ifelse({condition}, a, 0)"):
        found = objective(right_side, NEAR_A_TENTH).expand(
            arithmetic.array([mpq(1)]), arithmetic, order=1
        )
        assert found.residuals.tolist() == found.slopes[0].tolist() == expected


@pytest.mark.parametrize("condition", ["log10(x) <= -2", "log(0.01) >= log(x)", "sqrt(x) <= 0.1"])
def test_a_function_of_the_data_can_tie_with_a_constant(condition):
    rows = objective(f"where({condition}, a, 0)", ["0.009", "0.01", "0.011"])
    assert rows.expand(BALLS.array([mpq(1)]), BALLS, order=2).residuals.tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    "right_side",
    [
        *("(x > a)", "where(x <= a, 1, 2)", "0*(x == a)", "if(x != a, 1, 1)", "atan((x < a))"),
        *("min(x, a)", "max(0, x - a, -5)", "where(x == 2, tanh(log(a - x)), a)"),
        "where(sqrt(abs(x - 2) - 0.5) > a, 1, 1)",
    ],
)
def test_a_box_that_may_hold_a_jump_or_a_kink_is_refused(right_side):
    box = [spanning((mpq(19, 10), mpq(21, 10)))]
    with ball_precision(100), pytest.raises(Undecided, match="observation 2"):
        objective(right_side, [1, 2, 3]).expand(box, BALLS, order=2)


@pytest.mark.parametrize(
    ("right_side", "expected"),
    [
        ("where(x > c, a, b*x)", True),
        ("a + b*(x > c)*max(x, c)", True),
        ("where(x > a, a, b*c)", False),
        ("where(x > c, a*b, 0)", False),
        ("min(a, b*c)", False),
    ],
)
def test_which_piecewise_models_are_affine(right_side, expected):
    model = parse_model(f"y = {right_side}", parameters="abc", columns=["y", "x"])
    assert is_affine(model.steps, {0, 1}) is expected


@pytest.mark.parametrize(
    ("right_side", "message"),
    [
        ("min(a)", "two or more"),
        ("where(x > a, 1)", "three arguments"),
        ("log(a, 2)", "one argument"),
        ("a*x > 1", "needs brackets"),
        ("(0 < x < a)", "multiply comparisons"),
        ("if(x = a, 1, 2)", "written =="),
    ],
)
def test_a_bad_piecewise_formula_is_explained(right_side, message):
    with pytest.raises(InputError, match=message):
        parse_model(f"y = {right_side}", parameters=["a"], columns=["y", "x"])
