"""The problems that are drawn, for a hunt and for Hypothesis."""

import statistics
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import Phase, find, given, settings

from certify import registry
from certify.exact.sums import exact_gram, exact_lagged_sum, exact_power_sums
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.search import usual_length
from certify.hunting.short_numbers import short_text
from certify.hunting.traits import RANKING
from certify.testing import assert_accurate, problems, samples
from certify.values.arrays import Floats
from certify.values.formats import BINARY, Reading

SEEDED = settings(max_examples=12, derandomize=True, database=None, deadline=None)


def drawn(kind, reading, count):
    drawer, dice = Drawer(kind, reading, {}), Dice(Random(0), reading.binary)
    with np.errstate(all="ignore"):
        specimens = [drawer.stored(drawer.draw(dice, usual_length(dice))) for _ in range(count)]
    return drawer, list(filter(None, specimens))


@pytest.mark.parametrize("reading", BINARY)
def test_every_trait_is_drawn_in_every_format_and_the_truth_is_for_those_very_floats(reading):
    drawer, specimens = drawn("correlation", reading, 300)
    assert len(specimens) > 200
    absent = set(RANKING).difference(*map(drawer.traits, specimens))
    assert absent == ({"near ties"} if reading is Reading.BFLOAT16 else set())  # too few digits
    for specimen in specimens[:60]:
        dataset = drawer.dataset(specimen)
        assert dataset.is_exact_in(reading)
        assert list(dataset.response) == list(map(Fraction, specimen.rows[:, 0].tolist()))


def test_a_column_of_floats_has_the_sums_of_its_rationals():
    for specimen in drawn("univariate", Reading.BINARY64, 200)[1]:
        x = specimen.rows[:, 0]
        quick, plain = Floats(x), tuple(mpq(*number.as_integer_ratio()) for number in x.tolist())
        assert exact_power_sums(quick, 4) == exact_power_sums(plain, 4)
        assert exact_lagged_sum(quick) == exact_lagged_sum(plain)
        assert exact_gram([quick, plain]) == exact_gram([plain, plain])


@pytest.mark.parametrize("reading", BINARY)
def test_a_number_is_shown_by_text_that_gives_it_back(reading):
    for specimen in drawn("univariate", reading, 100)[1]:
        for number in specimen.rows[:3, 0].tolist():
            assert float(reading.binary.dtype(float(short_text(number, reading.binary)))) == number
    assert short_text(float(reading.binary.dtype(0.1)), reading.binary) == "0.1"


@pytest.mark.parametrize("kind", registry.kinds())
def test_a_strategy_gives_cases_with_certificates(kind):
    @SEEDED
    @given(problems(kind, max_rows=12))
    def check(case):
        assert (case.kind, len(case.certificate) > 0, len(case.arguments) > 0) == (kind, True, True)
        assert len(case.y) <= 12
        assert np.isfinite(case.y).all()

    check()


@SEEDED
@given(problems(min_rows=2, extremes=False))
def test_a_sound_function_passes(case):
    assert_accurate(statistics.fmean(case.y), case.certificate["mean"], max_p=1)


@SEEDED
@given(samples(min_rows=3, max_rows=5, reading="binary32"), problems("rolling", window=3))
def test_sizes_formats_and_options_are_kept_to(x, case):
    assert (x.dtype, 3 <= len(x) <= 5, case.arguments[1]) == (np.float32, True, 3)


def test_hypothesis_finds_and_shrinks_a_fault():
    def is_wrong(x):
        variance = statistics.variance(x)
        return abs((x @ x - x.sum() ** 2 / len(x)) / (len(x) - 1) - variance) > variance / 100 > 0

    patient = settings(SEEDED, max_examples=500, phases=[Phase.generate, Phase.shrink])
    assert len(find(samples(min_rows=2, extremes=False), is_wrong, settings=patient)) == 2


def test_a_failing_test_shows_its_data():
    @SEEDED
    @given(problems("rolling", window=2))
    def check(case):
        assert len(case.y) < 3

    with pytest.raises(AssertionError) as failure:
        check()
    assert "data={'x': [" in "".join(failure.value.__notes__)
