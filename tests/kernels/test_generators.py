"""The generators against their recurrences and their authors' own figures."""

import numpy as np
import pytest

from kernels import Randu, Ranuni, Xoshiro256


@pytest.mark.parametrize(
    ("generator", "multiplier", "modulus"), [(Randu, 65539, 2**31), (Ranuni, 397204094, 2**31 - 1)]
)
def test_a_congruential_generator_gives_the_powers_of_its_multiplier(
    generator, multiplier, modulus
):
    powers = [12345 * pow(multiplier, k, modulus) % modulus / modulus for k in range(1, 1001)]
    assert generator(12345).uniforms(1000).tolist() == powers


def test_randu_lies_on_fifteen_planes():
    x = Randu(1).uniforms(100_000)
    assert np.unique(9 * x[:-2] - 6 * x[1:-1] + x[2:]).tolist() == list(range(-5, 10))


def test_xoshiro_gives_the_words_of_the_reference_code():
    generator = Xoshiro256(0)
    assert generator._state[:2].tolist() == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]
    generator._state[:] = 1, 2, 3, 4
    words = [11520, 0, 1509978240, 1215971899390074240, 1216172134540287360, 607988272756665600]
    assert (generator.uniforms(6) * 2**53).tolist() == [word >> 11 for word in words]


@pytest.mark.parametrize("generator", [Randu, Ranuni, Xoshiro256])
@pytest.mark.parametrize("seed", [0, -1, 2**31 - 1, 2**31, 10**30])
def test_any_seed_gives_one_stream_however_it_is_cut(generator, seed):
    whole, cut = generator(seed).uniforms(100), generator(seed)
    assert np.concatenate([cut.uniforms(k) for k in (1, 0, 39, 60)]).tolist() == whole.tolist()
    assert len(set(whole)) == 100
    assert 0 <= whole.min() < whole.max() < 1


def test_a_bad_seed_or_count_is_refused():
    with pytest.raises(TypeError):
        Randu(1.5)
    with pytest.raises(ValueError, match="count must not be negative"):
        Xoshiro256(1).uniforms(-1)
