import pytest

import kernels
from tests.samples import NONLINEAR_DAT

pytestmark = pytest.mark.slow


def scores(run):
    assert run.code == 0
    return {(s["software"], s["dataset"], s["quantity"]): s for s in run.json["scores"]}


def coefficients(found, software, dataset):
    return [s for key, s in found.items() if key[:2] == (software, dataset) and key[2][0] == "b"]


def test_the_ceilings_are_the_columns_that_sas_and_jmp_published(cli):
    f = {"SiRstv": 13.1, "AtmWtAg": 10.2, "SmLs04": 10.4, "SmLs05": 10.2, "SmLs06": 10.2}
    f |= {"SmLs07": 4.4, "SmLs08": 4.2, "SmLs09": 4.2}
    found = scores(cli("compare", *f, "NumAcc3", "NumAcc4", "Lanczos1", "--json"))
    for name, ceiling in f.items():
        centred = found["centred_anova", name, "f"]
        assert centred["lre_ceiling"] == centred["lre"] == ceiling
        assert found["raw_anova", name, "f"]["verdict"] in ("unstable", "failed")
    assert found["two_pass", "NumAcc3", "sd"]["lre_ceiling"] == 9.5
    assert found["two_pass", "NumAcc4", "sd"]["lre_ceiling"] == 8.3
    assert found["gauss_newton", "Lanczos1", "rss"]["lre_ceiling"] == 3.1


def test_mavros_ceiling(cli, nist_dir):
    found = scores(cli("compare", "Mavro", "--data-dir", nist_dir, "--json"))
    assert found["two_pass", "Mavro", "sd"]["lre_ceiling"] == 13.1


def test_numacc4(cli):
    found = scores(cli("compare", "NumAcc4", "--json"))
    textbook, two_pass = (found[name, "NumAcc4", "sd"] for name in ("textbook", "two_pass"))
    assert (textbook["lre"], textbook["verdict"]) == (0, "failed")
    assert textbook["note"] == "the variance came out negative"
    assert (two_pass["lre"], two_pass["lre_stored"], two_pass["verdict"]) == (8.3, 15, "stable")


def test_filip(cli):
    found = scores(cli("compare", "Filip", "--json"))
    normal = coefficients(found, "normal_equations", "Filip")
    assert {(s["verdict"], s["answer"], s["note"]) for s in normal} == {
        ("failed", "nan", "Cholesky met a pivot that is not positive")
    }
    householder = coefficients(found, "householder_qr", "Filip")
    assert 7 <= min(s["lre_stored"] for s in householder) < 8
    assert {s["verdict"] for s in householder} == {"stable"}
    # Rounding the powers costs far more than rounding x does.
    assert min(s["lre_ceiling"] for s in householder) < 8
    assert min(s["lre_ceiling"] for s in coefficients(found, "normalised_qr", "Filip")) > 13


def test_the_far_start_defeats_gauss_newton_alone(cli):
    def failures(*flags):
        found = scores(cli("compare", "nonlinear", "--json", *flags))
        return {key[0] for key, s in found.items() if key[2][0] == "b" and s["lre"] < 10}

    assert failures() == {"gauss_newton"}
    assert failures("--start", 2) == set()


@pytest.mark.parametrize("reading", ["binary64", "binary32"])
def test_the_overview_shows_every_kernel_in_80_columns(cli, reading):
    run = cli("compare", "--reading", reading)
    assert run.code == 0
    assert max(map(len, run.out.splitlines())) <= 80
    assert "…" not in run.out
    verdicts = run.out.rpartition("\n\n")[2]
    assert {name for name in kernels.__all__ if name.islower() and name not in verdicts} == {
        "svd",
        "raw_correlation",
        "centred_correlation",
        "eigen",
        "one_minus_cdf",
        "upper_tail",
        *("add_subtract", "two_stacks", "raw_ewm", "centred_ewm"),
        *("naive_logsumexp", "shifted_logsumexp"),
    }
    assert ("unsupported" in verdicts) == (reading == "binary32")


def test_blame_is_in_words(cli):
    rows = [line.split() for line in cli("compare", "linear").out.splitlines()]
    blame = {row[0]: row[-1] for row in reversed(rows) if row}
    assert (blame["Filip"], blame["Wampler5"], blame["NoInt1"]) == ("both", "data", "15.0")


def test_a_set_with_no_proof_does_not_stop_the_others(cli, tmp_path):
    (tmp_path / "DanWood.dat").write_text(NONLINEAR_DAT.replace("b1*x**2", "(b1 - b1)*x"))
    run = cli("compare", "DanWood", "NumAcc1", "--data-dir", tmp_path)
    assert run.code == 3
    assert "two_pass" in run.out
    assert "DanWood.dat: no minimum was proved" in run.err


def test_a_file_that_is_not_nists_is_pointed_out(cli, tmp_path):
    (tmp_path / "DanWood.dat").write_text(NONLINEAR_DAT)
    run = cli("compare", "DanWood", "NumAcc1", "--data-dir", tmp_path)
    assert "DanWood.dat differs from NIST's original" in run.err
    assert "has NAME.dat for 1 of these 2 sets" in run.err
