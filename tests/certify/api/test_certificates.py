import json
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest

import certify
import kernels
from certify.testing import assert_accurate

X, Y = [1.0, 2.0, 4.0, 7.0, 9.5], [0.1, 0.25, 0.5, 0.6, 1.3]
CERTIFICATES = {
    "univariate": lambda: certify.univariate([0.1, 0.2, 0.7]),
    "correlation": lambda: certify.correlation(X, Y),
    "anova": lambda: certify.anova([1.0, 1.0, 2.0, 2.0], list("aabb")),
    "linear": lambda: certify.linear(X, Y, degree=2),
    "nonlinear": lambda: certify.nonlinear(
        "y = a*b^x", {"x": [0.0, 1, 2], "y": [3, 6, 12]}, {"a": 2, "b": 3}
    ),
    "midpoint": lambda: certify.univariate([0.1, 0.2]),
    "rank 0": lambda: certify.linear([0.0, 0, 0], [1, 2, 3], intercept=False),
    "pca": lambda: certify.pca([X, Y]),
}


@pytest.mark.parametrize("kind", CERTIFICATES)
@pytest.mark.parametrize("digits", [3, 30, 80])
def test_json_and_back(kind, digits):
    made = CERTIFICATES[kind]()
    loaded = certify.Certificate.from_json(text := made.to_json(digits))
    assert loaded == made
    assert json.loads(loaded.to_json()) == json.loads(text)
    assert all(name in repr(loaded) for name in made)
    for name, truth in made.items():
        assert (loaded[name].status, loaded[name].digits(45)) == (truth.status, truth.digits(45))
        assert repr(float(loaded[name])) == repr(float(truth))
        fresh, stored = (certify.score(float(truth) * (1 + 1e-9), q) for q in (truth, loaded[name]))
        assert (stored.verdict, stored.p) == (fresh.verdict, pytest.approx(fresh.p, abs=0.01))


def test_a_loaded_certificate_gives_no_digit_that_it_does_not_hold():
    loaded = certify.Certificate.from_json(certify.univariate([0, 1]).to_json(5))
    with pytest.raises(certify.Undecided, match="does not settle 60 digits"):
        loaded["sd"].digits(60)
    # 0.134999… is written as 0.1350000000, which must not round a second time.
    nearly = certify.pca([["0.134" + "9" * 70, "1e-45"], ["1e-45", 0]], center=False)
    with pytest.raises(certify.Undecided):
        certify.Certificate.from_json(nearly.to_json(10))["singular_value_1"].digits(2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("certify/1", "certify/2", "this release reads certify/1"),
        ('"7.0711e-1"', '"7.0712e-1"', "not the rounding of its own enclosure"),
        ('"quantities"', '"things"', "not a certificate"),
        ("{", "[", "not a certificate"),
    ],
)
def test_a_damaged_document_is_refused(old, new, message):
    with pytest.raises(certify.InputError, match=message):
        certify.Certificate.from_json(certify.univariate([0, 1]).to_json(5).replace(old, new))


def test_names_stay_text_in_a_terminal_and_a_notebook():
    found = certify.correlation({"[/red]\x1b[2J": [1, 1, 1], "<script>$a$": [1, 2, 4]})
    assert "[/red]\\x1b[2J is constant" in repr(found)
    assert "&lt;script&gt;" in found._repr_html_()
    assert not {t for t in ("\x1b", "<script>", "$a$") if t in found._repr_html_()}


def test_only_the_quantities_asked_for():
    found = certify.univariate(X, quantities=["sd", "mean"])
    assert list(found) == ["sd", "mean"]
    assert "skewness" not in found


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_stable_answer_passes_and_an_unstable_one_says_why(dtype):
    x = (np.random.default_rng(0).normal(size=50) + np.finfo(dtype).eps ** -0.4).astype(dtype)
    truth = certify.univariate(x)["variance"]
    assert_accurate(np.var(x, ddof=1), truth)
    with pytest.raises(AssertionError) as failure:
        assert_accurate(kernels.textbook(x), truth)
    for part in ("variance: unstable", str(truth), "digits right", "attainable"):
        assert part in str(failure.value)
    assert_accurate(kernels.textbook(x), truth, max_p=12)


def test_decimal_data_are_scored_as_the_program_held_them():
    text = ["10000000.1", "10000000.2", "10000000.3"]
    truth = certify.univariate(text)["sd"]
    double = certify.score(np.std(np.array(text, float), ddof=1), truth)
    assert (double.verdict, double.lre_stored, round(double.lre)) == ("stable", 15, 8)
    single = certify.score(np.std(np.array(text, np.float32), ddof=1), truth)
    assert (single.verdict, single.lre_ceiling) == ("stable", 0)


def test_arrays():
    truths = certify.linear(X, Y, degree=2).matching("b*")
    right = np.polyfit(X, Y, 2)[::-1]
    assert_accurate(right, truths)
    assert certify.score(right, truths).verdict == "stable"
    wrong = right * [1, 1, 1 + 1e-9]
    assert [part.verdict for part in certify.score(wrong, truths).parts] == [
        "stable",
        "stable",
        "unstable",
    ]
    with pytest.raises(AssertionError, match="1 of 3 answers are not accurate\nb2: unstable"):
        assert_accurate(wrong, truths)
    assert certify.score([0.0, math.nan, 0.0], truths).verdict == "failed"
    with pytest.raises(certify.InputError, match="2 answers for 3"):
        certify.score([1, 2], truths)


def test_a_matrix_of_loadings_with_any_signs():
    x = np.random.default_rng(1).normal(size=(9, 3))
    vectors, truths = np.linalg.svd(x - x.mean(axis=0))[2], certify.pca(x).matching("loading_*")
    assert_accurate(vectors * [[1], [-1], [1]], truths)
    assert certify.score(vectors * [1, -1, 1], truths).verdict == "unstable"


def test_nan_is_right_only_where_the_statistic_is_undefined():
    constant = certify.univariate([0.1] * 5)
    assert_accurate(math.nan, constant["skewness"])
    with pytest.raises(AssertionError, match="a number where none exists"):
        assert_accurate(-1.0, constant["skewness"])
    with pytest.raises(AssertionError, match="no number where one exists"):
        assert_accurate(None, constant["sd"])


def test_cases():
    assert len(certify.cases("strd")) == 55
    (longley,) = certify.cases("longley", reading="binary32")
    assert (longley.x.shape, longley.y.dtype, str(longley)) == ((16, 6), np.float32, "Longley")
    assert longley.exact["x1"][1] == Decimal("88.5")
    first, second = certify.cases("anova-offset", levels=[1e9], replicates=2, groups=3, seed=4)
    assert (first.parameter, set(first.groups), first.certificate["df_between"].fraction) == (
        1e9,
        {"1", "2", "3"},
        2,
    )
    assert first.y.tolist() != second.y.tolist()
    for source, message in [("sd-maen", "did you mean sd-mean"), ("Lew", "not packaged")]:
        with pytest.raises(certify.InputError, match=message):
            certify.cases(source)


@pytest.mark.parametrize(
    "name", ["Michelso", "SiRstv", "Longley", "Wampler1", "Misra1a", "Nelson", "pca-spectrum"]
)
def test_a_mimic_is_close_and_has_a_short_solution(name):
    original = certify.cases(name)[0]
    like = certify.mimic(original.certificate)
    found = like.certificate
    for column, values in original.data.items():
        assert max(abs(like.data[column] - values)) <= np.std(values, ddof=1) / 100
    key = next(key for key in ("sd", "b1", "singular_value_1", "ss_within") if key in found)
    assert float(found[key]) == pytest.approx(float(original.certificate[key]), rel=0.05)
    assert found[key].digits(22).partition("e")[0].endswith("0" * 8)


def test_lapacks_svd_on_the_pca_family():
    for case in certify.cases("pca-condition", replicates=2):
        _, values, vectors = np.linalg.svd(case.x - case.x.mean(axis=0))
        assert_accurate(values, case.certificate.matching("singular_value_*"))
        assert_accurate(vectors, case.certificate.matching("loading_*"))


def test_a_binary32_case_remembers_its_precision():
    (case,) = certify.cases("sd-mean", levels=[100], replicates=1, reading="binary32")
    assert_accurate(float(np.std(case.x, ddof=1)), case.certificate["sd"])


def test_nonsense_never_passes_quietly():
    assert (
        certify.score(-1.0, certify.univariate(1e15 + np.array([-1.0, 0, 1]))["sd"]).verdict
        == "failed"
    )
    with pytest.raises(certify.InputError, match="nothing to test"):
        assert_accurate([9] * 4, certify.pca([[1, 0], [0, 1], [-1, 0], [0, -1]]).matching("load*"))


def test_whole_numbers_can_be_scored_after_storing():
    loaded = certify.Certificate.from_json(certify.univariate([1, 2, 4]).to_json())
    assert certify.score(7 / 3, loaded["mean"]).verdict == "stable"


def test_certificates_and_cases_can_be_sent_to_other_processes():
    for made in CERTIFICATES.values():
        assert dict(pickle.loads(pickle.dumps(made()))) == dict(made())
    case = certify.cases("sd-mean", n=8)[3]
    assert pickle.loads(pickle.dumps(case)).certificate == case.certificate
