import random
from decimal import Decimal

import pytest
from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.values.balls import endpoints, spanning, sqrt_of_nonnegative, to_ball
from certify.values.precision import ball_precision
from certify.values.value import Enclosed, Exact, Status, square_root


def around(number):
    return Enclosed(lambda bits: (number - mpq(1, 2**bits), number + mpq(1, 2**bits)))


def test_balls_hold_their_rationals_at_any_precision():
    rng = random.Random(5)
    for _ in range(500):
        a, b = sorted(mpq(rng.randint(0, 10**30), rng.randint(1, 10**30)) for _ in range(2))
        with ball_precision(rng.choice([2, 3, 10, 300])):
            span, root = spanning((a, b)), sqrt_of_nonnegative(spanning((-a, b * b)))
        assert endpoints(span)[0] <= a <= b <= endpoints(span)[1]
        assert endpoints(root)[0] <= 0 <= b <= endpoints(root)[1]


def test_endpoints_keep_a_balls_precision_outside_its_context():
    with ball_precision(300):
        third = to_ball(mpq(1, 3))
    low, high = endpoints(third)
    assert low < mpq(1, 3) < high < low + mpq(1, 2**295)


@pytest.mark.parametrize("ball", [arb.nan(), arb.pos_inf(), arb(2) ** (10**12)])
def test_a_useless_ball_is_refused(ball):
    with pytest.raises(Undecided):
        endpoints(ball)


def test_a_near_tie_is_settled_by_more_precision():
    rounded = around(mpq(1, 8) + mpq(1, 2**1000)).rounded(2)
    assert (rounded.status, rounded.number) == (Status.PROVED, Decimal("0.13"))


@pytest.mark.parametrize("truth", ["0", "0.125"])
def test_a_zero_or_a_tie_is_bounded_and_never_proved(truth):
    rounded = around(mpq(truth)).rounded(2)
    assert (rounded.status, str(rounded.number)) == (Status.BOUNDED, truth)
    assert mpq(1, 2**4096) <= mpq(rounded.radius) < mpq(1, 2**4095)


def test_no_enclosure_gives_no_number():
    with pytest.raises(Undecided):
        Enclosed(lambda _: endpoints(arb.nan())).rounded(5)


def test_a_root_is_exact_only_if_rational():
    assert square_root(Exact(mpq(4, 9)), negative=True) == Exact(mpq(-2, 3))
    rounded = square_root(Exact(mpq(4, 7))).rounded(5)
    assert (rounded.status, rounded.complete) == (Status.PROVED, False)
    assert Exact(mpq(1, 4)).rounded(2).complete
    assert not Exact(mpq(1, 4)).rounded(1).complete
