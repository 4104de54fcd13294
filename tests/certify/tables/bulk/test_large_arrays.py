"""Arrays in bulk give the certificates, and the errors, that small ones do."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dask.array
import numpy as np
import pandas
import polars
import pytest
from dask.distributed import Client, LocalCluster

import certify

pytestmark = pytest.mark.slow

RANDOM = np.random.default_rng(7)
X, Y = RANDOM.normal(size=(300, 3)), RANDOM.normal(size=300) + 1e6
WEIGHTS, GROUPS = RANDOM.integers(4, size=300), RANDOM.integers(-2, 3, size=300)
GAPS = np.where((np.arange(300) < 120) | (RANDOM.random(300) < 0.1), np.nan, Y)
WORDS = [["a", " a", "é", "e\N{COMBINING ACUTE ACCENT}", None][g] for g in GROUPS]
CALLS = [
    lambda **k: certify.univariate(Y, **k),
    lambda **k: certify.univariate(Y.tolist(), reading="binary32", **k),
    lambda **k: certify.univariate(Y.astype(">f8")[::-1], weights=WEIGHTS, **k),
    lambda **k: certify.univariate(GAPS, drop_missing=True, **k),
    lambda **k: certify.univariate(np.ma.masked_less(WEIGHTS[1:], 0), drop_missing=True, **k),
    lambda **k: certify.univariate(pandas.Series(Y, index=Y, dtype="Float64"), **k),
    lambda **k: certify.correlation(polars.DataFrame(X), WEIGHTS, **k),
    lambda **k: certify.anova(GAPS, GROUPS, drop_missing=True, **k),
    lambda **k: certify.anova(Y, WORDS, drop_missing=True, **k),
    lambda **k: certify.anova(Y, GROUPS > 0, **k),
    lambda **k: certify.linear(X.astype("f4"), WEIGHTS, **k),
    lambda **k: certify.linear(X, Y, weights=WEIGHTS, weight_kind="frequency", **k),
    lambda **k: certify.linear(X[:, 0], Y, degree=7, intercept=False, **k),
    lambda **k: certify.linear(X[:, [0, 0]], Y, **k),
    lambda **k: certify.pca(pandas.DataFrame(X), **k),
]


@pytest.mark.parametrize("call", CALLS, ids=range(len(CALLS)))
def test_any_chunks_and_threads_give_the_same_certificate(call, in_bulk):
    expected = call().to_json()
    for rows, threads in (1000, 1), (37, 5):
        with in_bulk(rows), ThreadPoolExecutor(threads) as executor:
            found = call(executor=executor)
        with in_bulk(rows, must=False):
            assert found.to_json() == expected
            assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    "values", [2**62 + WEIGHTS, polars.Series([None, *(2**62 + WEIGHTS).tolist()])]
)
def test_long_integers_are_not_rounded(values, in_bulk):
    with in_bulk(must=False):
        found = certify.univariate(values, drop_missing=True)
    assert found["variance"] == certify.univariate(WEIGHTS)["variance"]


@pytest.mark.parametrize(
    ("bad", "options", "message"),
    [
        (np.nan, {}, "index 250, column x: a value is missing"),
        (np.inf, {"drop_missing": True}, "index 250, column x: inf is not a finite"),
        (1e39, {"reading": "binary32"}, "index 250, column x: the value is too large"),
        (1, {"weights": 249 - np.arange(300)}, "index 250, column the weights: a weight cannot"),
        (1, {"weights": np.zeros(300)}, "too few rows"),
    ],
)
def test_a_fault_is_placed(bad, options, message, in_bulk):
    x = Y.copy()
    x[250] = bad
    with in_bulk(), pytest.raises(certify.InputError, match=message):
        certify.univariate(x, **options)


def test_changing_an_array_afterwards_changes_no_digit(in_bulk):
    x, expected = X.copy(), certify.univariate(X[:, 0])
    with in_bulk():
        sample, pairs = certify.univariate(x[:, 0]), certify.correlation(x)
        x[[0, 1], 0] = x[[1, 0], 0]
        assert sample == expected
        with pytest.raises(certify.InputError, match="arrays have changed"):
            pairs["spearman_1_2"].digits()


def test_recoding_a_balanced_design_is_seen_too(in_bulk):
    x = np.tile([0.0, 1, 1, 0], 75)
    with in_bulk(100):
        pairs = certify.correlation(x, Y)
        x[:] = 1 - x
        with pytest.raises(certify.InputError, match="arrays have changed"):
            pairs["spearman_1_2"].digits()


def test_what_no_double_holds_takes_the_slow_way(in_bulk):
    labels = np.ma.array(GROUPS + 2**60, mask=np.arange(300) == 250)
    expected = certify.anova(Y, labels, drop_missing=True), certify.univariate(WEIGHTS)
    with in_bulk(must=False):
        assert expected == (
            certify.anova(Y, dask.array.from_array(labels, chunks=100), drop_missing=True),
            certify.univariate(polars.Series(WEIGHTS).cast(polars.Int128)),
        )


def test_small_data_do_not_load_numba():
    code = (
        "import sys, certify; certify.univariate([1.5] * 5000); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_processes_give_the_same_certificate(in_bulk):
    with in_bulk(), ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        found = CALLS[7](executor=executor)
    assert found == CALLS[7]()


def test_a_dask_cluster_gives_the_same_certificate_although_a_worker_dies(in_bulk, tmp_path):
    marker, expected = tmp_path / "killed", [certify.linear(X, Y), CALLS[3](), CALLS[7]()]

    def fatal_once(block, block_id=None):
        if block_id[0] == 2 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    options |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster):
        x = dask.array.from_array(X, chunks=(70, 2))
        x = x.map_blocks(fatal_once, meta=np.empty((0, 0)))
        gaps = dask.array.from_array(GAPS, chunks=110)
        with in_bulk():
            found = [
                certify.linear(x, Y),
                certify.univariate(gaps, drop_missing=True),
                certify.anova(gaps, GROUPS, drop_missing=True),
            ]
    assert marker.exists()
    assert [c.to_json(with_k=False) for c in found] == [c.to_json(with_k=False) for c in expected]
