"""Answers given as text, and the notes for a sound answer that was passed in the wrong way."""

import numpy as np
import pytest

import certify
from certify.testing import InconclusiveWarning, assert_accurate

YEARS = np.arange(1990.0, 2025)
PRICES = 100 + (YEARS * 37) % 23 + (YEARS - 1990) ** 2 / 7


def means(*values):
    return [certify.univariate([value, value])["mean"] for value in values]


@pytest.mark.parametrize(
    ("texts", "truths", "verdict", "conclusive"),
    [
        (["52715.541705", "0.004395"], ["52715.5417049", "0.0043954951"], "stable", True),
        (["52715.541705", "0.004393"], ["52715.5417049", "0.0043954951"], "unstable", True),
        (["52715.5417", "0.004395"], ["52715.5417049", "0.0043954951"], "stable", True),
        (["52715.5417", "0.004396"], ["52715.5417049", "0.0043954951"], "unstable", True),
        (["52715.541705", "4.395e-03"], ["52715.5417049", "0.0043954951"], "stable", True),
        (["52715.541705", "4.3950e-03"], ["52715.5417049", "0.0043954951"], "unstable", True),
        (
            ["1234567890.1234567890", "0.0000043955"],
            ["1234567890.123456789", "4.39549e-6"],
            "stable",
            True,
        ),
        (["1.250000", "0.000000"], ["1.25", "1e-9"], "stable", False),
        (["1.250000", "0.000001"], ["1.25", "1e-9"], "unstable", True),
        (["10000000.2", "0.0"], ["10000000.2", "0.01"], "unstable", True),
        (["0"], ["1e-9"], "unstable", True),
        (["0.0"], ["1e-9"], "unstable", True),
        (["0.03125"], ["0.0301"], "unstable", True),
        (["2"], ["1.9"], "stable", True),
        (["2.00"], ["1.9"], "unstable", True),
        (["1"], ["1.4"], "stable", False),
        (["3.7", "3.8"], ["3.75", "3.75"], "stable", True),
        (["0.001"], ["0.00094"], "stable", True),
        (["NA"], ["1.9"], "failed", True),
    ],
)
def test_what_printing_excuses(texts, truths, verdict, conclusive):
    found = certify.score(texts, means(*truths))
    assert (found.verdict, found.conclusive) == (verdict, conclusive)


def test_a_pass_says_how_many_digits_it_tested():
    found = certify.score(["52715.541705", "0.004395"], means("52715.5417049", "0.0043954951"))
    assert "only 4 digits could be tested" in found.note
    assert "only 11 digits could be tested" in found.parts[0].note
    with pytest.warns(InconclusiveWarning, match="enough to test 0 digits"):
        assert_accurate("0.000000", means("1e-9"))


def test_a_long_array_of_text_with_gaps():
    truth = certify.rolling(np.sqrt(np.arange(200.0)), 3)["sd"]
    texts = [None, "NA", *(f"{x:.6f}" for x in np.asarray(truth)[2:])]
    assert_accurate(texts, truth)
    texts[150] = f"{float(truth[150]) + 3e-5:.6f}"
    assert certify.score(texts, truth).worst == "sd[150]"
    with pytest.raises(AssertionError, match=r"sd\[150\]: unstable"):
        assert_accurate(texts, truth)


def test_each_text_of_an_array_or_a_matrix_has_its_own_length():
    truth = certify.rolling(np.sqrt(np.arange(200.0)), 3)["sd"][2:]
    texts = [f"{x:.{3 + at % 9}g}" for at, x in enumerate(np.asarray(truth))]
    assert_accurate(texts, truth)
    assert "only 3 digits could be tested" in certify.score(texts, truth).parts[9].note
    texts[99] += "9"
    assert certify.score(texts, truth).verdict == "unstable"
    r = certify.correlation([[1, 1], [2, 3], [4, 4]]).matching("pearson*")
    assert_accurate([["1.00000000", "0.93"], ["0.9285714", "1"]], r)


def test_a_number_among_texts_is_not_taken_as_printed():
    assert certify.score(["1.5", 1.41421], means("1.5", "1.414213562")).verdict == "unstable"


def test_text_that_is_no_number_is_refused():
    with pytest.raises(certify.InputError, match="'two' is not a number"):
        certify.score("two", means("2"))


@pytest.mark.parametrize(
    ("answer", "is_noted"),
    [
        (35135079.0, True),
        (3.513508e7, True),
        (35135070.0, False),
        (4e7, False),
        (35135071.0, False),
        (35135079.18, False),
    ],
)
def test_a_float_with_few_digits_that_are_all_right_looks_rounded(answer, is_noted):
    found = certify.score(answer, means("35135079.183631"))
    assert found.verdict == "unstable"
    assert ("looks rounded" in (found.note or "")) == is_noted


def test_a_fit_that_is_stable_when_handed_the_powers_is_told_what_to_pass():
    truth = certify.linear(YEARS, PRICES, degree=3).matching("b*")
    answers = np.array([float(q) for q in truth]) * (1 + 1e-9)
    found = certify.score(answers, truth)
    assert found.verdict == "unstable"
    assert "certify.linear(np.column_stack([x, x**2, x**3]), y)" in found.note
    columns = certify.linear(np.column_stack([YEARS, YEARS**2, YEARS**3]), PRICES)
    assert_accurate(answers, columns.matching("b*"))
    with pytest.raises(AssertionError, match="handed the powers"):
        assert_accurate(answers, truth)
    answers[0] *= 1.001
    assert not any("powers" in (part.note or "") for part in certify.score(answers, truth).parts)
