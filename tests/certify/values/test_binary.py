import random

import numpy as np
import pytest
from gmpy2 import mpq

from certify.data.numbers import exact_decimal
from certify.values.binary import BINARY32, BINARY64


def test_binary64_matches_pythons_parser():
    rng = random.Random(3)
    for _ in range(3000):
        text = f"{rng.randint(-(10**20), 10**20)}e{rng.randint(-350, 287)}"
        assert BINARY64.round(exact_decimal(text)) == mpq(float(text))


def test_binary32_matches_the_hardware_on_doubles():
    rng = random.Random(4)
    for _ in range(3000):
        x = rng.randint(-(2**26), 2**26) * 2.0 ** rng.randint(-180, 100)
        assert BINARY32.round(mpq(x)) == mpq(float(np.float32(x)))


def test_binary32_rounds_once():
    just_past_a_tie = 1 + mpq(1, 2**24) + mpq(1, 2**80)
    assert np.float32(float(just_past_a_tie)) == 1
    assert BINARY32.round(just_past_a_tie) == 1 + mpq(1, 2**23)


def test_overflow_starts_halfway_to_the_next_power():
    halfway = mpq(2**128 - 2**103)
    assert BINARY32.round(halfway - 1) == mpq(float(np.finfo(np.float32).max))
    with pytest.raises(OverflowError):
        BINARY32.round(-halfway)
