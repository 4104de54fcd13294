"""Arrays of true values, and the answers that can be scored against them."""

import csv
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import certify
from certify.api.marking import Marking
from certify.scoring.blame import standing
from certify.testing import assert_accurate


@pytest.fixture
def means():
    return certify.rolling(["0.1", "0.2", "0.4", "0.8"], 2)["mean"]


def test_it_is_indexed_as_an_array_is(means):
    assert (len(means), means.shape, means.labels) == (4, (4,), None)
    assert isinstance(means[1], certify.Quantity)
    assert (means[-1].name, means[-1].fraction) == ("mean[3]", Fraction(3, 5))
    assert means[1::2].digits(2) == ["1.5e-1", "6.0e-1"]
    assert certify.score([0.15, 0.6], means[[1, 3]]).verdict == "stable"
    np.testing.assert_array_equal(means, [np.nan, 0.15, 0.3, 0.6])
    with pytest.raises(IndexError):
        means[4]
    with pytest.raises(KeyError, match="no entry of mean has the label 'a'"):
        means["a"]


def test_changing_its_doubles_does_not_change_it(means):
    np.asarray(means)[1] = 7
    assert np.asarray(means)[1] == 0.15


def test_it_is_stored_and_pickled():
    found = certify.univariate(np.arange(12.0).reshape(2, 3, 2) / 7, axis=1)
    stored = certify.Certificate.from_json(found.to_json())
    assert stored == found == pickle.loads(pickle.dumps(found))
    assert pickle.loads(pickle.dumps(found["sd"][1])) == found["sd"][1] != found["sd"][0]
    answer = np.asarray(found["sd"]) * [[1, 1], [1 + 1e-9, 1]]
    assert certify.score(answer, stored["sd"]).worst == "sd[1, 0]"
    damaged = json.loads(found.to_json())
    damaged["datasets"][0]["quantities"]["sd"]["entries"].pop()
    with pytest.raises(certify.InputError, match="shape, labels and entries do not agree"):
        certify.Certificate.from_json(json.dumps(damaged))


@pytest.mark.parametrize(
    "make",
    [
        lambda x: [pd.NA, *x],
        lambda x: [None, *map(Decimal, map(str, x))],
        lambda x: pd.array([None, *x], "Float64"),
        lambda x: pd.Series([None, *x], dtype="Float32"),
        lambda x: pl.Series([None, *x]),
        lambda x: pa.array([None, *x]),
        lambda x: np.ma.array([5, *x], mask=[1, 0, 0, 0]),
        lambda x: np.array([np.nan, *x]).reshape(2, 1, 2),
    ],
)
def test_any_sort_of_missing_value_and_any_shape_is_an_answer(means, make):
    assert certify.score(make([0.15, 0.3, 0.6]), means).verdict == "stable"
    assert certify.score(make([0.15, 0.3, 0.61]), means).worst == "mean[3]"


def test_na_is_right_only_where_there_is_no_value():
    found = certify.univariate([1])
    assert [certify.score(pd.NA, found[name]).verdict for name in ("sd", "mean")] == [
        "stable",
        "failed",
    ]


def test_a_transposed_or_short_answer_is_refused():
    truth = certify.univariate(np.ones((2, 3, 4)), axis=2)["sum"]
    with pytest.raises(certify.InputError, match=r"shape is \(3, 2\), and not \(2, 3\)"):
        certify.score(np.ones((3, 2)), truth)
    with pytest.raises(certify.InputError, match="5 answers for 6 true values"):
        certify.score(np.ones(5), truth)


@pytest.mark.parametrize("columns", [2, 4])
def test_a_whole_correlation_matrix_is_scored_in_every_cell(columns):
    x = np.random.default_rng(0).normal(size=(20, columns))
    found = certify.correlation(x)
    for pattern, answer in ("pearson*", pd.DataFrame(x).corr()), ("covariance*", np.cov(x.T)):
        assert_accurate(answer, found.matching(pattern))
        for cell in (0, 1), (1, 0), (1, 1):
            wrong = np.array(answer)
            wrong[cell] *= 0.999
            assert certify.score(wrong, found.matching(pattern)).verdict == "unstable"
    if columns == 2:
        assert certify.score(np.corrcoef(x.T) * [[1, 1], [-1, 1]], found["pearson_1_2"]).p > 1


def test_a_constant_columns_own_correlation_is_not_scored():
    frame = pd.DataFrame({"a": [1, 2, 4], "b": [1, 1, 1], "c": [3, 1, 0]})
    assert_accurate(frame.corr(), certify.correlation(frame).matching("pearson*"))


def test_a_program_that_works_in_decimals_is_held_to_the_decimal_data():
    x = ["1000000000.1", "1000000000.2", "1000000000.3"]
    truth = certify.rolling(x, 2)["variance"]
    found = certify.score([None, Decimal("0.005"), Decimal("0.005")], truth, reading="decimal")
    assert (found.verdict, found.lre_stored, found.lre_ceiling) == ("stable", 15, 15)
    assert certify.score([None, 0.005, 0.005], truth).lre_ceiling < 8


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_a_long_array_scores_as_its_entries_do(seed):
    random = np.random.default_rng(seed)
    scale = [1, 1e-160, 1e160, 1][seed % 4]
    x = np.repeat(random.normal(10.0 ** (seed % 9), size=120), random.integers(1, 5, 120))[:120]
    dtype = np.float32 if seed % 4 == 3 else np.float64
    truth = certify.rolling(list(map(repr, (x * scale).tolist())), 3)["variance"]
    with np.errstate(all="ignore"):
        answer = np.asarray(truth).astype(dtype)
        answer *= (1 + random.normal(size=120) * 10.0 ** -random.integers(5, 17)).astype(dtype)
    if seed % 3 == 0:
        answer[random.integers(120)] = random.choice([np.nan, np.inf, -1e-30, 0, 1])
    whole = certify.score(answer, truth)
    marking = Marking(answer, truth, None)
    each = standing([marking.at(i).score for i in range(120)])
    assert (whole.verdict, whole.conclusive) == (each.verdict, each.conclusive)
    assert whole.p == pytest.approx(each.p, abs=0.19)
    for figure in "lre", "lre_stored", "lre_ceiling", "attainable":
        assert getattr(whole, figure) == pytest.approx(getattr(each, figure), abs=0.1), figure
    assert whole.parts[whole.worst_index].verdict == whole.verdict


def test_a_failed_assertion_leads_with_the_worst_entry():
    truth = certify.rolling(range(200), 2)["sum"]
    answer = np.asarray(truth)
    answer[[5, 150]] += [1e-9, 0.1]
    with pytest.raises(AssertionError, match=r"2 of 200 answers.*\nsum\[150\]: unstable"):
        assert_accurate(answer, truth)


def test_the_command_prints_the_ends_and_writes_every_entry(cli, tmp_path):
    data, out = tmp_path / "data.csv", tmp_path / "out.csv"
    data.write_text("t,x\n" + "".join(f"{i},{'' if i == 9 else i / 4}\n" for i in range(20)))
    words = "solve", "rolling", data, "--column", "x", "--window", 2, "--digits", 3
    run = cli(*words, "--quantities", "sum,sd", "--out", out)
    assert all(text in run.out for text in ("sum[19]", "(14 more)", "1 missing value of x skipped"))
    assert "sum[5]" not in run.out
    header, *rows = csv.reader(out.read_text().splitlines())
    assert (header, len(rows)) == (["index", "sum", "sd"], 20)
    assert (rows[8], rows[10]) == (["8", "3.75e+0", "1.77e-1"], ["10", "nan", "nan"])
    assert "would replace the data" in cli(*words, "--out", data).err
    assert "did you mean sum" in cli(*words, "--quantities", "summ").err


def test_a_label_stays_text_in_the_file_and_the_terminal(cli, tmp_path):
    data, out = tmp_path / "data.csv", tmp_path / "out.csv"
    data.write_text("g,x\n=1+1,1\n\x1b[2J,2\n=1+1,4\n")
    run = cli("solve", "grouped", data, "--group", "g", "--quantities", "sum", "--out", out)
    assert (run.code, "\x1b" in run.out) == (0, False)
    assert [row.split(",")[0] for row in out.read_text().split()] == ["label", "\\x1b[2J", "'=1+1"]
    (tmp_path / "m.toml").write_text(
        'title = "t"\nsets = [{file = "data.csv", kind = "grouped", group = "g"}]'
    )
    assert cli("release", tmp_path / "m.toml", "--out", tmp_path / "r").code == 0
    assert cli("verify", tmp_path / "r", "--cross-check").code == 0


@pytest.mark.slow
def test_a_gap_in_a_large_file_keeps_its_place_and_a_blank_line_is_doubted(cli, tmp_path, in_bulk):
    data = tmp_path / "data.csv"
    data.write_text("x\n" + "".join("NA\n" if i == 150 else f"{i}.5\n" for i in range(200)))
    words = "solve", "rolling", data, "--window", 2, "--quantities", "sum", "--json"
    with in_bulk(must=False):
        entries = cli(*words).json["datasets"][0]["quantities"]["sum"]["entries"]
    assert [i for i, entry in enumerate(entries) if entry["value"] is None] == [0, 150, 151]
    data.write_text("x\n1\n\n2\n5\n")
    assert "a blank line is skipped" in cli(*words).err


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda own: own["entries"][1].update(value="9.0000e+0"), "sum[b], decimal: digit 1"),
        (lambda own: own["entries"].pop(), "count of entries"),
        (lambda own: own["labels"].reverse(), "its labels"),
        (lambda own: own.update(value="1"), "its shape"),
    ],
)
def test_verify_holds_every_entry_and_label(cli, tmp_path, change, fault):
    (tmp_path / "d.csv").write_text("g,x\na,1\nb,2\na,4\n")
    (tmp_path / "m.toml").write_text(
        'title = "t"\nsets = [{file = "d.csv", kind = "grouped", group = "g"}]'
    )
    cli("release", tmp_path / "m.toml", "--digits", 5, "--out", tmp_path / "r")
    file = tmp_path / "r/sets/d.json"
    document = json.loads(file.read_text())
    change(document["datasets"][0]["quantities"]["sum"])
    file.write_text(json.dumps(document))
    assert any(fault in each for each in cli("verify", tmp_path / "r", "--json").json["failures"])
