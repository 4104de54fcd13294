import math
import re
from statistics import linear_regression

import pytest

from certify.generate.families import families

pytestmark = pytest.mark.slow


def profile(cli, family, *flags):
    run = cli("profile", family, "--json", *flags)
    assert run.code == 0
    return run.json


def losses(document, software):
    """(parameter, P), leaving out failures."""
    own = [s for s in document["scores"] if s["software"] == software]
    return [(s["parameter"], s["p"]) for s in own if s["p"] is not None]


def worst(document, software):
    assert all(s["verdict"] != "failed" for s in document["scores"] if s["software"] == software)
    return max(p for _, p in losses(document, software))


def slope(document, software, low, high):
    """Digits a decade, among the sets where the algorithm was not lucky."""
    points = [
        (math.log10(x), p) for x, p in losses(document, software) if low <= x <= high and p > 0.1
    ]
    return linear_regression(*zip(*points, strict=True)).slope


def test_figure_1(cli):
    found = profile(cli, "sd-cox-harris")
    assert len(losses(found, "two_pass")) == 60
    assert worst(found, "two_pass") < 1
    assert slope(found, "textbook", 10, 1e7) == pytest.approx(1, abs=0.15)
    assert {
        s["lre"] for s in found["scores"] if s["software"] == "textbook" and s["parameter"] > 1e8
    } == {0}
    assert re.match(
        r"loses (one digit|0\.9 digits) per decade.*no digit is left",
        found["summaries"]["textbook"],
    )
    assert found["summaries"]["two_pass"].startswith("stable throughout")


def test_figure_2(cli):
    found = profile(cli, "line-offset")
    assert {s["quantity"] for s in found["scores"]} == {"residuals"}
    assert worst(found, "normalised_qr") < 1
    assert slope(found, "normal_equations", 100, 1e7) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("family", ["sd-mean", "sd-spread"])
def test_the_textbook_formula_peaks_where_excel_2000_did(cli, family):
    found = profile(cli, family)
    assert max(p for _, p in losses(found, "textbook")) == pytest.approx(8, abs=0.5)
    assert worst(found, "two_pass") < 1


def test_eigen_loses_digits_that_svd_keeps(cli):
    graded = profile(cli, "pca-condition")
    assert worst(graded, "svd") < 1
    assert max(p for x, p in losses(graded, "eigen") if x <= 10) < 1
    assert max(p for x, p in losses(graded, "eigen") if x == 1e7) > 5
    scores = profile(cli, "pca-spectrum")["scores"]
    digits = {
        name: min(s["lre"] for s in scores if s["software"] == name) for name in ("svd", "eigen")
    }
    assert digits["svd"] > digits["eigen"] + 3


@pytest.mark.parametrize("reading", ["binary64", "binary32"])
@pytest.mark.parametrize("family", families())
def test_every_family_draws_in_80_columns(cli, family, reading):
    run = cli("profile", family, "--set", "steps=4", "--replicates", 2, "--reading", reading)
    assert run.code == 0
    assert max(map(len, run.out.splitlines())) <= 80
    unsupported = family.startswith(("nonlinear", "tail")) and reading == "binary32"
    by_scipy = family in ("tail-t", "tail-f")
    expected = "does not take" if unsupported else "scipy" if by_scipy else "P is at most"
    assert expected in " ".join(run.out.split())


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_a_plot_is_written_and_repeats_itself(cli, tmp_path, suffix, magic):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        assert cli("profile", "sd-mean", "--set", "steps=5", "--plot", path).code == 0
    assert paths[0].read_bytes().startswith(magic)
    assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.parametrize("command", ["profile", "generate"])
def test_with_no_family_they_are_listed(cli, command):
    assert all(name in cli(command).out for name in families())
    assert [family["name"] for family in cli(command, "--json").json["families"]] == list(
        families()
    )
    assert "15.450298510862456" in cli(command, "sd-size", "--settings").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sd-men", "did you mean sd-mean?"),
        ("sd-mean --set size=9", "has no setting 'size'"),
        ("sd-mean --set n=5", "setting n: 5 is not a whole number from 6"),
        ("sd-mean --set sd=0", "setting sd: 0 is not above 0"),
        ("sd-mean --set last=1e999", "outside the limits"),
        ("sd-mean --set n", "takes NAME=VALUE"),
        ("sd-mean --set levels=1 --set steps=3", "but not both"),
        ("sd-mean --software twopass", "did you mean two_pass?"),
        ("sd-mean --plot a.jpg", "ends in .png, .svg or .pdf"),
        ("sd-mean --plot nowhere/a.png", "there is no folder nowhere"),
        ("polynomial-degree --set n=5", "need n of at least 6"),
        ("pca-condition --set n=7", "need n of at least 8"),
        ("pca-spectrum --set spectrum=1,2 --set vectors=1,0,1,0", "not exactly orthonormal"),
        ("pca-spectrum --set spectrum=1,2,3 --set vectors=1,1,1", "no finite decimals"),
    ],
)
def test_a_bad_request_is_explained(cli, arguments, message):
    run = cli("profile", *arguments.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err
