"""The same table in every format gives the same answer, and a format not read is named."""

import bz2
import gzip
import hashlib
import io
import lzma
import pickle
import random
import sqlite3
import sys
import tarfile
import zipfile
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import feather, parquet
from scipy.io import mmwrite, savemat

from certify.tables.files import packing

CSV = b"g,y\na,1.5\nb,2.25\na,5.25\n"
FRAME = pd.read_csv(io.BytesIO(CSV))
Y = FRAME.y.to_numpy()


def saved(write):
    class Kept(io.BytesIO):
        def close(self):
            pass

    write(buffer := Kept())
    return buffer.getvalue()


def zipped(files):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return saved(write)


def tarred(buffer):
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("t.csv"))


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table t (y)")
    content = connection.serialize()
    connection.close()
    return content


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda raw: zipped({"data/t.csv": raw, "__MACOSX/data/._t.csv": b"\0"}),
}
FORMS = {name: pack(CSV) for name, pack in PACKERS.items()} | {
    "parquet": saved(FRAME.to_parquet),
    "parquet with an index": saved(FRAME.set_axis([7, 3, 9]).to_parquet),
    "parquet with a named index": saved(FRAME.assign(i=[7, 3, 9]).set_index(["i", "g"]).to_parquet),
    "parquet with times": saved(FRAME.assign(t=pd.to_datetime([1, 2, 3])).to_parquet),
    "parquet of Polars": saved(pl.from_pandas(FRAME).write_parquet),
    "feather": saved(FRAME.to_feather),
    "feather of Polars": saved(pl.from_pandas(FRAME).write_ipc),
    "arrow stream": saved(pl.from_pandas(FRAME).write_ipc_stream),
    "npz": saved(lambda f: np.savez_compressed(f, g=np.array(list("aba")), y=Y)),
    "npz of a matrix": saved(lambda f: np.savez(f, Y[:, None])),
    "npy in gzip": gzip.compress(saved(lambda f: np.save(f, Y))),
    "xlsx in zip": zipped({"t.xlsx": saved(lambda f: FRAME.to_excel(f, index=False))}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_answer(solve, form):
    found = solve(FORMS[form])
    assert (found.mean, found["variance"], found.err) == (3, Fraction(63, 16), "")
    assert found.record["input"]["sha256"] == hashlib.sha256(FORMS[form]).hexdigest()


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_damage_ends_in_a_result_or_our_error(solve, form):
    draw, raw = random.Random(form), FORMS[form]
    assert solve(raw[: len(raw) // 2]).code == 2
    for place in (draw.randrange(len(raw)) for _ in range(12)):
        assert solve(raw[:place] + draw.randbytes(1) + raw[place + 1 :]).code in (0, 2)


@pytest.mark.parametrize("name", PACKERS)
def test_a_packed_text_is_streamed(solve, in_bulk, name):
    raw = PACKERS[name](b"y\n" + b"0.1\n0.4\n" * 200)
    assert solve(raw, within=in_bulk()).record == solve(raw).record


@pytest.mark.parametrize("write", [parquet.write_table, feather.write_feather])
def test_typed_columns_keep_every_digit_at_any_size(solve, in_bulk, write):
    long = [1700000000000000001, 1700000000000000002, None, 1700000000000000006] * 10
    columns = {"long": long, "money": [Decimal("0.10"), Decimal("0.35")] * 20}
    raw = saved(lambda f: write(pa.table(columns | {"single": np.full(40, 0.1, "f4")}), f))
    for how in None, in_bulk(must=False):
        found = solve(raw, "--column long --drop-missing", within=how)
        assert (found.mean, found["population_variance"]) == (1700000000000000003, Fraction(14, 3))
    assert solve(raw, "--column money").mean == Fraction("0.225")
    assert solve(raw, "--column single", within=in_bulk()).mean == Fraction(float(np.float32(0.1)))


def test_a_total_that_pandas_saved_is_found(solve):
    frame = FRAME[["y"]].set_axis(list("abc"))
    frame.loc["Total"] = frame.sum()
    assert "row 4: the row 'Total' sums up" in solve(saved(frame.to_parquet)).err
    assert solve(saved(frame.to_parquet), "--drop-rows Total").mean == 3


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "zip", "parquet", "feather", "npz"])
def test_the_unpacked_size_has_a_limit(solve, monkeypatch, form):
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", 20)
    assert "unpacks to over the limit" in solve(FORMS[form]).err


def test_parquet_without_its_library_says_what_to_install(solve, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "pip install 'certify[parquet]'" in solve(FORMS["parquet"]).err


@pytest.mark.parametrize(
    "raw",
    [
        zipped({"a/x.csv": b"7\n9\n", "a/y.csv": CSV}),
        saved(lambda f: np.savez(f, x=np.arange(5), y=Y)),
    ],
    ids=["zip", "npz"],
)
def test_one_of_several_members_must_be_named(solve, raw):
    for flags in "", "--member z":
        assert "name one with --member" in solve(raw, flags).err
    assert solve(raw, "--member y").mean == 3


def test_a_zipped_table_is_not_taken_for_a_release(cli, tmp_path):
    (tmp_path / "trial.csv.zip").write_bytes(FORMS["zip"])
    run = cli("compare", tmp_path / "trial.csv.zip", "--json")
    assert run.json["scores"][0]["dataset"] == "trial"


@pytest.mark.parametrize("flags", ["--sheet 2", "--member a"])
def test_a_flag_for_another_format_is_pointed_out(solve, flags):
    assert "has no effect" in solve(CSV, flags).err


NOT_READ = {
    "MATLAB": saved(lambda f: savemat(f, {"y": Y})),
    "netCDF": b"CDF\x01\0\0\0\0",
    "Matrix Market": saved(lambda f: mmwrite(f, Y[:, None])),
    "Stata": saved(FRAME.to_stata),
    "a Stata": saved(lambda f: FRAME.to_stata(f, version=118)),
    "pickle": pickle.dumps(FRAME),
    "SQLite": database(),
    "ORC": saved(FRAME.to_orc),
    "Avro": saved(pl.from_pandas(FRAME).write_avro),
    "Zstandard": pa.compress(CSV, "zstd", asbytes=True),
    "LZ4": pa.compress(CSV, "lz4", asbytes=True),
    "tar": saved(tarred),
    "packed twice": gzip.compress(FORMS["zip"]),
    "R data": gzip.compress(b"X\n\0\0\0\x03\0\x04\x02\x02"),
    "HDF5": b"\x89HDF\r\n\x1a\n\0\0",
    "PDF": b"%PDF-1.7\n1 0 obj\n2 0 obj\n",
    "Word": zipped({"[Content_Types].xml": "", "word/document.xml": ""}),
    ".xlsb": zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}),
    "HTML": FRAME.to_html(),
    "XML": FRAME.to_xml(),
    "JSON": "[1.5, 2.25, 5.25]",
    "is JSON": FRAME.to_json(orient="records", lines=True),
    "this is JSON": FRAME.to_json(indent=1),
}


@pytest.mark.parametrize("name", NOT_READ)
def test_a_format_that_is_not_read_is_named(solve, name):
    found = solve(NOT_READ[name])
    assert (found.code, name in found.err.split("t: ")[-1]) == (2, True)


@pytest.mark.parametrize("name", ["PAR1", "ORC", "BZh9", "FEA1", "CDF", "Obj", "[mm]", "X", "RDX2"])
def test_a_column_named_like_a_signature_is_a_column(solve, name):
    assert solve(f"{name}\n1.5\n2.25\n5.25\n").mean == 3
