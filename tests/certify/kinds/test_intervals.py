"""Intervals of doubles hold what mpmath finds at points inside them."""

import operator
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from gmpy2 import mpq

from certify.expressions.model import FUNCTIONS
from certify.kinds.nonlinear.global_proof.separation.functions import OPERATIONS, exp, log
from certify.kinds.nonlinear.global_proof.separation.intervals import (
    DOUBTFUL,
    SOUND,
    UNDEFINED,
    Intervals,
    enclose_dot,
)

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

MP = mpmath.mp.clone()
MP.prec = 2300  # enough for the sum of any two doubles
SPECIAL = [0, 1, 2, 3, 0.5, 5e-324, 1e-300, 1e-17, 679.9, 680.1, 745, 1e154, 1e300, 1.7e308, np.inf]
UNARY = {name: getattr(MP, name, None) for name in FUNCTIONS} | {
    "abs": abs,
    "neg": operator.neg,
    "log2": lambda x: MP.log(x, 2),
}
BINARY = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
    "min": min,
    "max": max,
    "less": lambda u, v: MP.mpf(u < v),
    "equal": lambda u, v: MP.mpf(u == v),
}


def drawn(seed, count=150):
    """Intervals, thin and wide, and a finite point of each."""
    random = np.random.default_rng(seed)
    plain = random.normal(size=(count, 3)) * 10.0 ** random.integers(-2, 3, (count, 1))
    special = random.choice(SPECIAL, (count, 3)) * random.choice([1, 1, -1], (count, 3))
    low, point, high = np.sort(np.where(random.random((count, 3)) < 0.3, special, plain)).T
    point = point.clip(-1.7e308, 1.7e308)
    low, high = (np.where(random.random(count) < 0.4, point, end) for end in (low, high))
    return Intervals(np.minimum(low, point), np.maximum(high, point)), point


def assert_holds(found, function, *points, bits=2300):
    states, defined = np.broadcast_to(found.state, found.low.shape), 0
    for low, high, state, *point in zip(found.low, found.high, states, *points, strict=True):
        try:
            with MP.workprec(bits):
                truth = function(*map(MP.mpf, point))
        except ZeroDivisionError:
            truth = MP.nan
        if isinstance(truth, MP.mpf) and MP.isfinite(truth):
            assert MP.mpf(low) <= truth <= MP.mpf(high), point
            assert state != UNDEFINED, point
            defined += 1
        else:
            assert state != SOUND, point
    assert defined > 20


@pytest.mark.parametrize("name", UNARY)
def test_a_function_holds_its_values(name):
    u, x = drawn(len(name))
    if name in ("erf", "erfc", "exp", "expm1", "sinh", "cosh", "tanh"):  # or mpmath is slow
        u, x = u[abs(x) < 1e4], x[abs(x) < 1e4]
    assert_holds(OPERATIONS[name](u), UNARY[name], x, bits=200)


@pytest.mark.parametrize("name", BINARY)
def test_an_operator_holds_its_values(name):
    (u, x), (v, y) = drawn(1, 600), drawn(2, 600)
    kept = abs(y) < (1e4 if name == "pow" else np.inf)
    found = OPERATIONS[name](*(Intervals(each.low[kept], each.high[kept]) for each in (u, v)))
    assert_holds(found, BINARY[name], x[kept], y[kept], bits=200 if name == "pow" else 2300)


@pytest.mark.parametrize("exponent", [-3, -2, -1, 1, 2, 5, 6])
def test_a_whole_power_holds_its_values(exponent):
    u, x = drawn(3)
    assert_holds(u.power(exponent), lambda t: t**exponent, x)


def test_exp_and_log_are_right_and_tight_at_points():
    x = np.random.default_rng(4).uniform(-600, 600, 3000) * np.repeat([1, 1e-2, 1e-9], 1000)
    found = exp(Intervals.at(x))
    assert_holds(found, MP.exp, x, bits=100)
    assert (found.width < 5e-15 * found.low).all()
    back = log(Intervals.at(found.low))
    assert_holds(back, MP.log, found.low, bits=100)
    assert (back.width < 8e-15 * np.maximum(abs(x), 1)).all()


def test_a_decimal_is_held_and_a_double_is_kept():
    found = Intervals.holding([mpq(1, 10), mpq(1, 4), mpq(10) ** 400, mpq(10) ** -400])
    assert found.low[0] < Fraction(1, 10) < found.high[0]
    assert found.low[1] == found.high[1] == 0.25
    assert (found.low[2] > 1e308, found.high[2], found.state[2]) == (True, np.inf, DOUBTFUL)
    assert found.low[3] <= 0 < found.high[3]


def test_a_choice_drops_only_a_branch_that_cannot_be_taken():
    condition = Intervals(np.array([1.0, 0, 0]), np.array([1.0, 0, 1]), np.array([2, 2, 1]))
    nowhere = OPERATIONS["log"](Intervals.at([-1.0]))
    found = OPERATIONS["where"](condition, nowhere, Intervals.at([7.0]))
    assert found.state.tolist() == [UNDEFINED, SOUND, DOUBTFUL]
    assert found.low[1:].tolist() == found.high[1:].tolist() == [7, 7]
    found = OPERATIONS["where"](condition, Intervals.at([3.0]), Intervals.at([7.0]))
    assert (found.low.tolist(), found.high.tolist()) == ([3, 7, 3], [3, 7, 7])


def test_a_choice_is_no_sounder_than_its_condition():
    true = Intervals(np.ones(3), np.ones(3), np.array([UNDEFINED, DOUBTFUL, SOUND]))
    found = OPERATIONS["where"](true, Intervals.at([3.0]), Intervals.at([7.0]))
    assert found.state.tolist() == [UNDEFINED, DOUBTFUL, SOUND]


@pytest.mark.parametrize("count", [1, 2, 3, 64, 257])
def test_a_dot_product_holds_a_sum_that_cancels(count):
    w, x = np.random.default_rng(count).normal(size=(2, 40, count))
    x[:, -1] = -(w * x)[:, :-1].sum(axis=1) / w[:, -1]
    found = enclose_dot(w, Intervals.at(x))
    for low, high, *pair in zip(found.low, found.high, w, x, strict=True):
        assert low <= sum(Fraction(a) * Fraction(b) for a, b in zip(*pair, strict=True)) <= high


def test_only_a_weight_of_zero_hides_an_unbounded_term():
    terms = Intervals(np.array([1.0, -np.inf]), np.array([2.0, np.inf]))
    found = enclose_dot(np.array([[1.0, 0], [1.0, 1e-300]]), terms)
    assert found.low.tolist() == [pytest.approx(1), -np.inf]
    assert found.high.tolist() == [pytest.approx(2), np.inf]
