"""The kernels for windows, decaying weights and log-sum-exp, against their stated behaviour."""

import numpy as np
import pytest

import certify
import kernels


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("window", [1, 2, 7, 20, 21])
def test_both_windows_are_right_on_easy_data(window, dtype):
    x = np.random.default_rng(0).normal(3, size=20).astype(dtype)
    truth = certify.rolling(x, window)
    for kernel in kernels.add_subtract, kernels.two_stacks:
        for name, found in kernel(x, window)._asdict().items():
            assert found.dtype == dtype
            np.testing.assert_allclose(found, truth[name], atol=2000 * np.finfo(dtype).eps)


@pytest.mark.parametrize(
    ("family", "unstable", "stable"),
    [
        ("rolling-variance", "add_subtract", "two_stacks"),
        ("rolling-mean", "add_subtract", "two_stacks"),
        ("ewm-mean", "raw_ewm", "centred_ewm"),
        ("grouped-mean", "textbook", "two_pass"),
        ("formula-logsumexp", "naive_logsumexp", "shifted_logsumexp"),
        ("sum-length", "naive_sum", "pairwise_sum"),
        ("axis-length", "naive_sum", "pairwise_sum"),
    ],
)
def test_each_family_parts_the_stable_kernel_from_the_unstable(cli, family, unstable, stable):
    last = ["--set", "last=20000"] if family.endswith("length") else []
    run = cli("profile", family, "--set", "steps=4", *last, "--replicates", 1, "--json")

    def verdicts(name):
        return [score["verdict"] for score in run.json["scores"] if score["software"] == name]

    assert verdicts(stable) == ["stable"] * 4
    assert verdicts(unstable)[0] == "stable" != verdicts(unstable)[-1]


def test_the_shift_also_prevents_overflow():
    assert kernels.naive_logsumexp([1000, 1000]) == np.inf
    assert kernels.shifted_logsumexp([1000, 1000]) == pytest.approx(1000 + np.log(2))


def test_bad_settings_are_refused():
    with pytest.raises(ValueError, match="at least 1"):
        kernels.two_stacks([1, 2], 0)
    with pytest.raises(ValueError, match="alpha must be above 0"):
        kernels.raw_ewm([1, 2], 2)
