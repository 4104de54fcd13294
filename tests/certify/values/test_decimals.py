from fractions import Fraction

import pytest

from certify.errors import InputError
from certify.values.decimals import exact_column, exact_decimal
from certify.values.formats import Reading
from tests.samples import univariate


@pytest.mark.parametrize("text", ["0.1", "-.5E+03", "+7.", "010", "1e-010", "-0", "15.00E0"])
def test_text_is_read_exactly(text):
    assert exact_decimal(text) == Fraction(text)


@pytest.mark.parametrize(
    "text",
    ["", ".", "e5", "1_0", "0x10", "1/2", "inf", "1e999999999", "1" * 10_001],
    ids=lambda t: t[:12],
)
def test_other_text_is_refused_with_its_place(text):
    with pytest.raises(InputError, match="column y, observation 2"):
        exact_column(["1", text], name="y")


def test_a_number_too_large_for_its_reading_is_named():
    with pytest.raises(InputError, match=r"observation 2: 1.00e\+39 is too large for binary32"):
        univariate([1, 10**39]).read_as(Reading.BINARY32)
