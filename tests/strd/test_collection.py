from dataclasses import replace

import mpmath
import pytest

import strd
from strd.catalogue import KIND_OF, UNBUNDLED
from strd.collection import Collection, select
from strd.problem import fingerprint
from strd.setfile import read_set, write_set
from tests.samples import LINEAR_DAT, UNIVARIATE_DAT

BUNDLED = [name for name in strd.names() if name not in UNBUNDLED]


def test_55_of_58_sets_ship():
    assert (len(BUNDLED), len(strd.names())) == (55, 58)


@pytest.mark.parametrize("name", BUNDLED)
def test_a_set_is_complete_and_survives_its_format(name):
    problem = strd.load(name.upper())
    assert (problem.name, problem.kind) == (name, KIND_OF[name])
    assert problem.difficulty in ("lower", "average", "higher")
    assert problem.origin
    assert read_set(write_set(problem), source=name) == problem


def test_a_newer_format_is_refused():
    text = write_set(strd.load("NumAcc1")).replace("format = 1", "format = 2")
    with pytest.raises(strd.StrdError, match="written in format 2"):
        read_set(text, source="later")


def test_pidigits_departs_from_pi_at_one_place():
    with mpmath.workdps(1100):
        true = mpmath.nstr(mpmath.pi, 1050).replace(".", "")[:1000]
    digits = strd.load("PiDigits").columns["Y"]
    assert [i + 1 for i, digit in enumerate(true) if digit != digits[i]] == [957]


def test_a_fingerprint_sees_numbers_and_not_notation():
    problem = strd.load("NumAcc1")

    def with_first(text):
        return fingerprint(replace(problem, columns={"y": (text, *problem.columns["Y"][1:])}))

    assert with_first("1.000000100E7") == fingerprint(problem)
    assert with_first("10000001.00000000000000000000000000000001") != fingerprint(problem)
    assert fingerprint(replace(problem, published={"mean": "1"})) != fingerprint(problem)


def test_a_users_file_is_preferred(tmp_path):
    (tmp_path / "lls").mkdir()
    (tmp_path / "lls" / "norris.DAT").write_text(LINEAR_DAT)
    assert strd.load("Norris", data_dir=tmp_path).n == 4
    assert strd.load("Filip", data_dir=tmp_path).n == 82


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([], "no StRD file"),
        (["Mavro.dat"], "holds the univariate set 'Lew', not Mavro"),
        (["Mavro.dat", "old/Mavro.dat"], "two copies of Mavro"),
    ],
)
def test_a_wrong_folder_is_explained(tmp_path, files, message):
    (tmp_path / "old").mkdir()
    for name in files:
        (tmp_path / name).write_text(UNIVARIATE_DAT)
    with pytest.raises(strd.StrdError, match=message):
        strd.load("Mavro", data_dir=tmp_path)


def test_selection_keeps_order_and_knows_what_was_named():
    chosen = select(["filip", "LINEAR"])
    assert list(chosen)[:2] == ["Filip", "Norris"]
    assert [name for name, named in chosen.items() if named] == ["Filip"]
    with pytest.raises(strd.StrdError, match="did you mean Michelso"):
        select(["Michelson"])


@pytest.mark.parametrize(
    ("old", "new", "altered"),
    [
        ("81.78E0", "81.780", False),
        ("81.78E0", "81.79", True),
        ("*x]", "*x*x]", True),
        ("  500 ", "  501 ", True),
    ],
)
def test_any_departure_from_nists_file_is_noticed(nist_dir, tmp_path, old, new, altered):
    text = next(nist_dir.rglob("Misra1a.dat")).read_text()
    assert old in text
    (tmp_path / "Misra1a.dat").write_text(text.replace(old, new))
    assert Collection(data_dir=tmp_path, fetch=False).find("Misra1a").altered == altered
