import random
from decimal import ROUND_CEILING, Context, Decimal, localcontext

import pytest
from gmpy2 import mpq

from certify.values.rounding import round_rational, round_sqrt, round_up, simplest_inside


def test_rationals_round_as_the_decimal_module_does():
    rng = random.Random(1)
    for _ in range(3000):
        top = rng.randint(1, 10 ** rng.randint(1, 12))
        bottom = rng.choice([2, 3, 7, 8, 10, 40, 999]) ** rng.randint(0, 9)
        digits, sign = rng.randint(1, 12), rng.choice([1, -1])
        ours = round_rational(mpq(sign * top, bottom), digits)
        assert ours == Context(prec=digits).divide(sign * top, bottom)
        assert len(ours.as_tuple().digits) == digits
        ceiling = Context(prec=digits, rounding=ROUND_CEILING).divide(top, bottom)
        assert round_up(mpq(top, bottom), digits) == ceiling


def test_roots_round_as_the_decimal_module_does():
    rng = random.Random(2)
    for _ in range(3000):
        square = Decimal(rng.randint(1, 10**6)).scaleb(rng.randint(-30, 30))
        digits = rng.randint(1, 20)
        assert round_sqrt(mpq(square), digits) == Context(prec=digits).sqrt(square)


@pytest.mark.parametrize(
    ("root", "nudge", "expected"),
    [
        ("1.25", 0, "1.2"),
        ("1.35", 0, "1.4"),
        ("1.25", 1, "1.3"),
        ("1.35", -1, "1.3"),
        ("9.95", 0, "10"),
    ],
)
def test_ties_go_to_even_and_near_ties_do_not(root, nudge, expected):
    hair = mpq(nudge, 10**500)
    assert str(round_rational(mpq(root) + hair, 2)) == expected
    assert str(round_sqrt(mpq(root) ** 2 + hair, 2)) == expected


def test_length_and_the_callers_context_do_not_matter():
    with localcontext(prec=3):
        assert f"{round_rational(mpq(2, 3), 10_000):e}" == f"6.{'6' * 9998}7e-1"


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [("-1", "5", "0"), ("0.12499", "0.12502", "0.125"), ("-10.01", "-9.7", "-1E+1")],
)
def test_the_simplest_number_inside(low, high, expected):
    assert str(simplest_inside((mpq(low), mpq(high)))) == expected
