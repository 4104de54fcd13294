"""Groups, windows and ranks of data in bulk are those of the same data in rationals."""

import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import dask.array
import numpy as np
import pandas as pd
import pytest
from gmpy2 import mpq

import certify
from certify.exact import copies
from certify.kinds.ewm import late_start
from certify.kinds.ewm import solve as ewm_solver
from certify.kinds.grouped import passes
from certify.scoring import entries
from certify.values.precision import ball_precision

pytestmark = pytest.mark.slow

N = 300
RANDOM = np.random.default_rng(3)
X = RANDOM.normal(size=N)
GAPS = np.where(RANDOM.random(N) < 0.2, np.nan, X)
FEW, MANY = RANDOM.integers(-2, 3, N), RANDOM.integers(90, size=N)
SPELLINGS = ["1.50", "15e-1", "1.5", "-0", "0.0", "1.500000000000000001", "1.5" + "0" * 30 + "1"]
SPELLINGS += ["-1.5", "-1.5" + "0" * 30 + "1", "1e-400", "9" * 19, "1e19"]


class Counting(ThreadPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


@pytest.mark.parametrize(
    ("x", "groups", "options"),
    [
        (GAPS, FEW, {}),
        (GAPS, FEW * 0.5, {"drop_missing": True, "reading": "binary32"}),
        (X, [["a", " a", "b", "c", "é"][g] for g in FEW], {}),
        (X * 10.0 ** RANDOM.integers(-320, 300, N), FEW > 0, {}),
        (X.astype("f4"), np.array([1, 2**63, 2**63 + 1], np.uint64)[FEW % 3], {}),
        (FEW, np.sort(FEW) * 2**60, {}),
    ],
    ids=range(6),
)
def test_groups_summed_by_chunk_give_the_same_certificate(x, groups, options, in_bulk, monkeypatch):
    monkeypatch.setattr(passes, "_LEAST_MERGED", 0)
    expected = certify.grouped(x, groups, **options).to_json()
    with in_bulk(rows=23):
        assert certify.grouped(x, groups, **options).to_json() == expected


@pytest.mark.parametrize(
    "x",
    [GAPS, 1e15 + FEW, 1e6 + X, FEW * 0.1, X * 1e-300, X * 10.0 ** RANDOM.integers(-320, 300, N)],
    ids=range(6),
)
def test_many_groups_round_and_score_as_in_rationals(x, in_bulk):
    slow = certify.grouped(x, MANY)
    with in_bulk():
        for name, array in certify.grouped(x, MANY).items():
            doubles = np.asarray(slow[name])
            np.testing.assert_array_equal(np.asarray(array), doubles, name)
            ours, theirs = (certify.score(doubles * (1 + 1e-9), own) for own in (array, slow[name]))
            assert (ours.verdict, ours.p) == (theirs.verdict, pytest.approx(theirs.p, abs=0.19))


@pytest.mark.parametrize("start", [100, N])
def test_long_runs_of_missing_values_leave_empty_samples(start, in_bulk):
    def doubles():
        x = np.where(np.arange(N) < start, np.nan, X)
        found = certify.grouped(x, np.arange(N) // 3), certify.rolling(x, 4, min_periods=0)
        return np.concatenate([each[name] for each in found for name in ("sum", "sd")])

    expected = doubles()
    with in_bulk(rows=50):
        np.testing.assert_array_equal(doubles(), expected)


def test_ordinary_groups_leave_almost_nothing_to_the_slow_path(in_bulk):
    with in_bulk():
        found = certify.grouped(X, MANY)
    for name in "sum", "variance", "excess_kurtosis":
        assert found[name]._array.quick_doubles()[1].mean() > 0.95, name


@pytest.mark.parametrize("offset", [1e3, 1e15])
def test_a_quick_k_of_groups_is_right_or_else_unknown(offset, in_bulk):
    with in_bulk():
        array = certify.grouped(offset + X, MANY)["variance"]._array
    quick = array.approx_sensitivities()[0]
    known = np.flatnonzero(np.isfinite(quick) & np.isfinite(array.doubles)).tolist()
    assert len(known) > 60 or offset > 1e3
    for place in known:
        assert quick[place] == pytest.approx(float(array.sensitivity(place).first), rel=0.01)


def test_later_passes_over_changed_groups_are_refused(in_bulk):
    x, groups, answers = X.copy(), FEW.copy(), pd.Series(X).groupby(FEW)
    with in_bulk():
        found = certify.grouped(x, groups)
        groups[:] = np.roll(groups, 1)
        assert found == certify.grouped(X, FEW)
        assert certify.score(answers.std(), found["sd"]).verdict == "stable"
        for answer, name in (
            (answers.kurt(), "adjusted_excess_kurtosis"),
            (X[:5].astype("f4"), "sd"),
        ):
            with pytest.raises(certify.InputError, match="arrays have changed"):
                certify.score(answer, found[name])


def test_long_labels_stay_apart_beside_a_masked_chunk(in_bulk):
    labels = np.ma.array(np.r_[np.ones(100, int), 2**60 + np.arange(200) % 2])
    labels[50] = np.ma.masked
    with in_bulk():
        lazy = dask.array.from_array(labels, 100, asarray=False)
        found = certify.grouped(np.ones(N), lazy, drop_missing=True)
    assert np.asarray(found["sum"]).tolist() == [99, 100, 100]


def test_groups_drawn_afresh_at_each_pass_are_refused(in_bulk):
    draw = np.random.default_rng(0)
    labels = dask.array.from_delayed(dask.delayed(lambda: draw.integers(3, size=N))(), (N,), int)
    with in_bulk(), pytest.raises(certify.InputError, match="persist a Dask array"):
        certify.grouped(np.ones(N), labels)


def test_an_array_can_be_rounded_in_a_task_of_its_own_executor(in_bulk):
    with in_bulk(), Counting(2) as executor:  # with only one thread, a failure here would hang
        means, before = certify.rolling(X, 3, executor=executor)["mean"], executor.tasks
        executor.submit(np.asarray, means).result()
        assert executor.tasks == before + 1


def test_an_executor_serves_while_it_lasts(in_bulk):
    rolled, groups = pd.Series(GAPS).rolling(9, 4), pd.Series(GAPS).groupby(MANY)
    with in_bulk():
        with Counting(2) as executor:
            windows = certify.rolling(GAPS, 9, min_periods=4, executor=executor)
            for_a_survey = executor.tasks
            sums = certify.grouped(GAPS, MANY, executor=executor)
            assert (before := executor.tasks) > 2 * for_a_survey
            assert certify.score(rolled.mean(), windows["mean"]).verdict == "stable"
            assert executor.tasks > before + 2
        assert certify.score(rolled.sum(), windows["sum"]).verdict == "stable"
        assert certify.score(groups.skew(), sums["adjusted_skewness"]).verdict == "stable"


def test_processes_and_dask_arrays_give_the_same_doubles(in_bulk, monkeypatch):
    def doubles(x, groups, **options):
        windows, sums = (
            certify.rolling(x, 5, groups, **options),
            certify.grouped(x, groups, **options),
        )
        return np.concatenate([windows["pearson"], sums["sd"], sums["autocorrelation"]])

    expected = doubles(X, MANY)
    monkeypatch.setattr(copies, "_MOST_IN_MEMORY", 0)
    with in_bulk(), ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        np.testing.assert_array_equal(doubles(X, MANY, executor=executor), expected)
        np.testing.assert_array_equal(doubles(dask.array.from_array(X, 70), MANY), expected)


@pytest.mark.parametrize(
    "command",
    [
        "correlation --columns x,y",
        "correlation --columns x,y --reading binary64",
        "correlation --columns x,y --reading bfloat16",
        "grouped --column x --group g --with-k",
        "grouped --column x --group g --reading binary32",
        "rolling --column x --y y --window 240 --min-periods 9"
        " --center --quantities pearson,autocorrelation",
        "axis --columns x,y --axis 0",
        "axis --columns x,y --axis 1 --quantities sd",
        "quantiles --column x --q 0,0.25,0.4,0.6,0.65,0.7,1",
        "ewm --column x --alpha 0.5 --quantities sd",
    ],
)
def test_a_streamed_file_gives_what_a_whole_one_does(cli, in_bulk, tmp_path, monkeypatch, command):
    draw, path, (kind, *flags) = random.Random(0), tmp_path / "a.csv", command.split()

    def number():
        if kind in ("grouped", "rolling", "ewm") and draw.random() < 0.05:
            return "NA"
        return draw.choice(SPELLINGS) if draw.random() < 0.5 else repr(draw.gauss(0, 1))

    lines = [f"{draw.choice('abc')},{number()},{number()}\n" for _ in range(N)]
    path.write_text("g,x,y\n" + "".join(lines))
    expected = cli("solve", kind, path, *flags, "--json").json
    monkeypatch.setattr(copies, "_MOST_IN_MEMORY", 0)
    with in_bulk():
        assert cli("solve", kind, path, *flags, "--json").json == expected


@pytest.mark.parametrize("adjust", [True, False])
@pytest.mark.parametrize("bits", [6, 20, 200])
def test_a_late_start_holds_the_exact_value_however_late_it_is(adjust, bits):
    x = GAPS[:90].copy()
    x[60] = -1e6
    found, held = certify.ewm(x, "0.3", adjust), 0
    for name in "mean", "variance":
        array, series = found[name]._array, found[name]._array._series
        starts = late_start.LateStarts(series.data, series.late_starts._lift, 2)
        for row, reach in (62, 0), (65, 1), (70, 2), (80, 4), (89, 8):
            with ball_precision(bits):
                try:
                    low, high = starts.from_before(name, series.seen(row) - 1, reach)
                except certify.Undecided:
                    continue
            assert low <= array.value(row).rational <= high
            held += 1
    assert held >= (8 if bits > 6 else 1)


@pytest.mark.parametrize(
    "x",
    [np.tile(GAPS, 8), np.r_[1e300, np.tile(X, 8)], np.r_[np.zeros(2400), 1], np.full(2400, 0.1)],
    ids=range(4),
)
def test_late_starts_change_no_digit_and_no_status(x, monkeypatch):
    def lasts():
        found = certify.ewm(x, 0.5, adjust=False)
        return [(found[name][-1].status, found[name][-1].digits()) for name in ("mean", "sd")]

    monkeypatch.setattr(ewm_solver, "_BALL_STRETCH", 64)
    monkeypatch.setattr(ewm_solver, "_MOST_EXACT_BITS", 16)
    quick = lasts()
    monkeypatch.setattr(late_start.LateStarts, "enclose", lambda *_: None)
    assert quick == lasts()


def test_a_late_entry_of_a_long_series_runs_only_the_rows_before_it():
    array = certify.ewm(np.tile(X, 30), 0.5)["sd"]
    assert array[-1].status == "proved"
    assert not array._array._series.in_balls(256)._ends


@pytest.mark.parametrize("adjust", [True, False])
def test_the_recurrences_stay_within_the_ranges_of_a_late_start(adjust):
    x = [-1000] * 10 + [np.nan, 1000, 1000, 1000] + [-1000, 1000] * 2
    series = certify.ewm(x, "0.2", adjust)["mean"]._array._series
    ranges = series.late_starts.ranges
    stretch = series.exact.stretch(0, tuple(ranges))
    for name, (low, high) in ranges.items():
        assert all(low <= each <= high for each in getattr(stretch, name)[1:]), name


@pytest.mark.parametrize("number", [mpq(0), mpq(1), mpq(-255), mpq(129, 2**70), mpq(255 * 2**70)])
def test_a_late_start_is_refused_where_the_value_may_be_a_float(number):
    hair = (abs(number) or 1) / mpq(3**40)
    for below, above in (0, 0), (0, hair), (hair, 0), (hair, hair):
        assert not late_start._holds_no_float((number - below, number + above), 8)
    assert late_start._holds_no_float((number + hair, number + hair * (1 + mpq(1, 2**40))), 8)


@pytest.mark.parametrize("seed", range(4))
def test_a_long_array_scores_alike_in_any_batches(seed, monkeypatch):
    truth, draw = certify.rolling(GAPS, 3, min_periods=2)["sd"], np.random.default_rng(seed)
    answer = np.asarray(truth) * (1 + draw.integers(3, size=N) * 10.0 ** (4 * seed - 16))
    whole = certify.score(answer, truth)
    monkeypatch.setattr(entries, "_BATCH", 7)
    assert replace(certify.score(answer, truth), parts=whole.parts) == whole
    ratios = draw.choice([0, 1, np.inf, *draw.random(400)], 5000)
    assert list(entries._largest_first(ratios)) == np.argsort(-ratios, kind="stable").tolist()
