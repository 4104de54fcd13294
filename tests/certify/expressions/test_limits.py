import random

import mpmath
import pytest
from gmpy2 import mpq

from certify.errors import InputError, Undecided
from certify.expressions.evaluation import BALLS, DOUBLES
from certify.expressions.model import FUNCTIONS
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.kinds.nonlinear.second_formula import compiled_residual
from certify.values.balls import endpoints, spanning
from certify.values.precision import ball_precision
from tests.samples import nonlinear


def objective(right_side, x=(0,), z=(0,)):
    formula = f"y = {right_side} + 0*E*h"
    return Objective(nonlinear(formula, {"E": 1, "h": 1}, y=[0] * len(x), x=x, z=z * len(x)))


def enclosed(right_side, e, h, bits=100):
    with ball_precision(bits):
        at = objective(right_side).expand(BALLS.array([mpq(e), mpq(h)]), BALLS, order=2)
        return endpoints(at.residuals[0])


def second_opinion(right_side, e, h):
    with mpmath.workdps(30):
        residual = compiled_residual(mpmath.mp, f"y = {right_side}", ["E", "h"], ["y", "x", "z"])
        return residual(list(map(mpmath.mpf, (e, h, 0, 0, 0))))


RISING = [
    *("1/(1+(E/x)^h)", "1-1/(1+(x/E)^h)", "1/(1+(x/E)^(-h))", "x^h/(E^h+x^h)"),
    *("1/(1+E^h*x^(-h))", "E^-h/(E^-h+x^-h)", "1/(1+exp(h*(log(E)-log(x))))"),
    *("1/(1+10^((E-log10(x))*h))", "1/(1+e^(-h*ln(x/E)))", "1/(1+2^((E-log2(x))/h))"),
    *("1-exp(-exp(h*(log(x)-log(E))))", "exp(-(E/x)^h)", "1-2^(-(x/E)^h)", "-expm1(-(x/E)^h)"),
    *("1/(1+(E/x)^h)^E", "(1+(2^(1/E)-1)*(E/x)^h)^-E", "(x^h/(E^h+x^h))^E", "(x/E)^h/(1+(x/E)^h)"),
    *("(1+tanh(h*log(x/E)))/2", "1/2+atan(h*log(x/E))/pi", "(1+erf((log(x)-E)/h/sqrt(2)))/2"),
    *("erfc(-h*log(x/E))/2", "exp(E+h*log(x))/(1+exp(E+h*log(x)))", "exp(-E*log1p((E/x)^h))"),
    *("(1+E*x)/(1+(E/x)^h)", "1/(1+(E/x)^(h+z))", "1/(1+(E/x)^h)/(1+(2*E/z)^h)"),
    *(
        "1/(1+(x/E+z)^-h)",
        "min(1, (x/E)^h)",
        "(1-exp(-exp(h*log(x/E))))^E",
        "(1-1/(1+(x/E)^h))^E",
        "((1+tanh(h*log(x)))/2)^E",
        "x^(h*E)/(2^h+x^h)^E",
        "where(h*log(x) > E, 1, 0)",
    ),
]


@pytest.mark.parametrize("right_side", RISING)
@pytest.mark.parametrize(("h", "limit"), [(0.75, 0), (-1.25, 1)])
def test_a_curve_takes_the_limit_that_its_slope_gives_it(right_side, h, limit):
    low, high = enclosed(right_side, 3, h)
    assert limit - 1e-15 < low <= limit <= high < limit + 1e-15
    [in_doubles] = objective(right_side).expand([3, h], DOUBLES, order=0).residuals
    assert in_doubles == pytest.approx(limit)
    assert abs(second_opinion(right_side, 3, h) - limit) < 1e-25


@pytest.mark.parametrize(
    ("right_side", "limit"),
    [
        ("1/(1+E/x)", 0),
        ("x*log(x)", 0),
        ("sin(E*x)/x", 3),
        ("log(E*x) - log(x/E) - log(E^2)", 0),
        ("(x > 0)*log(x) + (x == 0)*E", 3),
        ("(x^(1/3) > 0)*log(x) + E", 3),
        ("(E*x^h + x^(2*h))/x^h", 3),
    ],
)
def test_other_limits(right_side, limit):
    low, high = enclosed(right_side, 3, 0.5, bits=10)
    assert low <= limit <= high < low + 1
    assert abs(second_opinion(right_side, 3, 0.5) - limit) < 1e-25


@pytest.mark.parametrize(
    "right_side",
    [
        *("E*log(x)", "sin(1/x)", "x/z", "x/(x+z)", "atan(log(x/z))", "x^z/(1+E/x)*log(x)"),
        *("1/(1+(-E/x)^h)", "1/(1+exp(log(-E)-log(x)))", "exp(-1/x)*sqrt(z-1)", "atan(1/(x-x))"),
        *("atan(1/x-1/x)/x", "asin(1+exp(-1/x))", "atan(log(log(x)))", "(1/(1+E/x) > 0)"),
    ],
)
def test_a_limit_that_does_not_exist_is_refused(right_side):
    with pytest.raises(Undecided, match="observation 1"):
        enclosed(right_side, 3, 0.5)


@pytest.mark.parametrize("slopes", [(mpq(-1, 99), mpq(1, 9)), (mpq(0), mpq(0))])
def test_a_box_over_which_the_limit_jumps_is_refused(slopes):
    box = [spanning((mpq(2), mpq(3))), spanning(slopes)]
    with ball_precision(100), pytest.raises(Undecided, match=r"observation 2: .*limit"):
        objective("1/(1+(E/x)^h)", x=[1, 0]).expand(box, BALLS, order=2)


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["x", "x", "log(x)", "(E/x)", "x^h", "z", "E", "h", "1", "2"])
    u, v = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    if rng.random() < 0.3:
        return f"{rng.choice(FUNCTIONS)}({u})"
    shapes = ["({}+{})", "({}-{})", "({}*{})", "({}/{})", "({})^({})", "min({},{})", "({}<{})"]
    return rng.choice(shapes).format(u, v)


def test_every_limit_that_is_proved_is_the_one_found_numerically():
    rng, trials, proved = random.Random(1), 300, 0
    for _ in range(trials):
        right_side, h = random_formula(rng, rng.randint(1, 3)), rng.choice([0.625, -1.375])
        try:
            low, high = enclosed(right_side, 1.75, h)
        except (Undecided, InputError):
            continue
        proved += 1
        value = second_opinion(right_side, 1.75, h)
        assert float(low) == pytest.approx(value) == float(high), (right_side, h)
    assert proved > trials / 4


def test_a_note_names_the_rows_that_needed_a_limit():
    doses = [0, 1, 0, 2]
    assert objective("1/(1+(E/x)^h)", doses, [1]).notes([1, 1]) == [
        "In observations 1, 3 the model is taken as its limit as x tends to 0 from above."
    ]


@pytest.mark.parametrize(
    "right_side", ["where(x > 0, log(x), 0)", "(x^(1/3) > 0)", "(x^h > 0)", "x^(1/3)"]
)
def test_no_limit_is_noted_where_the_formula_is_used_as_written(right_side):
    assert objective(right_side, [0, 1, 0, 2], [1]).notes([1, 1]) == []


@pytest.mark.parametrize(
    ("right_side", "message"),
    [
        ("E + h*log(x - 2)", r"observation 3: log\(x - 2\) is undefined"),
        ("atan(E/(x-2))", r"observation 3: E/\(x-2\) is undefined"),
        ("log(E*(x-2))", r"observation 3: log\(E\*\(x-2\)\) is undefined"),
        ("(x-3)^h", r"observation 3: \(x-3\)\^h is undefined"),
        ("where(x > 3, 1, sqrt(x - 1))", r"observation 4: sqrt\(x - 1\) is undefined"),
        ("E*log(x)", r"observation 4: log\(x\) is undefined.*no finite limit .* x tends to 0"),
    ],
)
def test_a_row_that_no_parameters_can_mend_is_refused_at_once(right_side, message):
    with pytest.raises(Undecided, match=message):
        objective(right_side, [4, 3, 2, 0], [1])


@pytest.mark.parametrize(
    "right_side", ["log(x - 5*E)", "where(x > E, log(x - 2), 0)", "E/exp(1000*x)", "1/(x+1e-400)"]
)
def test_a_row_that_some_parameters_define_is_not(right_side):
    assert objective(right_side, [4, 3, 2, 0], [1]).n == 4


@pytest.mark.parametrize("shape", ["{}^0", "0*{}", "0/{}", "1^{}", "({} < 1)", "min({}, -9)"])
def test_no_step_hides_an_operand_that_is_undefined(shape):
    with pytest.raises(Undecided, match="observation 1: log"):
        enclosed(shape.format("log(-E)"), 3, 1)
