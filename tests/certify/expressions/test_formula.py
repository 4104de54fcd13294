import random

import mpmath
import pytest
from gmpy2 import mpq

from certify.errors import InputError, Undecided
from certify.expressions.evaluation import BALLS, DOUBLES, MPFR
from certify.expressions.model import FUNCTIONS
from certify.expressions.parser import parse_model
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.values.balls import endpoints, spanning
from certify.values.precision import ball_precision, float_precision
from tests.samples import nonlinear


def objective(right_side, x="3/4"):
    return Objective(nonlinear(f"y = {right_side}", {"a": 0, "b": 0}, y=[0], x=[x]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a**2 + b", -1),
        ("a^b^2", 512),
        ("a**-b", 1 / 8),
        ("a - b - 1", -2),
        ("a / b / 4", 1 / 6),
        ("a * -b + .5E1", -1),
        ("[a + b] * (a - +b)", -5),
        ("(-a)^3 * b^0", -8),
        ("ARCTAN[1] / pi * a * b", 1.5),
    ],
)
def test_precedence_and_spelling(text, expected):
    assert objective(text).expand([2, 3], DOUBLES, order=0).residuals[0] == pytest.approx(expected)


def oracle(name):
    return {"abs": abs, "log2": lambda u: mpmath.log(u, 2)}.get(name) or getattr(mpmath, name)


CASES = {f"{name}(a*b*x)": lambda a, b, x, f=name: oracle(f)(a * b * x) for name in FUNCTIONS} | {
    "abs(a - 2*b)^3": lambda a, b, x: abs(a - 2 * b) ** 3,
    "(a + x)^(b*a)": lambda a, b, x: (a + x) ** (b * a),
    "x^b / (a - b*x^2)": lambda a, b, x: x**b / (a - b * x**2),
    "-(a*a)^-2 * b^1 + a^0": lambda a, b, x: -((a * a) ** -2) * b + 1,
    "a^a - b/b + sqrt(b)": lambda a, b, x: a**a - 1 + mpmath.sqrt(b),
    "max(a*b, x*a^2, b^2) * min(a^3, b)": lambda a, b, x: x * a**2 * b,
    "where(x > a, log(x - a), a*b^2)": lambda a, b, x: a * b**2,
    "(x >= b)*(x - b)^2*e^a + (a == b)*e": lambda a, b, x: (x - b) ** 2 * mpmath.exp(a),
}


def derivatives(expansion):
    curvatures = [expansion.curvatures.get(pair, [None])[0] for pair in [(0, 0), (1, 0), (1, 1)]]
    return [expansion.residuals[0], *(slope[0] for slope in expansion.slopes), *curvatures]


@pytest.mark.parametrize("text", CASES)
def test_derivatives_match_finite_differences_in_every_arithmetic(text):
    point, model = [mpq(7, 8), mpq(5, 8)], objective(text)
    with mpmath.workdps(60):
        truths = [
            mpq(
                mpmath.nstr(
                    mpmath.diff(
                        lambda a, b: CASES[text](a, b, mpmath.mpf(0.75)), (0.875, 0.625), order
                    ),
                    50,
                )
            )
            for order in [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
        ]
    for arithmetic, tolerance in [(DOUBLES, 1e-13), (MPFR, 1e-40)]:
        with float_precision(200):
            found = derivatives(model.expand(arithmetic.array(point), arithmetic, order=2))
        assert all(abs(mpq(f or 0) - t) < tolerance for f, t in zip(found, truths, strict=True))
    for bits in (10, 14, 100):
        with ball_precision(bits):
            balls = derivatives(model.expand(BALLS.array(point), BALLS, order=2))
        for ball, truth in zip(balls, truths, strict=True):
            low, high = (0, 0) if ball is None else endpoints(ball)
            assert low - mpq(1, 10**45) <= truth <= high + mpq(1, 10**45)
            assert high - low < mpq(2) ** (16 - bits)


@pytest.mark.parametrize(
    "right_side",
    ["abs(a) + b", "sqrt(a*a) + b", "atan(b/a)", "0*log(a) + b", "(a*a)^1.5 + b", "0^a + b"],
)
def test_a_box_with_a_kink_or_a_pole_is_refused(right_side):
    with ball_precision(100), pytest.raises(Undecided, match="not finite"):
        objective(right_side).expand([spanning((mpq(-1, 99), mpq(1, 9)))] * 2, BALLS, order=2)


@pytest.mark.parametrize("right_side", ["a*x^b", "(x/a)^b", "b*sqrt(a*x)"])
def test_an_observation_at_zero_is_smooth(right_side):
    with ball_precision(100):
        expansion = objective(right_side, x=0).expand(
            [spanning((mpq(1, 4), mpq(1, 2)))] * 2, BALLS, order=2
        )
    assert all(ball is None or ball.is_zero() for ball in derivatives(expansion))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y = b1*expp(x)", "character 8: unknown function 'expp'; did you mean exp"),
        ("y = b1*z", "character 8: unknown name 'z'"),
        ("y = b1*(x]", "character 10: expected '\\)'"),
        ("y = b1 x", "character 8: expected an operator"),
        ("y = b1*", "found the end"),
        ("y = x", "does not use the parameter 'b1'"),
        ("y*b1 = x", "the left side"),
        ("c = x; y = b1*c", "the constant c cannot use x"),
        ("x = 1; y = b1*x", "a new name"),
        ("y = b1*1e999999999", "beyond the limit"),
        ("y = b1*__import__('os')", "unknown function"),
        ("y = b1*x + 9**9**9**9", "beyond the limit"),
        ("y = b1*x/log(-1)", "undefined"),
        ("y = b1*x.real", "expected an operator"),
        ("y = " + "(" * 500 + "b1", "nested deeper"),
        ("y = " + "-" * 500 + "b1", "nested deeper"),
        ("y = b1" + "+x" * 3000, "longer than"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_formula_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        parse_model(text, parameters=["b1"], columns=["y", "x"])


def test_random_text_ends_in_a_model_or_our_error():
    rng, parsed = random.Random(6), 0
    words = [*"+-*/^()[];=", "**", "b1", "b1", "x", "2", "exp", "c", "\0"]
    for _ in range(20_000):
        text = rng.choice(["", "y ="]) + " ".join(rng.choices(words, k=rng.randint(0, 6)))
        try:
            model = parse_model(text, parameters=["b1"], columns=["y", "x"])
        except InputError:
            continue
        parsed += 1
        assert model.steps[-1].operation == "sub"
    assert parsed > 50
