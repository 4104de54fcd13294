"""Notes and the global claim, through the commands and the Python function."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest

import certify
from certify.kinds.nonlinear import globally
from certify.kinds.nonlinear import solve as local

DATA = {"x": ["1", "2", "4", "8"], "y": ["2.1", "3.6", "5.5", "7.1"]}
MODEL, START = "y = V*x/(K+x)", {"V": 10, "K": 3}
NOTE = "a <b>remark</b> on the fit"


@pytest.fixture
def fit(tmp_path):
    path = tmp_path / "dose.csv"
    path.write_text("x,y\n" + "".join(map("{},{}\n".format, *DATA.values())))
    return path, "--model", MODEL, "--start", "V=10,K=3"


@pytest.fixture(scope="module")
def proved():
    return certify.nonlinear(MODEL, DATA, START, prove_global=True)


def words(text):
    return " ".join(text.split())


def shortfall(record):
    rss = Fraction(record["quantities"]["rss"]["value"])
    return 1 - Fraction(record["global_minimum"]["rss_at_least"]) / rss


def test_a_fit_is_called_local_unless_more_is_asked():
    certificate = certify.nonlinear(MODEL, DATA, START)
    assert (certificate.global_minimum, certificate.notes) == (None, ())
    assert "minimum local" in words(repr(certificate))
    assert not json.loads(certificate.to_json())["datasets"][0].keys() & {"global_minimum", "notes"}
    assert "minimum" not in repr(certify.univariate(DATA["x"]))


def test_the_command_and_the_function_make_the_same_claim(cli, fit, proved):
    run = cli("solve", "nonlinear", *fit, "--global", "--json")
    [record] = run.json["datasets"]
    assert (run.code, record["global_minimum"]) == (0, proved.global_minimum)
    assert (proved.global_minimum["status"], proved.global_minimum["domain"]) == ("proved", "all")
    assert shortfall(record) == pytest.approx(1e-9, rel=0.01)


def test_a_claim_survives_storing_and_cannot_be_changed(proved):
    proved.global_minimum["status"] = "changed"
    for copy in certify.Certificate.from_json(proved.to_json()), pickle.loads(pickle.dumps(proved)):
        assert (copy, copy.global_minimum) == (proved, proved.global_minimum)
        for view in words(repr(copy)), copy._repr_html_():
            assert "proved global, to 9 digits of the rss" in view
            assert "all real parameters" in view


def test_a_domain_is_shown_with_its_rule(proved):
    document = json.loads(proved.to_json())
    domain = {"a": [None, None], "b": ["0.00000001", "10"], "c": [None, None], "d": ["0", None]}
    domain["e"] = [None, "1/3"]
    document["datasets"][0]["global_minimum"] |= {"domain": domain, "rule": "by decree"}
    shown = words(repr(certify.Certificate.from_json(json.dumps(document))))
    assert "domain a, c free; b in [1e-8, 10]; d >= 0; e <= 1/3 rule by decree" in shown


@pytest.mark.parametrize(
    "change",
    [
        {"global_minimum": {"status": "proved", "domain": "all"}},
        {"global_minimum": {"status": "unproved", "domain": "all", "rss_at_least": "1"}},
        {"global_minimum": {"status": "proved", "domain": "all", "rss_at_least": "nan"}},
        {"global_minimum": {"status": "unproved", "domain": {"K": "01"}}},
        {"notes": "one"},
    ],
)
def test_a_malformed_claim_is_not_loaded(proved, change):
    document = json.loads(proved.to_json())
    document["datasets"][0] |= change
    with pytest.raises(certify.InputError):
        certify.Certificate.from_json(json.dumps(document))


def test_running_out_keeps_the_local_proof(cli, fit, proved):
    run = cli("solve", "nonlinear", *fit, "--global", "--seconds", 0)
    assert (run.code, "UNPROVED" in run.out, "proved global" in run.out) == (3, True, False)
    assert "may not be global" in run.err
    certificate = certify.nonlinear(MODEL, DATA, START, prove_global=True, seconds=0)
    assert certificate == proved
    assert certificate.global_minimum["status"] == "unproved"
    assert "rss_at_least" not in certificate.global_minimum


def test_what_cannot_apply_is_refused(cli, fit):
    for words_given, message in [
        (("solve", "nonlinear", *fit, "--seconds", 5), "needs --global"),
        (("strd", "--seconds", 5), "needs --global"),
        (("release", "Misra1a", "--seconds", 5), "needs --global"),
        (("solve", "linear", fit[0], "--global"), "linear has no global minimum"),
    ]:
        run = cli(*words_given)
        assert (run.code, message in run.err) == (2, True)
    with pytest.raises(certify.InputError, match="needs prove_global"):
        certify.nonlinear(MODEL, DATA, START, seconds=5)
    for seconds in (-1, float("nan"), "5"):
        with pytest.raises(certify.InputError, match="seconds must be"):
            certify.nonlinear(MODEL, DATA, START, prove_global=True, seconds=seconds)


def test_the_proof_is_lent_the_workers_and_the_data_as_read(cli, fit, monkeypatch):
    seen = []

    def record(solution, effort):
        seen.append((solution.dataset.reading, effort))
        return solution

    monkeypatch.setattr(globally, "solve_globally", record)
    flags = "--global", "--jobs", 3, "--reading", "binary32"
    cli("solve", "nonlinear", *fit, *flags)
    cli("strd", "Misra1d", *flags, "--seconds", 7)
    assert [(r, e.seconds, e.jobs, bool(e.executor)) for r, e in seen] == [
        ("binary32", 120, 3, True),
        ("binary32", 7, 3, True),
    ]
    with ThreadPoolExecutor(1) as pool:
        certify.nonlinear(MODEL, DATA, START, prove_global=True, executor=pool)
    assert seen[-1][1].executor is pool


def test_the_strd_claims_are_of_its_fits_alone(cli):
    run = cli("strd", "Misra1d", "NumAcc1", "--global", "--json")
    records = {record["name"]: record for record in run.json["datasets"]}
    assert (run.code, "global_minimum" in records["NumAcc1"]) == (0, False)
    assert shortfall(records["Misra1d"]) == pytest.approx(1e-9, rel=0.01)


@pytest.mark.parametrize(("seconds", "code", "count"), [(60, 0, "2 of 2"), (0, 3, "0 of 2")])
def test_the_strd_summary_counts_the_claims(cli, monkeypatch, seconds, code, count):
    monkeypatch.setattr("certify.cli.sets.select", lambda _: {"Misra1a": False, "Misra1d": False})
    run = cli("strd", "--global", "--seconds", seconds)
    assert (run.code, "2 of 2 sets proved" in run.out) == (code, True)
    assert f"{count} proved global" in run.out
    assert ("Misra1d ok global all real parameters" in words(run.out)) == (code == 0)


def test_notes_are_shown_wherever_a_certificate_is(cli, fit, monkeypatch):
    solve = local.solve
    monkeypatch.setattr(local, "solve", lambda *given: replace(solve(*given), notes=[NOTE]))
    stored = certify.Certificate.from_json(certify.nonlinear(MODEL, DATA, START).to_json())
    assert stored.notes == (NOTE,)
    assert "a &lt;b&gt;remark" in stored._repr_html_()
    for command in ("solve", "nonlinear", *fit), ("strd", "Misra1d"), ("compare", *fit):
        assert NOTE in words(cli(*command).out)
        assert NOTE in cli(*command, "--json").out
