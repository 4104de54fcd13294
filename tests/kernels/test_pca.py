import numpy as np
import pytest

import kernels
from certify.solving import solve
from tests.samples import fraction, pca

both_precisions = pytest.mark.parametrize("dtype", [np.float64, np.float32])


def true_values(x, center):
    found = solve(pca(x.tolist(), center=center))
    return np.array(
        [float(fraction(found[f"singular_value_{i}"])) for i in found.dataset.components]
    )


@both_precisions
@pytest.mark.parametrize("center", [True, False])
@pytest.mark.parametrize("shape", [(12, 4), (3, 7), (5, 1), (4, 4)])
def test_both_kernels_find_the_leading_components(dtype, center, shape):
    x = np.random.default_rng(7).normal(1, size=shape).astype(dtype)
    before, close = x.copy(), {"abs": 100 * float(np.finfo(dtype).eps)}
    rank = min(shape[0] - center, shape[1])
    vectors = np.linalg.svd(x - center * x.mean(axis=0, dtype=float))[2][:rank]
    for kernel in (kernels.svd, kernels.eigen):
        found = kernel(x, center=center)
        assert found.loadings.shape == (min(shape), shape[1])
        assert found.loadings.dtype == found.singular_values.dtype == dtype
        assert found.singular_values[:rank] == pytest.approx(true_values(x, center)[:rank], **close)
        assert abs(found.loadings[:rank]) == pytest.approx(abs(vectors), **close)
        assert (found.loadings.max(axis=1) == abs(found.loadings).max(axis=1)).all()
    assert kernels.svd(x, center=center).breakdown is None
    assert np.array_equal(x, before)


@both_precisions
def test_a_small_singular_value_meets_each_bound(dtype):
    rng, u = np.random.default_rng(8), float(np.finfo(dtype).eps) / 2
    left, right = (np.linalg.qr(rng.normal(size=(rows, 3)))[0] for rows in (10, 3))
    small = u**0.4
    x = (left * [1, 0.5, small] @ right).astype(dtype)
    truth = true_values(x, False)[-1]
    assert abs(kernels.svd(x, center=False).singular_values[-1] - truth) < 4 * u
    assert 4 * u < abs(kernels.eigen(x, center=False).singular_values[-1] - truth) < 4 * u / small


def test_breakdowns_are_results():
    rng = np.random.default_rng(9)
    flat = [np.outer(rng.normal(size=5), rng.normal(size=4)) for _ in range(5)]
    assert kernels.Breakdown.NEGATIVE in [kernels.eigen(x).breakdown for x in flat]
    assert {kernels.svd(x).breakdown for x in flat} == {None}
    for kernel in (kernels.svd, kernels.eigen):
        assert kernel([[1, np.inf], [2, 3]]).breakdown is kernels.Breakdown.NOT_FINITE
        with pytest.raises(ValueError, match="empty"):
            kernel(np.ones((0, 2)))
