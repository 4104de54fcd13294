import math

import pytest
from scipy import stats

import certify
import strd


def test_the_mcmc_group_is_reproduced_and_counted_apart(cli):
    run = cli("strd", "mcmc", "anova")
    assert run.code == 0
    text = " ".join(run.out.split())
    assert "In all: 11 of 11 sets" in text
    assert "not among NIST's 58): 6 of 6 sets proved, 60 of 60 values reproduced" in text
    assert "reconstructed" in cli("strd", "mcmc06").out
    assert len(strd.names()) == 58


@pytest.mark.parametrize("x", [[1, 2], [1, 2, 4], [1, 2, 4, 9], list(range(50))])
def test_against_scipy(x):
    found = {name: float(q) for name, q in certify.posterior(x).items()}
    n, (mean, variance) = len(x), (sum(x) / len(x), stats.tvar(x))
    mu, chi2 = stats.t(n - 1, mean, math.sqrt(variance / n)), stats.chi2(n - 1)
    for name, level in ("q025", 0.025), ("median", 0.5), ("q975", 0.975):
        assert found[f"mu_{name}"] == pytest.approx(mu.ppf(level))
        assert found[f"sigma_{name}"] ** 2 == pytest.approx((n - 1) * variance / chi2.isf(level))
    if n > 3:
        sigma = stats.mvsdist(x)[2]
        expected = [mu.std(), sigma.mean(), sigma.std()]
        assert [found[name] for name in ("mu_sd", "sigma_mean", "sigma_sd")] == pytest.approx(
            expected
        )
    else:
        assert not math.isfinite(found["mu_sd"])
        assert math.isfinite(found["sigma_mean"]) == (n == 3)


def test_k_is_the_derivative():
    x, step = [1.0, 2.0, 4.0, 9.0, 3.0], 2.0**-20
    here = certify.posterior(x)
    moved = [certify.posterior([v + step * (i == j) for j, v in enumerate(x)]) for i in range(5)]
    for name, truth in here.items():
        slopes = [(float(there[name]) - float(truth)) / step for there in moved]
        k = abs(float(truth)) + math.hypot(*x) * math.hypot(*slopes)
        assert float(certify.score(1.0, truth).k) == pytest.approx(k, 1e-2)


def test_a_constant_sample_has_no_posterior():
    assert {q.status for q in certify.posterior([3, 3, 3, 3]).values()} == {"undefined"}
