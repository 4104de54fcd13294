import random

import pytest
from flint import arb

from certify.errors import Undecided
from certify.proofs.incomplete import beta_tails, gamma_tails
from certify.values.from_balls import accurate
from certify.values.precision import ball_precision


@pytest.mark.parametrize("seed", range(60))
def test_the_tails_hold_the_truth_at_any_precision(seed):
    draw = random.Random(seed)
    a, b, x = (arb(10 ** draw.uniform(-2, 3.3)) for _ in range(3))
    share = arb(draw.choice([draw.random(), 1 - 10 ** draw.uniform(-9, -0.5)]))
    with ball_precision(12_000):
        truths = [share.beta_lower(a, b, regularized=1), x.gamma_lower(a, regularized=1)]
        pairs = [(truth, 1 - truth) for truth in truths]
    for compute, pair in zip(
        (lambda: beta_tails(a, b, share, 1 - share), lambda: gamma_tails(a, x)), pairs, strict=True
    ):
        for bits in 8, 14, 24, 53:
            try:
                with ball_precision(bits):
                    found = compute()
            except Undecided:
                continue
            assert all(map(arb.overlaps, found, pair))
        for side, truth in enumerate(pair):
            sharp = accurate(lambda c=compute, s=side: c()[s], 200)
            with ball_precision(400):
                assert sharp.overlaps(truth)
                assert not sharp.overlaps(sharp.mid() * (1 + arb(2) ** -190))
