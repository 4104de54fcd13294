"""The K of a long sample's shape, found in doubles, is the one found in balls."""

from fractions import Fraction

import numpy as np
import pytest

import certify
from certify.kinds.univariate import deviations
from certify.scoring.measures import measured_sensitivity

DRAW = np.random.default_rng(5)
NOISE = DRAW.normal(size=41)
FOR_DOUBLES = {
    "plain": NOISE,
    "skewed": np.exp(5 * NOISE),
    "a few last places": 2.0**52 + DRAW.integers(0, 3, 41),
    "smooth": np.sin(np.arange(1, 42) * np.pi / 42) + 1e6,
    "as smooth as doubles can be": np.sin(np.arange(1, 42) * np.pi / 21) + 1e10,
    "alternating": (-1.0) ** np.arange(40),
    "huge": NOISE * 1e300,
    "tiny": NOISE * 1e-300,
}
FOR_BALLS = {
    "beyond a double's digits": [f"1{'0' * 25}.{digit}" for digit in DRAW.integers(0, 9, 41)],
    "smoother than its doubles": [
        10**10 + Fraction(x) for x in np.sin(np.arange(1, 42) * np.pi / 21)
    ],
    "beyond a double's range": [f"{digit}e400" for digit in DRAW.integers(1, 9, 41)],
    "overflowing": np.append(-1.7e308, np.full(40, 1.7e308)),
}


def conditions(x, weighted):
    weights = 1 + np.arange(len(x)) % 3 if weighted else None
    truths = certify.univariate(x, weights=weights)._source.truths
    names = ["skewness", "adjusted_skewness", *([] if weighted else ["autocorrelation"])]
    return [k for name in names for k in measured_sensitivity(truths, name)]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("batch", [1, 7])
@pytest.mark.parametrize("name", FOR_DOUBLES | FOR_BALLS)
def test_doubles_give_the_k_of_balls_or_give_way_to_them(name, batch, weighted, monkeypatch):
    x = (FOR_DOUBLES | FOR_BALLS)[name]
    expected = conditions(x, weighted)
    monkeypatch.setattr(deviations, "_MOST_IN_BALLS", 0)
    monkeypatch.setattr(deviations, "_BATCH", batch)
    if name in FOR_DOUBLES:
        monkeypatch.delattr(deviations.Deviations, "_in_balls")
    for found, k in zip(conditions(x, weighted), expected, strict=True):
        assert abs(found - k) <= k / 1000


def test_a_weight_too_small_for_a_double_still_counts(monkeypatch):
    def k():
        made = certify.univariate([*NOISE, 1e150, -1e150], weights=[1] * 41 + ["1e-330"] * 2)
        return measured_sensitivity(made._source.truths, "skewness")

    expected = k()
    monkeypatch.setattr(deviations, "_MOST_IN_BALLS", 0)
    assert k() == expected
