"""The compiled balls hold the truth, and call a double nearest only when it is."""

import math
import operator
import random

import numpy as np
import pytest
from gmpy2 import mpq

from certify.exact.word_balls import WordBalls
from certify.values.binary import nearest_float

EXTREMES = [0.0, 1.0, 3.0, 5e-324, 2.0**-1022, 2.0**-540, 2.0**511, 1.7e308, 1 + 2.0**-52]


def random_balls(rng, count=1500):
    """Some are exact doubles, and some have only a few right bits. Each comes with a member."""
    rows, members = [], []
    for _ in range(count):
        reach = rng.choice([2, 60, 1000])
        high = math.ldexp(rng.uniform(0.5, 1), rng.randint(-reach, reach))
        high = rng.choice([1, -1]) * rng.choice(
            [high, high, float(rng.randint(1, 9)), rng.choice(EXTREMES)]
        )
        low = rng.choice([0, 1]) * high * 2.0**-55 * rng.uniform(-1, 1)
        radius = rng.choice([0, 0, 2.0**-100, 2.0**-60, 2.0**-3, 1.5]) * (abs(high) / 2 or 1)
        rows.append((high, low, radius))
        members.append(mpq(high) + mpq(low) + rng.choice([-1, 1]) * mpq(radius))
    return WordBalls(np.array(rows).T.copy()), members


def ends(balls):
    for high, low, radius in balls.rows.T.tolist():
        if math.isfinite(high + low + radius):
            yield mpq(high) + mpq(low) - mpq(radius), mpq(high) + mpq(low) + mpq(radius)
        else:
            yield None


def assert_hold(balls, truths, *, most_lost):
    found = list(ends(balls))
    for own, truth, double, is_proved in zip(found, truths, *balls.nearest(), strict=True):
        assert own is None or (truth is not None and own[0] <= truth <= own[1])
        assert not is_proved or double == nearest_float(truth)
    assert found.count(None) <= most_lost * len(found)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_each_operation_holds_the_result_for_the_ends_of_its_operands(operation, seed):
    rng = random.Random(seed)
    (a, x), (b, y) = random_balls(rng), random_balls(rng)
    pairs = zip(x, y, strict=True)
    truths = [operation(u, v) if v or operation is not operator.truediv else None for u, v in pairs]
    assert_hold(operation(a, b), truths, most_lost=0.4)


def test_a_root_holds_the_truth_and_a_negative_number_has_none():
    balls, members = random_balls(random.Random(0))
    found = list(ends(balls.sqrt()))
    for own, square in zip(found, members, strict=True):
        assert own is None or max(own[0], 0) ** 2 <= square <= own[1] ** 2
    assert found.count(None) < 0.7 * len(found)


def test_rationals_are_held_and_cancel_rigorously():
    rng = random.Random(1)
    x = [
        mpq(rng.randint(-(10**40), 10**40), 7) * mpq(10) ** rng.randint(-380, 280)
        for _ in range(500)
    ]
    x += [1 + mpq(1, 2**52) + mpq(1, 2**53) - mpq(1, 2**200)]  # its low word rounds up to a tie
    y = [each * (1 + mpq(1, 3 ** rng.randint(1, 90))) for each in x]
    a, b = (WordBalls.of(np.array(own, object)) for own in (x, y))
    assert_hold(a, x, most_lost=0.05)
    assert_hold(a - b, list(map(operator.sub, x, y)), most_lost=0.05)


def test_an_exact_tie_is_settled_and_a_doubtful_one_is_refused():
    tie = (WordBalls.of(np.array([3.0, 3.0])) + np.array([3, 9]) * 2.0**-53) / 3
    assert [own.tolist() for own in tie.nearest()] == [[1.0, 1 + 2.0**-51], [True, True]]
    tie.rows[2] = 1e-300
    assert not tie.nearest()[1].any()
