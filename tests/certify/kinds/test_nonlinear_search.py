"""Fits from careless starts and from none, and what others are then held to."""

import json
from dataclasses import replace

import numpy as np
import pytest

import certify
import strd
from certify.datasets.nist import dataset_of
from certify.errors import DataWarning, InputError, Undecided
from certify.kinds.nonlinear.search.lowest import MinimumSearch
from certify.solving import solve
from certify.values.value import nearest_double
from tests.samples import nonlinear

MENTEN = "rate = V*conc/(K + conc)"
PUROMYCIN = {
    "conc": [c for c in ("0.02", "0.06", "0.11", "0.22", "0.56", "1.10") for _ in range(2)],
    "rate": [76, 47, 97, 107, 123, 139, 159, 152, 191, 201, 207, 200],
}
BEST_K, POOR_K = pytest.approx(0.0641212816815671), pytest.approx(-0.4895, abs=1e-4)


def noisy(curve, x):
    y = curve(x)
    return {"x": x, "y": y + np.ptp(y) * np.random.default_rng(0).normal(0, 0.003, len(x))}


def test_a_careless_start_is_bettered_and_the_user_is_told():
    fit = certify.nonlinear(MENTEN, PUROMYCIN, {"V": 1, "K": 1})
    assert float(fit["K"]) == BEST_K
    [note] = fit.notes
    assert "poorer local minimum, with rss" in note
    assert "K = -0.4895" in note


@pytest.mark.parametrize("start", [None, {}, {"K": 5}])
def test_starts_are_optional(start):
    assert float(certify.nonlinear(MENTEN, PUROMYCIN, start)["K"]) == BEST_K


def test_a_stated_problem_keeps_its_poor_minimum_with_notes():
    solution = solve(
        nonlinear(MENTEN, {"V": 1, "K": 1}, rate=PUROMYCIN["rate"], conc=PUROMYCIN["conc"])
    )
    assert nearest_double(solution["K"]) == POOR_K
    worse, pole = solution.notes
    assert "worse than a constant" in worse
    assert "pole among the data, near conc = 0.4895" in pole


def test_a_divisor_that_changes_sign_need_not_be_a_pole():
    data = noisy(lambda x: np.sinc((x - 3.3) / np.pi), np.linspace(0, 9, 15))
    assert not certify.nonlinear("y = a*sin(x - c)/(x - c)", data, {"a": 1, "c": 3.2}).notes


@pytest.mark.parametrize(
    ("model", "curve", "x", "truth"),
    [
        (
            "y = a*exp(-((x - m)/s)^2)",
            lambda x: 5e-9 * np.exp(-(((x - 1.7e9) / 40) ** 2)),
            np.linspace(1.7e9 - 300, 1.7e9 + 700, 60),
            {"a": 5e-9, "m": 1.7e9, "s": 40},
        ),
        (
            "y = A*sin(w*x + p)",
            lambda x: 2 * np.sin(7300 * x + 4),
            np.linspace(0, 0.01, 70),
            {"A": 2, "w": 7300, "p": 4},
        ),
        (
            "y = B + (T - B)/(1 + (E/x)^h)",
            lambda x: 20 + 80 / (1 + (4e-8 / x) ** 1.3),
            np.geomspace(1e-10, 1e-5, 14),
            {"B": 20, "T": 100, "E": 4e-8, "h": 1.3},
        ),
        (
            "y = a + b*min(x, k)",
            lambda x: 5 + np.minimum(x, 4130) / 500,
            np.linspace(0, 1e4, 1200),
            {"a": 5, "b": 0.002, "k": 4130},
        ),
    ],
)
def test_the_natural_twin_is_found_in_any_units(model, curve, x, truth):
    fit = certify.nonlinear(model, noisy(curve, x))
    assert {name: float(fit[name]) for name in truth} == pytest.approx(truth, rel=0.05, abs=0)


@pytest.mark.parametrize("start", [{"a": 1, "s": -3}, {"s": -3}])
def test_the_twin_that_the_user_chose_is_kept(start):
    data = noisy(lambda x: np.exp(-((x / 2) ** 2)), np.linspace(-5, 5, 15))
    fit = certify.nonlinear("y = a*exp(-(x/s)^2)", data, start)
    assert float(fit["s"]) == pytest.approx(-2, rel=0.05)
    assert not fit.notes


@pytest.mark.parametrize("name", ["MGH10", "Lanczos3", "Thurber", "Rat43"])
def test_hard_published_sets_need_no_start(name):
    dataset = dataset_of(problem := strd.load(name))
    blank = (None,) * len(dataset.model.parameters)
    solution = solve(replace(dataset, starts={1: blank}, looks_further=True))
    assert nearest_double(solution["rss"]) == pytest.approx(float(problem.published["rss"]))
    again = solve(solution.dataset)
    assert again["b2"].rounded(20) == solution["b2"].rounded(20)


def test_a_lower_fit_that_runs_off_to_infinity_is_noted():
    data = {"x": [0, 1, 2, 3, 4, 5], "y": [9, -3, 0, 0, 4, 6]}
    fit = certify.nonlinear("y = a*exp(b*x)", data, {"a": "0.1", "b": "0.8"})
    assert float(fit["b"]) > 0
    assert any("A lower fit was seen, with rss about 61" in note for note in fit.notes)


def test_redundant_parameters_are_refused():
    with pytest.raises(Undecided, match="many starts"):
        certify.nonlinear("rate = a*b*conc", PUROMYCIN)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("rate = V*cnoc/(K + cnoc)", "did you mean 'conc'"),
        ("rate = V*x/(K + x)", "the right side uses none"),
        ("speed = V*conc/(K + conc)", "no column is called 'speed'"),
        ("rate = V*conc/(K + `the dose`)", "no column is called 'the dose'"),
    ],
)
def test_a_mistyped_column_is_no_parameter(model, message):
    with pytest.raises(InputError, match=message):
        certify.nonlinear(model, PUROMYCIN)


def test_a_name_like_a_spare_column_is_doubted():
    data = PUROMYCIN | {"x1": range(12)}
    with pytest.warns(DataWarning, match="x2 is taken as a parameter, and not as the column x1"):
        certify.nonlinear("rate = V*conc/(x2 + conc)", data)


@pytest.fixture
def puromycin(tmp_path):
    rows = [f"{conc},{rate}\n" for conc, rate in zip(*PUROMYCIN.values(), strict=True)]
    (path := tmp_path / "puromycin.csv").write_text("conc,rate\n" + "".join(rows))
    return path


def k_of(certificate):
    return float(certificate["quantities"]["K"]["value"])


def test_the_command_takes_bounds_and_names_the_parameters(cli, puromycin):
    run = cli(
        "solve", "nonlinear", puromycin, "--model", MENTEN, "--bounds", "K=0.1:,V=:1e3", "--json"
    )
    [certificate] = run.json["datasets"]
    assert k_of(certificate) == 0.1
    assert certificate["problem"]["bounds"] == {"K": ["0.1", None], "V": [None, "1000"]}
    assert "the parameters are V, K" in certificate["input"]["notes"]
    refused = cli("solve", "nonlinear", puromycin, "--model", MENTEN, "--bounds", "K=1")
    assert refused.code == 2
    assert "--bounds, K: write LOW:HIGH" in refused.err


def test_programs_are_held_to_the_minimum_that_their_start_leads_to(cli, puromycin):
    audit = ["audit", "scipy", "--suite", puromycin, "--model", MENTEN]
    run = cli(*audit, "--start", "V=20,K=-0.48", "--json")
    assert min(score["lre"] for score in run.json["scores"]) > 3
    assert "need a starting value for V, K" in cli(*audit).err
    assert "not told bounds" in cli(*audit, "--start", "V=1,K=1", "--bounds", "K=0:").err


def released(cli, puromycin, *settings, model=MENTEN):
    common = f'[[sets]]\nfile = "{puromycin.name}"\nkind = "nonlinear"\nmodel = "{model}"\n'
    sets = [f'{common}name = "s{i}"\n{own}\n' for i, own in enumerate(settings)]
    (manifest := puromycin.with_name("m.toml")).write_text('title = "t"\n' + "".join(sets))
    out = puromycin.with_name("release")
    assert cli("release", manifest, "--out", out).code == 0
    assert cli("verify", out, "--cross-check").code == 0
    documents = [(out / "sets" / f"s{i}.json").read_text() for i in range(len(sets))]
    return [k_of(json.loads(text)["datasets"][0]) for text in documents]


def test_a_release_has_the_lowest_minimum_and_verifies(cli, puromycin):
    settings = ["start = { V = 1, K = 1 }", "", 'bounds = { K = [0.1, inf], V = "0:" }']
    assert released(cli, puromycin, *settings) == [BEST_K, BEST_K, 0.1]
    audit = cli("audit", "scipy", "--suite", puromycin.with_name("release"), "--json")
    assert "s2 is left out, as it has bounds" in audit.err
    assert '"solved": false' not in audit.out


def test_a_release_may_lack_standard_errors(cli, puromycin):
    assert released(cli, puromycin, "", model="rate = V*conc - (K - 0.1)^2") == [0.1]


def test_a_release_of_a_poorer_local_minimum_still_verifies(cli, puromycin, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(MinimumSearch, "_look_further", lambda _: None)
        assert released(cli, puromycin, "start = { V = 1, K = 1 }") == [POOR_K]
    assert cli("verify", puromycin.with_name("release")).code == 0
