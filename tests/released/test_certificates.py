"""Certificates in the JSON of certify/1 open whole, and mean what a fresh proof does."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import certify
from certify.testing import assert_accurate
from tests.samples import REVISED

STORED = Path(__file__).parent / "stored"
with (STORED / "manifest-1/trial.csv").open(newline="") as file:
    TRIAL = {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}
X, Y, W = TRIAL["dose"], TRIAL["gain"], TRIAL["w"]
PAIR = {"dose": X, "gain": Y}
CURVE, POWER = "gain = top*dose/(half+dose)", "square = dose^(3*b)"

# For each problem: its command, the same from Python, and the readings that each of them stored.
PROBLEMS = {
    "univariate": (
        "solve univariate trial.csv --column dose",
        lambda **k: certify.univariate(X, **k),
        ("decimal", "binary32"),
    ),
    "weighted": (
        "solve univariate trial.csv --column gain --weights w --weight-kind precision",
        lambda **k: certify.univariate(Y, weights=W, weight_kind="precision", **k),
        ("binary64", "decimal"),
    ),
    "correlation": (
        "solve correlation trial.csv --columns dose,gain",
        lambda **k: certify.correlation(PAIR, **k),
        ("binary32", "binary64"),
    ),
    "anova": (
        "solve anova trial.csv --response gain --group site",
        lambda **k: certify.anova(Y, TRIAL["site"], **k),
        ("binary64", "binary32"),
    ),
    "linear": (
        "solve linear trial.csv --response gain --predictors dose",
        lambda **k: certify.linear(X, Y, **k),
        ("binary32", "binary64"),
    ),
    "nonlinear": (
        f"solve nonlinear trial.csv --model '{CURVE}' --start top=10,half=3.5",
        lambda **k: certify.nonlinear(CURVE, PAIR, {"top": 10, "half": "3.5"}, **k),
        ("binary64", "binary32"),
    ),
    "bounded": (
        f"solve nonlinear trial.csv --model '{POWER}' --start b=0.6",
        lambda **k: certify.nonlinear(POWER, TRIAL, {"b": "0.6"}, **k),
        ("decimal", "binary64"),
    ),
    "pca": (
        "solve pca trial.csv --columns dose,gain",
        lambda **k: certify.pca(PAIR, **k),
        ("binary64", "binary32"),
    ),
    "posterior": (
        "solve posterior trial.csv --column gain",
        lambda **k: certify.posterior(Y, **k),
        ("binary32", "binary64"),
    ),
    "distribution": (
        "dist chi2 sf 26.5 df=10",
        lambda reading, **_: certify.dist("chi2", "sf", "26.5", df=10, reading=reading),
        ("decimal", "binary32"),
    ),
}
WRITERS = ("command", "python")
every_problem = pytest.mark.parametrize("name", PROBLEMS)
every_writer = pytest.mark.parametrize("writer", WRITERS)


def text_of(name, writer):
    return (STORED / f"certificates-1/{name}-{writer}.json").read_text()


def stored_and_fresh(name, writer):
    stored = certify.Certificate.from_json(text_of(name, writer))
    _, prove, readings = PROBLEMS[name]
    return stored, prove(reading=readings[WRITERS.index(writer)], quantities=list(stored))


def assert_kept(old, new, place="document"):
    """All that `old` says is in `new`, which may have more fields."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}.{key} is gone"
            assert_kept(value, new[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(old) == len(new), place
        for pair in zip(old, new, strict=True):
            assert_kept(*pair, f"{place}[]")
    else:
        assert old == new, place


def test_they_cover_every_kind_reading_and_status():
    for writer in WRITERS:
        stored = [certify.Certificate.from_json(text_of(name, writer)) for name in PROBLEMS]
        assert len({each.kind for each in stored}) == 8
        assert {each.reading for each in stored} == {"decimal", "binary64", "binary32"}
        statuses = {quantity.status for each in stored for quantity in each.values()}
        assert statuses == {"exact", "proved", "bounded", "undefined"}


@every_problem
@every_writer
def test_it_opens_whole(name, writer):
    text = text_of(name, writer)
    assert_kept(json.loads(text), json.loads(certify.Certificate.from_json(text).to_json()))


@every_problem
@every_writer
def test_it_equals_a_fresh_proof(name, writer):
    stored, fresh = stored_and_fresh(name, writer)
    assert (stored.kind, stored.reading, stored.n) == (fresh.kind, fresh.reading, fresh.n)
    for key, old in stored.items():
        new = fresh[key]
        assert (old.status, old.fraction) == (new.status, new.fraction), key
        assert repr(float(old)) == repr(float(new)), key
        if old.status != "bounded":  # a radius is free to change
            assert old.digits(40) == new.digits(40), key
    assert stored == fresh or name == "bounded"


@every_problem
def test_the_command_still_writes_it(cli, monkeypatch, name):
    monkeypatch.chdir(STORED / "manifest-1")
    line, _, (reading, _) = PROBLEMS[name]
    [new] = cli(*shlex.split(line), "--reading", reading, "--with-k", "--json").json["datasets"]
    [old] = json.loads(text_of(name, "command"))["datasets"]
    del old["method"]
    for key, fields in old["quantities"].items():
        for free in ("enclosure", "radius", "reason"):
            fields.pop(free, None)
        for figure in fields.keys() & {"k", "k2"}:
            now = float(new["quantities"][key][figure])
            then = float(fields.pop(figure))
            is_same = now == pytest.approx(then, rel=0.02, abs=1e-300)
            assert is_same or (REVISED.match(key) and now > then), key
    assert_kept(old, new)


@every_problem
@every_writer
def test_it_scores_answers_as_a_fresh_proof_does(name, writer):
    stored, fresh = stored_and_fresh(name, writer)
    if (name, stored.reading) == ("weighted", "decimal"):  # no program holds these data
        with pytest.raises(certify.InputError):
            certify.score(1.0, stored["mean"])
        return
    for key, truth in stored.items():
        for answer, verdicts in [
            (float(truth), {"stable"}),
            (float(np.nan_to_num(float(truth))) * 1.5 + 0.25, {"unstable", "failed"}),
        ]:
            old, new = certify.score(answer, truth), certify.score(answer, fresh[key])
            assert old.verdict == new.verdict, key
            assert old.verdict in verdicts, key
            assert old.lre == pytest.approx(new.lre, abs=0.01), key
            assert old.p == pytest.approx(new.p, abs=0.01) or REVISED.match(key), key


@every_writer
def test_a_stored_component_has_one_free_sign(writer):
    loadings = certify.Certificate.from_json(text_of("pca", writer)).matching("loading_*")
    right = np.array([float(each) for each in loadings])
    assert_accurate(right * [-1, -1, 1, 1], loadings)
    assert certify.score(right * [-1, 1, 1, 1], loadings).verdict != "stable"
