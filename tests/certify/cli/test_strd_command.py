from decimal import Context, Decimal

import pytest

from certify.scoring import recertify
from certify.values.value import Exact
from tests.samples import LINEAR_DAT, NONLINEAR_DAT, UNIVARIATE_DAT


def quantities(run):
    return {(d["name"], q): v for d in run.json["datasets"] for q, v in d["quantities"].items()}


def test_the_summary_fits_a_screen(cli):
    run = cli("strd")
    lines = run.out.splitlines()
    assert run.code == 0
    assert "55 of 55 sets proved, 575 of 576 values reproduced" in run.out
    assert "from both starts" in run.out
    assert len(lines) <= 23
    assert all(len(line) <= 80 and line.isascii() and line == line.rstrip() for line in lines)
    assert run.err.endswith(
        "Lew, Lottery, Mavro are not packaged: add --fetch or --data-dir DIR.\n"
    )


@pytest.mark.slow
@pytest.mark.parametrize("start", [1, 2])
def test_all_58_from_each_start_alone(cli, nist_dir, start):
    run = cli("strd", "--data-dir", nist_dir, "--start", start, "--json")
    assert (run.code, len(run.json["datasets"]), run.json["absent"]) == (0, 58, [])
    published = {key: v for key, v in quantities(run).items() if "published" in v}
    assert sum(not name.startswith("df_") for _, name in published) == 585
    wrong = {key: Decimal(v["value"]) for key, v in published.items() if not v["agrees"]}
    assert list(wrong) == [("Wampler5", "f"), ("Rat43", "df_residual")]
    assert str(wrong["Wampler5", "f"]).startswith("0.00675524458240122455")
    assert wrong["Rat43", "df_residual"] == 11
    for dataset in run.json["datasets"]:
        assert not dataset["altered"]
        if dataset["kind"] == "nonlinear":
            assert dataset["starts"] == [{"start": start, "reached": True}]


@pytest.mark.parametrize("name", ["Wampler1", "Wampler2"])
def test_a_perfect_fit_is_exactly_perfect(cli, name):
    found = quantities(cli("strd", name, "--json"))
    for j in range(6):
        assert (found[name, f"se_b{j}"]["value"], found[name, f"se_b{j}"]["status"]) == (
            "0",
            "exact",
        )
    assert (found[name, "f"]["value"], found[name, "f"]["status"]) == ("inf", "exact")


def test_the_json_contract(cli):
    document = cli("strd", "NumAcc4", "--json").json
    (dataset,) = document["datasets"]
    assert document["schema"] == "certify/1"
    assert (
        dataset.items()
        >= {"name": "NumAcc4", "kind": "univariate", "reading": "decimal", "n": 1001}.items()
    )
    expected = {
        "value": "1.00000002000000000000000000000e+7",
        "status": "exact",
        "published": "10000000.2",
        "agrees": True,
    }
    assert dataset["quantities"]["mean"].items() >= expected.items()


@pytest.mark.parametrize("digits", [1, 12, 300])
def test_fewer_digits_are_the_rounding_of_more(cli, digits):
    names = ["Misra1a", "NoInt2", "Michelso"]
    many = quantities(cli("strd", *names, "--digits", 10_000, "--json"))
    run = cli("strd", *names, "--digits", digits, "--json")
    assert run.code == 0
    for key, few in quantities(run).items():
        assert len(Decimal(many[key]["value"]).as_tuple().digits) == 10_000
        assert Decimal(few["value"]) == Context(prec=digits).create_decimal(many[key]["value"])


@pytest.mark.slow
@pytest.mark.parametrize("reading", ["binary64", "binary32"])
def test_rounded_data_are_no_failure_of_nists(cli, reading):
    run = cli("strd", "--reading", reading, "--json")
    sd = quantities(run)["NumAcc4", "sd"]
    assert (run.code, sd["agrees"], sd["agreement"]) == (0, False, "rounded")
    assert sd["value"].startswith("1.0000000055" if reading == "binary64" else "0")


@pytest.mark.parametrize(
    ("name", "text", "old", "new", "finding"),
    [
        ("Lew", UNIVARIATE_DAT, "2.0", "2.000000000001", "mean is 2.00000000000033"),
        ("Norris", LINEAR_DAT, "B1 2 0", "B1 2 1e-39", "se_b1 is 0, published as 1e-39"),
        ("DanWood", NONLINEAR_DAT, "4469E", "4468E", "se_b1 is 0.29450754469"),
        ("DanWood", NONLINEAR_DAT, "x**2", "x**3", "b1 is"),
    ],
    ids=["observation", "zero", "last digit", "formula"],
)
def test_any_other_disagreement_exits_1(cli, tmp_path, name, text, old, new, finding):
    (tmp_path / f"{name}.dat").write_text(text)
    assert cli("strd", name, "--data-dir", tmp_path).code == 0
    (tmp_path / f"{name}.dat").write_text(text.replace(old, new))
    run = cli("strd", name, "--data-dir", tmp_path)
    assert run.code == 1
    assert f"DIFFERS {name}: {finding}" in run.out


def test_an_erratum_does_not_excuse_a_wrong_solver(cli, monkeypatch):
    def faulty(dataset, solve=recertify.solve):
        certificate = solve(dataset)
        certificate.values["f"] = Exact(certificate["f"].rational * 10**12 / (10**12 - 1))
        return certificate

    assert cli("strd", "Wampler5").code == 0
    monkeypatch.setattr(recertify, "solve", faulty)
    assert cli("strd", "Wampler5").code == 1


def test_no_proof_exits_3_and_prints_no_number(cli, tmp_path):
    (tmp_path / "DanWood.dat").write_text(NONLINEAR_DAT.replace("b1*x**2", "(b1 - b1)*x"))
    run = cli("strd", "DanWood", "Norris", "--data-dir", tmp_path, "--json")
    unproved, proved = run.json["datasets"]
    assert (run.code, unproved["quantities"], proved["agreement"]) == (3, {}, "agrees")
    assert "Tried start 1 (trust region" in unproved["error"]


def test_a_users_text_stays_text(cli, tmp_path):
    folder = tmp_path / "[red]\x1b[2J"
    folder.mkdir()
    (folder / "Lew.dat").write_text(UNIVARIATE_DAT)
    shown = (
        cli("strd", "Lew", "--data-dir", folder).out
        + cli("strd", "Lew", "--data-dir", folder / "no").err
    )
    assert "\x1b" not in shown
    assert "[red]\\x1b[2J" in shown
