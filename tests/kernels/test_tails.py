import random

import pytest

import certify
import kernels


@pytest.mark.parametrize("seed", range(40))
def test_the_upper_tail_is_stable(seed):
    draw = random.Random(seed)
    df = 10 ** draw.uniform(0, 5)
    x = max(df + draw.choice([draw.gauss(0, 1), draw.uniform(3, 30)]) * (2 * df) ** 0.5, 0.01)
    truth = certify.dist("chi2", "sf", x, df=df)["sf"]
    assert certify.score(kernels.upper_tail(x, df), truth).verdict == "stable"
    assert kernels.one_minus_cdf(x, df) == pytest.approx(float(truth), abs=1e-13)


def test_the_domain_is_checked():
    assert kernels.upper_tail(-1, 3) == 1
    with pytest.raises(ValueError, match="df above 0"):
        kernels.upper_tail(1, 0)
