"""A name in a formula binds to what the user meant, or the command stops."""

import math

import pytest

import certify

X = [1, 2, 3, 4]
OTHER = [7, 5, 6, 2]


def fit(model, **columns):
    """The slope of y = 6x against whatever the formula's names stand for."""
    data = {"y": [6 * x for x in X], **columns}
    return float(certify.nonlinear(model, data, start={"a": 1})["a"])


@pytest.mark.parametrize("column", ["pI", "PI", "Pi"])
def test_pi_is_the_constant_beside_a_column_in_another_case(column):
    assert fit("y = a*pi*x", x=X, **{column: OTHER}) == pytest.approx(6 / math.pi)
    assert fit(f"y = a*pi*`{column}`", **{column: X}) == pytest.approx(6 / math.pi)


@pytest.mark.parametrize(("model", "name"), [("y = a*pi", "pi"), ("y = a*e^1", "e")])
def test_only_an_exact_match_overrides_a_constant_and_says_so(model, name):
    with pytest.warns(certify.DataWarning, match="is the column of that name"):
        assert fit(model, **{name: X}) == 6
    assert fit(f"y = a*`{name}`^1", **{name: X}) == 6


@pytest.mark.parametrize(
    ("model", "other", "advice"),
    [
        ("y = a*x²", "x2", r"x\^2"),
        ("y = a*X³", "x3", r"X\^2"),
        ("y = a*xⁿ", "xn", r"x\^2"),
        ("y = a*x²", "z", r"x\^2"),
        ("y = a*e^x", "E", r"exp\(...\)"),
        ("y = a*Pi*x", "pI", "pi for the constant"),
        ("y = a*x + X", "z", "both the column x"),
        ("y = a*x + Y", "z", "both the column y"),
    ],
)
def test_a_name_in_doubt_stops(model, other, advice):
    with pytest.raises(certify.InputError, match=advice):
        fit(model, x=X, **{other: OTHER})


@pytest.mark.parametrize(
    ("name", "column"), [("x²", "x²"), ("X²", "x²"), ("x2", "x²"), ("x₁", "x1"), ("e", "E")]
)
def test_a_name_with_one_likely_meaning_binds(name, column):
    assert fit(f"y = a*{name}", x=OTHER, **{column: X}) == 6


@pytest.mark.parametrize(
    ("header", "model", "start"),
    [
        ("y,x,pI", "y = a*pi*x + pI", "a"),
        ("y,x,z", "y = PI*pi*x", "PI"),
        ("y,K,z", "y = K*`K`", "K"),
        ("y,x1,z", "Y = a*x₁", "a"),
        ("y,x,2", "y = a*x^2 + `2`", "a"),
        ("y,x,pi", "y = a*x + pi", "a"),
    ],
)
def test_a_release_binds_its_names_as_they_were_bound(cli, tmp_path, header, model, start):
    (tmp_path / "t.csv").write_text(f"{header}\n3,1,7\n5,2,5\n9,3,6\n8,4,2\n")
    keys = f'kind = "nonlinear"\nmodel = "{model}"\nstart = {{ {start} = 1 }}\nheader = true'
    (tmp_path / "m.toml").write_text(f'title = "t"\n[[sets]]\nfile = "t.csv"\n{keys}', "utf-8")
    assert cli("release", tmp_path / "m.toml", "--out", tmp_path / "out").err.count("error") == 0
    assert cli("verify", tmp_path / "out").code == 0
