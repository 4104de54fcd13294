"""Messages say what was done, and what to do next."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def wide_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wide.csv").write_text("a,b\n1.1,2.3\n2.4,1.9\n3.2,5.5\n4.7,3.1\n")


def unwrapped(text):
    return " ".join(text.split())


def test_quantities_may_be_patterns(cli):
    run = cli("solve", "pca", "wide.csv", "--quantities", "variance_*,variance_1", "--json")
    assert list(run.json["datasets"][0]["quantities"]) == ["variance_1", "variance_2"]
    assert cli("solve", "pca", "wide.csv", "--quantities", "z*").code == 2


@pytest.mark.slow
def test_an_audit_says_that_it_centres_the_matrix_for_a_function(cli):
    Path("own.py").write_text("from numpy.linalg import svd\ndef f(x): return svd(x)[1]\n")
    Path("other.csv").write_text("a,b\n1,2\n2,1\n4,7\n")
    one = "--kind", "pca", "--suite", "wide.csv"

    def says_so(*words):
        return "already centred" in unwrapped(cli("audit", *words).out)

    assert says_so("own:f", *one)
    assert says_so("own:f", *one, "--suite", "other.csv")
    assert not says_so("own:f", *one, "--no-center")
    assert not says_so("svd", *one)


def test_digits_that_only_a_rival_kept_are_not_called_within_reach(cli):
    alone = unwrapped(cli("audit", "raw_anova", "--suite", "SmLs04").out)
    assert "were within reach" in alone
    both = unwrapped(cli("audit", "raw_anova", "centred_anova", "--suite", "SmLs04").out)
    assert ("where centred_anova kept 10." in both, "within reach" in both) == (True, False)


@pytest.mark.parametrize("words", ["anova", "grouped", "anova --group a"])
def test_groups_in_separate_columns_are_to_be_stacked(cli, words):
    kind, *flags = words.split()
    assert "must be stacked first" in unwrapped(cli("solve", kind, "wide.csv", *flags).err)
    Path("long.csv").write_text("a,b\nx,1\ny,2\nz,4\n")
    assert "stacked" not in cli("solve", kind, "long.csv", *flags).err


def test_a_release_counts_its_rounded_sets_and_verify_its_failures(cli):
    made = cli("release", "NumAcc1", "NumAcc2", "NumAcc3", "--out", "rel")
    assert "Rounding to doubles changes the data in 2 sets." in made.out
    data = Path("rel/sets/NumAcc1.csv")
    data.write_text(data.read_text().replace("10000003", "10000009"))
    count = len(cli("verify", "rel", "--json").json["failures"])
    assert f"{count} failures: 1 in the files, {count - 1} in NumAcc1." in cli("verify", "rel").out


def test_a_call_that_an_adapter_lacks_leads_to_its_plain_name(cli):
    assert "plain name numpy" in unwrapped(cli("audit", "numpy:qr2", "--suite", "NumAcc1").err)
    assert "plain name" not in unwrapped(cli("audit", "math:qr2", "--suite", "NumAcc1").err)
