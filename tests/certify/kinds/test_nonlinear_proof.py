"""The verifier both ways: it holds the truth at a few bits, and it refuses false claims."""

import random

import pytest
from flint import arb, fmpq_mat
from gmpy2 import mpq

from certify.errors import Undecided
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.kinds.nonlinear.local_proof.interval_newton import (
    enclose_minimum,
    is_positive_definite,
    prove_minimum,
)
from certify.values.balls import endpoints
from certify.values.precision import ball_precision
from tests.samples import nonlinear


def box(centre, radius):
    return [(mpq(c) - mpq(radius), mpq(c) + mpq(radius)) for c in centre]


def with_known_minimum(rng):
    """y = a / (1 + b x), with noise orthogonal to both columns of the Jacobian at (a, b)."""
    a, b, xs = mpq(rng.randint(5, 20), 7), mpq(rng.randint(1, 9), 11), [0, 1, 3]
    u = [1 / (1 + b * x) for x in xs]
    v = [x / (1 + b * x) ** 2 for x in xs]
    noise = [u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(3)]
    ys = [str(a * fit + e / 4) for fit, e in zip(u, noise, strict=True)]
    return Objective(nonlinear("y = a/(1 + b*x)", {"a": 1, "b": 1}, y=ys, x=xs)), [a, b]


def holds(intervals, truth):
    return all(low <= x <= high for (low, high), x in zip(intervals, truth, strict=True))


def test_whatever_is_proved_at_a_few_bits_is_true():
    rng, proved, false_claims = random.Random(7), 0, 0
    for _ in range(1500):
        objective, truth = with_known_minimum(rng)
        radius = mpq(1, 2 ** rng.randint(3, 14))
        claim = box([x + radius * mpq(rng.randint(-130, 130), 100) for x in truth], radius)
        false_claims += not holds(claim, truth)
        try:
            minimum = prove_minimum(objective, claim, bits=rng.randint(4, 28))
        except Undecided:
            continue
        proved += 1
        assert holds(claim, truth)
        corner = [rng.choice(ends) for ends in claim]
        for point, bits in [(minimum.centre, 200), (corner, 200), (corner, 16)]:
            try:
                balls = enclose_minimum(minimum, point, bits=bits)
            except Undecided:
                assert bits == 16
            else:
                assert holds(map(endpoints, balls), truth)
    assert min(proved, false_claims) > 100


def test_the_enclosure_is_as_tight_as_the_point():
    objective, truth = with_known_minimum(random.Random(8))
    minimum = prove_minimum(objective, box(truth, "1e-10"), bits=100)
    assert all(ball.rad() < 2.0**-480 for ball in enclose_minimum(minimum, truth, bits=500))
    with pytest.raises(Undecided, match="left the box"):
        enclose_minimum(minimum, [x + mpq("2e-10") for x in truth], bits=500)


@pytest.mark.parametrize("bits", [30, 256, 2000])
def test_a_wrong_candidate_is_refused(bits):
    objective, (a, b) = with_known_minimum(random.Random(9))
    assert holds(prove_minimum(objective, box([a, b], "1e-5"), bits=bits).box, [a, b])
    with pytest.raises(Undecided, match="no stationary point"):
        prove_minimum(objective, box([a, b + mpq("1.001e-5")], "1e-5"), bits=bits)


# rss = (a² − 1)² + (b² − 1)², so the gradient is zero wherever a and b are −1, 0 or 1.
WELLS = Objective(nonlinear("y = a^2*u + b^2*v", {"a": 1, "b": 1}, y=[1, 1], u=[1, 0], v=[0, 1]))


def test_a_minimum_is_accepted():
    assert prove_minimum(WELLS, box([1, -1], "1e-3"), bits=64).centre == [1, -1]


@pytest.mark.parametrize("point", [(1, 0), (0, 1), (0, 0)], ids=["saddle", "saddle", "maximum"])
def test_other_stationary_points_are_refused(point):
    with pytest.raises(Undecided, match="positive definite"):
        prove_minimum(WELLS, box(point, "1e-30"), bits=256)


def test_a_box_with_two_minima_is_refused():
    with pytest.raises(Undecided):
        prove_minimum(WELLS, [(mpq(-2), mpq(4)), *box([1], "1e-3")], bits=256)


@pytest.mark.parametrize(("formula", "point"), [("y = a*b*x", (1, 2)), ("y = (a + b)*x", (1, 1))])
def test_redundant_parameters_are_refused(formula, point):
    objective = Objective(nonlinear(formula, {"a": 1, "b": 1}, y=[4, 3], x=[1, 2]))
    with pytest.raises(Undecided, match="positive definite"):
        prove_minimum(objective, box(point, "1e-30"), bits=256)


def test_definiteness_agrees_with_exact_minors():
    rng, definite = random.Random(10), 0
    for _ in range(1000):
        n = rng.randint(1, 4)
        lower = [[rng.randint(-3, 3) + 3 * (i == j) for j in range(n)] for i in range(n)]
        rows = [[lower[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)]
        truth = all(fmpq_mat([row[:k] for row in rows[:k]]).det() > 0 for k in range(1, n + 1))
        definite += truth
        balls = [list(map(arb, row)) for row in rows]
        with ball_precision(rng.randint(2, 6)):
            assert truth or not is_positive_definite(balls)
        with ball_precision(100):
            assert is_positive_definite(balls) == truth
    assert 200 < definite < 800
    assert not is_positive_definite([[arb.nan()]])
