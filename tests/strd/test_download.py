import pytest

import strd
from strd import download
from strd.catalogue import UNBUNDLED
from strd.dat import parse_dat
from strd.problem import fingerprint
from tests.samples import UNIVARIATE_DAT


@pytest.fixture
def lew(mirror, monkeypatch):
    """Our small sample, served and expected in the place of Lew."""
    mirror.files["/Lew.dat"] = raw = UNIVARIATE_DAT.encode()
    monkeypatch.setitem(UNBUNDLED, "Lew", fingerprint(parse_dat(raw, source="")))
    return mirror


def test_nothing_is_fetched_unasked(lew):
    with pytest.raises(strd.StrdError, match="Lew is not packaged"):
        strd.load("Lew")
    assert lew.requests == []


def test_one_fetch_serves_later_runs(lew):
    first = strd.load("Lew", fetch=True)
    assert first.columns == {"Y": ("1", "3", "2.0")}
    assert strd.load("Lew") == strd.load("Lew", fetch=True) == first
    assert lew.requests == ["/Lew.dat"]


@pytest.mark.parametrize(("old", "new"), [("2.0", "2.1"), ("2.0", "x"), ("[data]", "[")])
def test_a_damaged_cache_is_fetched_again(lew, tmp_path, old, new):
    first = strd.load("Lew", fetch=True)
    path = tmp_path / "cache/strd/Lew.toml"
    path.write_text(path.read_text().replace(old, new))
    assert download.cached("Lew") is None
    assert strd.load("Lew", fetch=True) == first


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (UNIVARIATE_DAT.replace("2.0", "2.1").encode(), "not the known numbers of Lew"),
        (UNIVARIATE_DAT.replace("-0.5", "-0.6").encode(), "not the known numbers of Lew"),
        (b"<html>Sign in</html>", "not in NIST's format"),
        (b"0" * (download.MAX_BYTES + 1), "too large"),
        (None, "HTTP 404"),
    ],
    ids=["observation", "published", "page", "large", "missing"],
)
def test_a_wrong_reply_is_refused_and_not_cached(lew, tmp_path, body, message):
    lew.files["/Lew.dat"] = body
    with pytest.raises(strd.StrdError, match=message):
        strd.load("Lew", fetch=True)
    assert not (tmp_path / "cache").exists()


def test_a_trickling_server_times_out(lew, monkeypatch):
    def trickle(handler):
        while not lew.closing.wait(0.02):
            handler.wfile.write(b" ")

    lew.files["/Lew.dat"] = trickle
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.2)
    with pytest.raises(strd.StrdError, match="timed out"):
        strd.load("Lew", fetch=True)


def test_an_unwritable_cache_names_the_way_out(lew, tmp_path):
    (tmp_path / "cache").write_text("a file, not a folder")
    with pytest.raises(strd.StrdError, match="CERTIFY_CACHE_DIR"):
        strd.load("Lew", fetch=True)


def test_the_real_sets_complete_the_collection(mirror, nist_dir, cli):
    for name in UNBUNDLED:
        mirror.files[f"/{name}.dat"] = next(nist_dir.rglob(f"{name}.dat")).read_bytes()
    for flags in (["--fetch"], []):
        run = cli("strd", "univariate", *flags)
        assert (run.code, run.err) == (0, "")
        assert "9 of 9 sets proved, 27 of 27 values reproduced" in run.out
    assert len(mirror.requests) == 3
