"""A release that says more of a fit than its values: notes, and that its minimum is global."""

import json
import shutil
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import jsonschema
import pytest
from gmpy2 import mpq

import certify
from certify.cli import main
from certify.generate.plan import NamedSet
from certify.kinds.nonlinear import solve as local
from certify.release.layout import About
from certify.release.writer import write_release
from tests.certify.release.test_releases import repair_checksums

pytestmark = pytest.mark.slow

MANIFEST = """title = "A fit"
[[sets]]
file = "dose.csv"
kind = "nonlinear"
model = "y = V*x/(K+x)"
start = { V = 10, K = 3 }
"""


def manifest_in(folder, text=MANIFEST):
    (folder / "dose.csv").write_text("x,y\n1,2.1\n2,3.6\n4,5.5\n8,7.1\n")
    (folder / "manifest.toml").write_text(text)
    return str(folder / "manifest.toml")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("global")
    manifest = manifest_in(folder, MANIFEST + "global = true")
    assert main(["release", manifest, "NumAcc1", "--out", str(folder / "out")]) == 0
    return folder / "out"


@pytest.fixture
def release(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "release"))


def document(release, name="release.json"):
    return json.loads((release / name).read_text())


def assert_meets_its_schema(release):
    for name in "release.json", "sets/dose.json":
        jsonschema.validate(document(release, name), document(release, "release.schema.json"))


def restate(release, change, *, place=0, in_index=True):
    """Change one certificate's claim, and leave nothing else to give that away."""
    index, certificates = document(release), document(release, "sets/dose.json")
    certificate = certificates["datasets"][place]
    certificate["global_minimum"] |= change(certificate["global_minimum"])
    if in_index:
        index["sets"][0]["global"][certificate["reading"]] = certificate["global_minimum"]
    (release / "release.json").write_text(json.dumps(index))
    (release / "sets/dose.json").write_text(json.dumps(certificates))
    repair_checksums(release)


def scaled(factor):
    return lambda claim: {"rss_at_least": str(Decimal(claim["rss_at_least"]) * Decimal(factor))}


def test_a_claim_is_published_and_proved_again(cli, original):
    run = cli("verify", original, "--json")
    assert (run.code, run.json["global_minima"], document(original)["version"]) == (0, 1, 5)
    assert "| binary64 | proved global | all real" in (original / "README.md").read_text()
    assert_meets_its_schema(original)


def test_a_claim_that_is_not_proved_again_is_not_verified(cli, original):
    run = cli("verify", original, "--json", "--seconds", 0)
    assert (run.code, run.json["verified"], run.json["global_minima"]) == (3, False, 0)
    assert "global minimum, decimal" in run.json["unproved"][0]


@pytest.mark.parametrize(
    ("place", "change", "message"),
    [
        (0, scaled("1.0000001"), "decimal: its bound is above"),
        (1, scaled("1.0000001"), "binary64: its bound is above"),
        (0, scaled("0.999999999"), "not the certified rss to 9 digits"),
        (0, lambda _: {"domain": {"V": [None, None], "K": ["5", None]}}, "the certified K"),
        (0, lambda _: {"domain": {"V": [None, "5"], "K": [None, None]}}, "the certified V"),
        (0, lambda _: {"domain": {"K": [None, None]}}, "not of the model's parameters"),
        (0, lambda _: {"domain": "ALL"}, "damaged"),
        (0, lambda _: {"status": "unproved"}, "damaged"),
        (0, lambda _: {"is_unique": "yes"}, "no part of the format"),
    ],
)
def test_a_false_claim_fails(cli, release, place, change, message):
    restate(release, change, place=place)
    run = cli("verify", release, "--json")
    assert (run.code, message in run.json["failures"][0]) == (1, True)


@pytest.mark.parametrize("place", [0, 1])
def test_a_domain_cannot_be_widened_to_take_in_a_better_fit(cli, tmp_path, place):
    manifest, out = manifest_in(tmp_path, MANIFEST + 'bounds = { K = "1:3" }'), tmp_path / "out"
    assert cli("release", manifest, "--global", "--out", out).code == 0
    assert_meets_its_schema(out)
    assert cli("verify", out).code == 0
    restate(out, lambda claim: {"domain": claim["domain"] | {"K": ["1", "30"]}}, place=place)
    run = cli("verify", out, "--json")
    assert (run.code, "is under the bound at" in run.json["failures"][0]) == (1, True)


def test_a_program_is_not_audited_on_bounds_that_it_is_not_told(cli, tmp_path):
    manifest, out = manifest_in(tmp_path, MANIFEST + 'bounds = { K = "1:5" }'), tmp_path / "out"
    assert cli("release", manifest, "NumAcc1", "--out", out).code == 0
    assert certify.audit(lambda residuals, start: start, out, kind="nonlinear") == []


def test_a_narrowed_domain_is_shown(cli, release):
    restate(release, lambda _: {"domain": {"V": ["1", "99"], "K": ["1", "9"]}})
    run = cli("verify", release)
    assert (run.code, "decimal: global over V in [1, 99]; K in [1, 9]" in run.out) == (0, True)


def test_the_index_adds_nothing_to_a_claim(cli, release):
    index = document(release)
    index["sets"][0]["global"]["decimal"]["is_unique"] = "yes"
    (release / "release.json").write_text(json.dumps(index))
    repair_checksums(release)
    assert cli("verify", release).code == 1


def test_a_claim_is_held_to_the_index(cli, release):
    restate(release, lambda _: {"domain": {"V": ["1", "99"], "K": ["1", "9"]}}, in_index=False)
    run = cli("verify", release, "--json")
    assert run.json["failures"] == ["dose: its global claims are not those of the index"]


def test_an_unproved_claim_is_published_as_that(cli, tmp_path):
    out = tmp_path / "out"
    run = cli("release", manifest_in(tmp_path), "--global", "--seconds", 0, "--out", out)
    assert (run.code, "0 of 1 proved global" in run.out) == (3, True)
    assert "| proved global" not in (out / "README.md").read_text()
    assert "rss_at_least" not in (out / "sets/dose.json").read_text()
    assert_meets_its_schema(out)
    run = cli("verify", out, "--json")
    assert (run.code, run.json["global_minima"]) == (0, 0)


def test_a_lower_minimum_is_published_with_a_start_that_leads_to_it(cli, tmp_path):
    data = {"x": ["0.02", "0.06", "0.11", "0.22", "0.56", "1.1"], "y": [76, 97, 123, 159, 191, 207]}
    best = certify.nonlinear("y = V*x/(K+x)", data)
    poorly_started = replace(best._source.truths.dataset, name="rate", starts={1: (mpq(1), mpq(1))})
    assert local.solve(poorly_started)["K"].rounded(1).number < 0
    member, out = replace(NamedSet.of(poorly_started), prove_global=True), tmp_path / "out"
    write_release(out, About("A fit"), [member], digits=30, force=False)
    assert cli("verify", out, "--json").json["global_minima"] == 1
    assert certify.cases(out)[0].certificate == best


def test_only_a_fit_can_ask_for_a_claim(cli, tmp_path):
    text = 'title = "A line"\n[[sets]]\nfile = "dose.csv"\nkind = "linear"\nglobal = true'
    run = cli("release", manifest_in(tmp_path, text), "--out", tmp_path / "out")
    assert (run.code, "set 1: linear has no global minimum" in run.err) == (2, True)


def test_a_plain_fit_stays_open_to_earlier_readers(cli, tmp_path):
    out = tmp_path / "out"
    assert cli("release", manifest_in(tmp_path), "--out", out).code == 0
    assert document(out)["version"] == 3
    for path in out.rglob("*.*"):
        assert not {"global", "bounds"} & set(path.read_text().replace('"', " ").split()), path


@pytest.mark.parametrize(
    ("model", "version"),
    [
        ("V*erf(x/K)", 5),
        ("V*min(x, K)", 5),
        ("V + K*(x > 3)", 5),
        ("V*(1 - e^(-x/K))", 5),
        ("V/(1 + K/x)", 5),
        ("V*(1 - exp(1)^(-x/K))", 3),
        ("V*e/(K + e)", 3),
    ],
)
def test_a_model_that_earlier_readers_lack_asks_for_an_upgrade(cli, tmp_path, model, version):
    manifest, out = manifest_in(tmp_path, MANIFEST.replace("V*x/(K+x)", model)), tmp_path / "out"
    column = "x" if "x" in model else "E"
    (tmp_path / "dose.csv").write_text(f"{column},y\n0,0.1\n1,2.1\n2,3.6\n4,5.5\n8,7.1\n")
    assert cli("release", manifest, "--out", out).code == 0
    assert (document(out)["version"], cli("verify", out).code) == (version, 0)
    assert_meets_its_schema(out)


def test_notes_are_published_and_their_wording_is_free(cli, tmp_path, monkeypatch):
    out, solve = tmp_path / "out", local.solve
    with monkeypatch.context() as patch:
        patch.setattr(local, "solve", lambda *given: replace(solve(*given), notes=["a remark"]))
        assert "a remark" in cli("release", manifest_in(tmp_path), "--out", out).out
    assert document(out, "sets/dose.json")["datasets"][0]["notes"] == ["a remark"]
    assert "- dose: a remark" in (out / "README.md").read_text()
    assert_meets_its_schema(out)
    assert (document(out)["version"], cli("verify", out).code) == (5, 0)
