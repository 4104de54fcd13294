"""Every library's arrays are read as they are stored, small or large."""

from contextlib import nullcontext
from decimal import Decimal
from fractions import Fraction

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import certify

BASE = 1_700_000_000_000_000_000
HOLDERS = {
    "list": list,
    "pandas": lambda x: pd.Series(x, dtype="Int64"),
    "extension array": lambda x: pd.Series(x, dtype="Int64").values,
    "unsigned": lambda x: pd.array(x, dtype="UInt64"),
    "index": lambda x: pd.Index(x, dtype="Int64"),
    "arrow in pandas": lambda x: pd.array(x, dtype="int64[pyarrow]"),
    "categorical": lambda x: pd.Categorical(pd.array(x, dtype="Int64")),
    "categorical series": lambda x: pd.Series(x, dtype="Int64").astype("category"),
    "frame": lambda x: pd.DataFrame({"x": pd.array(x, dtype="Int64")}),
    "mapping": lambda x: {"x": pd.array(x, dtype="Int64")},
    "arrow": pa.array,
    "arrow scalars": lambda x: list(pa.array(x)),
    "chunked": lambda x: pa.chunked_array([x[:2], x[2:]]),
    "dictionary": lambda x: pa.array(x).dictionary_encode(),
    "arrow table": lambda x: pa.table({"x": x}),
    "record batch": lambda x: pa.record_batch({"x": x}),
    "arrow decimals": lambda x: pa.array(x).cast(pa.decimal128(22, 2)),
    "polars": pl.Series,
    "polars frame": lambda x: pl.DataFrame({"x": x}),
    "lazy frame": lambda x: pl.LazyFrame({"x": x}),
    "dask series": lambda x: dd.from_pandas(pd.Series(x, dtype="Int64"), npartitions=2),
    "dask frame": lambda x: dd.from_pandas(pd.DataFrame({"x": pd.array(x)}), npartitions=2),
    "masked": lambda x: np.ma.masked_equal([v or 0 for v in x], 0),
    "masked dask": lambda x: da.ma.masked_equal(da.from_array([v or 0 for v in x], 30), 0),
}


@pytest.fixture(params=["small", "large"])
def size(request, in_bulk):
    return nullcontext() if request.param == "small" else in_bulk(rows=17, must=False)


@pytest.mark.parametrize("base", [BASE, 2**24, 100])
@pytest.mark.parametrize("holder", HOLDERS)
def test_whole_numbers_beside_a_gap_are_not_rounded(holder, size, base):
    values = [base + 1, base + 2, None, base + 6] * 10
    with size:
        found = certify.univariate(HOLDERS[holder](values), drop_missing=True)
    assert (found.n, found.dropped) == (30, 10)
    assert found["population_variance"].fraction == Fraction(14, 3)


def test_the_variance_of_three_long_integers_is_7():
    values = pd.Series([BASE + 1, BASE + 2, None, BASE + 6], dtype="Int64").values
    assert certify.univariate(values, drop_missing=True)["variance"].fraction == 7


@pytest.mark.parametrize("holder", HOLDERS)
def test_long_labels_stay_apart(holder, size):
    groups = HOLDERS[holder]([BASE + 1, BASE + 2, None, BASE + 6] * 10)
    with size:
        found = certify.anova(np.arange(40.0), groups, drop_missing=True)
    assert (found["df_between"].fraction, found.dropped) == (2, 10)


@pytest.mark.parametrize(
    ("labels", "groups", "dropped"),
    [
        ([Decimal("2.5"), Decimal("2.50"), 2.5, Fraction(5, 2), 3], 2, 0),
        ([True, 1, 1.0, np.float32(1), Decimal("1E0"), -0.0, 0], 2, 0),
        ([0.1, Decimal("0.1"), np.float32(0.1)], 3, 0),
        ([2**53, 2**53 + 1, 2.0**53], 2, 0),
        (["é", "e\u0301", " é", b"x", "x", "NA", ""], 4, 0),
        (["a", "b", None, np.nan, pd.NA, pd.NaT, Decimal("NaN"), np.datetime64("NaT", "s")], 2, 6),
        ([pd.Timestamp("2024-01-01"), pd.Timestamp("2024-01-02"), pd.NaT], 2, 1),
    ],
)
def test_one_rule_for_labels_at_every_size(labels, groups, dropped, size):
    with size:
        found = certify.anova(np.arange(12.0 * len(labels)), labels * 12, drop_missing=True)
    assert (found["df_between"].fraction + 1, found.dropped) == (groups, 12 * dropped)


@pytest.mark.parametrize("labels", [["North", "north", "south"], ["1", "1.0", "2"]])
def test_labels_that_are_alike_get_a_warning(labels, size):
    with size, pytest.warns(certify.DataWarning, match=f"{labels[0]} and {labels[1]}") as caught:
        assert certify.anova(np.arange(36.0), labels * 12)["df_between"].fraction == 2
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("make", "reading"),
    [
        (lambda x: pa.array(x), "binary32"),
        (lambda x: pa.array(x.astype("f2")), "binary16"),
        (lambda x: pd.array(x, dtype="float[pyarrow]"), "binary32"),
        (lambda x: pd.array(x, dtype="Float32"), "binary32"),
        (lambda x: pd.arrays.SparseArray(x), "binary32"),
        (lambda x: pl.Series(x), "binary32"),
        (lambda x: sparse.csr_matrix(x[:, None]), "binary32"),
        (lambda x: sparse.coo_array(x.astype("f8")), "binary64"),
    ],
)
def test_floats_are_read_in_their_own_format(make, reading, size):
    with size:
        found = certify.univariate(make(np.arange(40, dtype="f4") / 8))
    assert (found.reading, found["mean"].fraction) == (reading, Fraction(39, 16))


def test_each_column_of_a_table_keeps_its_own_type(size):
    columns = {"long": [BASE + i * i for i in range(30)], "short": [i * i / 4 for i in range(30)]}
    for frame in pa.table(columns), pd.DataFrame(columns), pl.DataFrame(columns):
        assert certify.correlation(frame)["pearson_1_2"].fraction == 1


def test_a_dask_array_that_is_wrong_about_its_type_is_read_by_its_blocks(size):
    said_to_be_singles = da.full(40, 0.1, chunks=10).map_blocks(lambda block: block, dtype="f4")
    with size:
        found = certify.univariate(said_to_be_singles, reading="binary32")
    assert found["mean"].fraction == Fraction(float(np.float32(0.1)))


def test_one_value_has_a_mean_and_no_variance():
    found = certify.univariate(["2.5"])
    assert (found["mean"].fraction, found["variance"].status) == (Fraction(5, 2), "undefined")
    assert certify.Certificate.from_json(found.to_json()) == found
    assert certify.score(2.5, found["mean"]).verdict == "stable"


@pytest.mark.parametrize("text", ["123", b"123", bytearray(b"123")])
def test_text_is_not_a_column_of_its_characters(text):
    with pytest.raises(certify.InputError, match=f"not {type(text).__name__}"):
        certify.univariate(text)


def test_an_index_that_shows_a_total_or_another_order_gets_a_warning():
    x = pd.Series([1, 2, 4, 7], index=["a", "b", "c", "Total"])
    with pytest.warns(certify.DataWarning, match="the row Total is used as data"):
        certify.univariate(x)
    with pytest.warns(certify.DataWarning, match="paired by position"):
        certify.correlation(x[:3].rename("x"), x[2::-1].rename("y"))
    assert certify.correlation(x[:3].rename("x"), pd.Series([1, 2, 4]))["pearson_1_2"].fraction == 1


@pytest.mark.parametrize("dtype", ["f8", "f4", "i8"])
@pytest.mark.parametrize(("code", "shift"), [(-999, 0), (9999, 0), (-999, 5000), (99, -300)])
def test_a_likely_code_gets_a_warning(size, dtype, code, shift):
    x = (np.arange(200) % 7 + shift).astype(dtype)
    x[150] = code
    with size, pytest.warns(certify.DataWarning, match=f"^{code} in 1 row"):
        certify.univariate(x, quantities=["mean"])
