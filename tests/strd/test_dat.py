import random

import pytest

import strd
from strd.catalogue import UNBUNDLED
from strd.dat import parse_dat
from strd.problem import fingerprint
from tests.samples import LINEAR_DAT, NONLINEAR_DAT, UNIVARIATE_DAT


def parse(text, encoding="utf-8"):
    return parse_dat(text.encode(encoding), source="sample.dat")


@pytest.mark.parametrize("name", strd.names())
def test_nists_file_has_the_known_numbers(name, nist_dir):
    read = strd.read_dat(next(nist_dir.rglob(f"{name}.dat")))
    assert read.name == name
    if name in UNBUNDLED:
        assert fingerprint(read) == UNBUNDLED[name]
        return
    bundled = strd.load(name)
    for field in ("kind", "columns", "published", "formula", "degree", "intercept", "starts"):
        assert getattr(read, field) == getattr(bundled, field)
    assert read.difficulty in (bundled.difficulty, None)


def test_nonlinear_parts_are_read():
    problem = parse(NONLINEAR_DAT.replace("y = b1*x**2", "c = 2\ny = b1*\n  x**c"))
    assert problem.formula == "c = 2; y = b1* x**c"
    assert problem.starts == ({"b1": "1"}, {"b1": "2"})
    assert problem.published["se_b1"] == "2.9450754469E-01"
    assert problem.columns == {"y": ("4.5", "1", "4.5"), "x": ("1", "2", "3")}


def test_an_ellipsis_is_written_out():
    problem = parse(LINEAR_DAT.replace("B1*x", "B1*x + ... + B3*(x**3)"))
    assert (problem.formula, problem.degree) == ("y = b0 + b1*x + b2*x**2 + b3*x**3", 3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " \t\n\n"])
def test_resaving_changes_nothing(encoding, ending):
    text = "Caf\N{LATIN SMALL LETTER E WITH ACUTE}\n" + NONLINEAR_DAT
    assert parse(text.replace("\n", ending), encoding) == parse(NONLINEAR_DAT)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (UNIVARIATE_DAT, "2.0\n", "", "line 8: 3 observations are stated but 2 follow"),
        (UNIVARIATE_DAT, "2.0", "2,0", "line 14: '2,0' is not a number"),
        (UNIVARIATE_DAT, "2.0", "nan", "line 14: 'nan' is not a number"),
        (UNIVARIATE_DAT, "2.0", "2 0", "line 14: 2 values for 1 columns"),
        (UNIVARIATE_DAT, "Sample Mean: 2", "", "cannot find the certified mean"),
        (UNIVARIATE_DAT, "Univariate", "Poetry", "line 2: unknown procedure"),
        (UNIVARIATE_DAT, "Data: Y", "", "not in NIST's format"),
        (LINEAR_DAT, "B1*x", "B1*(x**2)", "line 4: the model is not y on a polynomial"),
        (LINEAR_DAT, "B1*x", "B1*z", "line 4: the model is not"),
        (LINEAR_DAT, "B1*x", "B1*sin(x)", "line 4: cannot read the term"),
        (LINEAR_DAT, "B1 2 0", "B0 2 0", "line 8: B0 is listed twice"),
        (NONLINEAR_DAT, "= 1 2 ", "= 1 ", "line 8: 3 numbers where 4 are expected"),
    ],
)
def test_damage_is_named_with_its_place(text, old, new, message):
    with pytest.raises(strd.StrdError, match=f"^sample.dat.*{message}"):
        parse(text.replace(old, new))


@pytest.mark.parametrize("text", [UNIVARIATE_DAT, LINEAR_DAT, NONLINEAR_DAT], ids=range(3))
def test_random_damage_never_crashes(text):
    rng, refused = random.Random(0), 0
    for _ in range(1000):
        at = rng.randrange(len(text))
        junk = rng.choice(["", "\n", "=", " 0 ", "...", "+", "Data:", "\0", "e9", "B2"])
        try:
            fingerprint(parse(text[:at] + junk + text[at + rng.randrange(12) :]))
        except strd.StrdError:
            refused += 1
    assert refused > 500


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(strd.StrdError, match=r"gone\.dat: No such file"):
        strd.read_dat(tmp_path / "gone.dat")
