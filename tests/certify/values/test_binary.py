import random

import numpy as np
import pytest
from gmpy2 import mpq

from certify.values.arrays import round_doubles
from certify.values.binary import nearest_in
from certify.values.decimals import exact_decimal
from certify.values.formats import BINARY, Reading, narrowest_holding

BINARY64, BINARY32 = Reading.BINARY64.binary, Reading.BINARY32.binary


def test_binary64_matches_pythons_parser():
    rng = random.Random(3)
    for _ in range(3000):
        text = f"{rng.randint(-(10**20), 10**20)}e{rng.randint(-350, 287)}"
        assert nearest_in(BINARY64, exact_decimal(text)) == mpq(float(text))


def test_binary32_matches_the_hardware_on_doubles():
    rng = random.Random(4)
    for _ in range(3000):
        x = rng.randint(-(2**26), 2**26) * 2.0 ** rng.randint(-180, 100)
        assert nearest_in(BINARY32, mpq(x)) == mpq(float(np.float32(x)))


@pytest.mark.parametrize("reading", BINARY)
def test_a_format_is_as_its_library_describes_it(reading):
    import ml_dtypes

    binary = reading.binary
    known = ml_dtypes.finfo(binary.dtype)
    assert (binary.eta, binary.largest) == (float(known.eps), float(known.max))
    assert binary.least_positive == float(known.smallest_subnormal)
    assert known.precision <= binary.digits <= known.precision + 1


@pytest.mark.parametrize("reading", [Reading.BINARY16, Reading.BFLOAT16])
def test_every_number_of_16_bits_and_every_tie_between_them(reading):
    binary = reading.binary
    with np.errstate(invalid="ignore"):
        every = np.arange(2**15, dtype=np.uint16).view(binary.dtype).astype(float)
    every = every[np.isfinite(every)]
    low, high = every[:-1], every[1:]
    tie = (low + high) / 2
    even = np.where(np.arange(len(low)) % 2, high, low)
    cases = (
        (every, every),
        (tie, even),
        (np.nextafter(tie, 0), low),
        (-np.nextafter(tie, 1e300), -high),
    )
    for given, nearest in cases:
        assert (round_doubles(binary, given) == nearest).all()
        assert [nearest_in(binary, mpq(x)) for x in given[::7]] == list(map(mpq, nearest[::7]))


@pytest.mark.parametrize("reading", BINARY)
def test_rounding_happens_once(reading):
    binary = reading.binary
    just_past_a_tie = 1 + mpq(binary.eta) / 2 + mpq(1, 2**80)
    assert nearest_in(binary, just_past_a_tie) == 1 + mpq(binary.eta)


@pytest.mark.parametrize("reading", BINARY)
def test_overflow_starts_halfway_to_the_next_power(reading):
    binary = reading.binary
    halfway = (mpq(binary.largest) + 2 ** (binary.max_exponent + 1)) / 2
    assert nearest_in(binary, halfway - mpq(1, 10)) == mpq(binary.largest)
    with pytest.raises(OverflowError):
        nearest_in(binary, -halfway)
    if reading is not Reading.BINARY64:
        below = np.nextafter(float(halfway), 0)
        assert list(round_doubles(binary, [below, -float(halfway)])) == [binary.largest, -np.inf]


def test_neither_half_format_holds_the_other():
    assert narrowest_holding([Reading.BINARY16, Reading.BFLOAT16]) is Reading.BINARY32
    assert [narrowest_holding([reading]) for reading in BINARY] == list(BINARY)
