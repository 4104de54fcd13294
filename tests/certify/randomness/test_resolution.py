import numpy as np
import pytest

from certify.errors import InputError
from certify.randomness.resolution import SAMPLE_SIZE, Resolution, measure


def whole(bound, count=SAMPLE_SIZE):
    return np.random.default_rng(0).integers(0, bound, count)


@pytest.mark.parametrize(
    ("bits", "as_uniform"),
    [
        (1, lambda k: k / 2),
        (8, lambda k: k / 255),
        (15, lambda k: (k / 32767).round(6)),  # C's rand() / RAND_MAX, printed with %f
        (15, lambda k: (k / 32768).round(6)),
        (23, lambda k: (k + 0.5) / 2**23),
        (24, lambda k: k / 2**24),
        (24, lambda k: (k / 2**24).round(9)),
        (31, lambda k: k / (2**31 - 1)),
        (31, lambda k: (k / (2**31 - 1)).round(10)),
        (32, lambda k: k / 2**32),
    ],
)
def test_the_generators_own_bits_are_found_and_packed_end_to_end(bits, as_uniform):
    states = whole(2**bits)
    resolution = measure(as_uniform(states))
    assert (resolution.measured, resolution.bits) == (bits, bits)
    words = resolution.packed(as_uniform(states[:960]))
    assert "".join(f"{w:032b}" for w in words) == "".join(f"{k:0{bits}b}" for k in states[:960])


@pytest.mark.parametrize(
    ("stored", "measured", "bits"),
    [
        (lambda u: u, 53, 32),
        (lambda u: u.astype(np.float32).astype(float), 24, 24),
        (lambda u: u.round(15), None, 32),
        (lambda u: u.round(6), 19.93, 11),
        (lambda u: np.where(u < 0.1, u.round(7), u.round(6)), 19.93, 11),  # as %g prints
        (lambda u: u.round(4), 13.29, 5),
    ],
)
def test_rounded_numbers_are_measured_where_they_are_coarsest(stored, measured, bits):
    resolution = measure(stored(whole(2**53) / 2**53))
    assert (resolution.measured, resolution.bits) == (pytest.approx(measured, abs=0.01), bits)


@pytest.mark.parametrize(
    ("values", "as_uniform", "bits"),
    [
        (2**31 - 249, lambda u: 1 - u, 23),  # each is then a multiple of 2^-53
        (4294967087, lambda u: 1 - u, 24),
        (714025, lambda u: u.astype(np.float32).astype(float), 11),
        (2**30, lambda u: u + 2**-32, 22),  # a state that is always 1 modulo 4
    ],
)
def test_a_grid_is_not_mistaken_for_the_finer_one_that_it_is_stored_on(values, as_uniform, bits):
    resolution = measure(as_uniform(whole(values) / values))
    assert resolution.measured == pytest.approx(np.log2(values), abs=0.1)
    assert resolution.bits == bits


def test_singles_that_miss_many_points_are_not_tested_on_all_their_bits():
    assert measure((whole(10**7) / 10**7).astype(np.float32).astype(float)).bits == 16


def test_the_tested_bits_of_six_decimals_are_nearly_even():
    resolution = measure(whole(10**6) / 10**6)
    every_number = np.arange(10**6) / 10**6
    bits = np.unpackbits(resolution.packed(every_number).astype(">u4").view(np.uint8))
    patterns = bits.reshape(-1, resolution.bits) @ 2 ** np.arange(resolution.bits)
    counts = np.bincount(patterns, minlength=2**resolution.bits)
    assert counts.max() / counts.min() < 1.004


def test_a_number_that_was_rounded_up_to_1_does_not_spill_into_its_neighbour():
    assert not Resolution(19.9, "", 11, 2**11).packed(np.tile([0.0, 1.0], 16)).any()


def test_a_flaw_is_not_mistaken_for_a_coarse_grid():
    clustered = whole(2) / 2 + whole(2**40)[::-1] / 2**45
    assert measure(clustered).bits == 32
    assert measure(np.full(SAMPLE_SIZE, 0.3)).bits == 32
    short_cycle = np.resize(whole(2**53, 20) / 2**53, SAMPLE_SIZE)
    assert measure(short_cycle).bits == 32


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("values", [3, 6, 100, 255, 1000])
def test_a_coarse_uneven_grid_is_refused(values, first):
    with pytest.raises(InputError, match="too coarse"):
        measure((whole(values) + first) / values)
