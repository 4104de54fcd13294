"""The tails hold the truth at a few bits. A refusal or a NaN ball does not count as holding it."""

import random
from collections import Counter
from functools import cache, partial

import pytest
from flint import arb

from certify.errors import Undecided
from certify.proofs import incomplete
from certify.values.balls import endpoints
from certify.values.from_balls import accurate
from certify.values.precision import ball_precision

SEEDS = range(60)
LEAST_SHARP = {8: 110, 14: 190, 24: 230, 53: 230}
"""Of the 240 tails, how many must come out with a right bit at each precision."""


@cache
def problems(seed):
    """For beta and for gamma: what computes both tails, and their true values."""
    draw = random.Random(seed)
    a, b, x = (arb(10 ** draw.uniform(-2, 3.3)) for _ in range(3))
    share = arb(draw.choice([draw.random(), 1 - 10 ** draw.uniform(-9, -0.5)]))

    def beta():
        return incomplete.beta_tails(a, b, share, 1 - share)

    with ball_precision(12_000):
        betas = share.beta_lower(a, b, regularized=1), (1 - share).beta_lower(b, a, regularized=1)
        gammas = x.gamma_lower(a, regularized=1), x.gamma_upper(a, regularized=1)
    assert all(truth.rel_accuracy_bits() > 300 for truth in (*betas, *gammas))
    return [(beta, betas), (partial(incomplete.gamma_tails, a, x), gammas)]


def meets(ball, truth):
    """On exact ends, since a NaN ball overlaps everything."""
    (low, high), (least, most) = endpoints(ball), endpoints(truth)
    return low <= most and least <= high


def outcomes(bits):
    found = Counter()
    for compute, truths in (problem for seed in SEEDS for problem in problems(seed)):
        try:
            with ball_precision(bits):
                balls = compute()
        except Undecided:
            continue
        for ball, truth in zip(balls, truths, strict=True):
            if ball.is_finite() and ball.rad() < 2**1000:
                is_sharp = ball.rel_accuracy_bits() >= 1
                found["wrong" if not meets(ball, truth) else "sharp" if is_sharp else "wide"] += 1
    return found


@pytest.mark.parametrize("bits", LEAST_SHARP)
def test_the_tails_hold_the_truth_at_a_few_bits(bits):
    found = outcomes(bits)
    assert found["wrong"] == 0
    assert found["sharp"] >= LEAST_SHARP[bits]


def test_that_would_catch_a_series_with_no_remainder(monkeypatch):
    bound = incomplete._geometric
    monkeypatch.setattr(incomplete, "_geometric", lambda *terms: bound(*terms) and arb(0))
    assert outcomes(24)["wrong"] > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tails_are_tight_at_many_bits(seed):
    for compute, truths in problems(seed):
        for side, truth in enumerate(truths):
            sharp = accurate(lambda c=compute, s=side: c()[s], 200)
            assert meets(sharp, truth)
            with ball_precision(400):
                assert not meets(sharp, truth * (1 + arb(2) ** -190))
