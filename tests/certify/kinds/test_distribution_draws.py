"""The shapes that a hunt draws."""

from random import Random

import pytest
from gmpy2 import mpq

from certify.hunting.dice import Dice
from certify.kinds.distribution.hunt import _shapes
from certify.kinds.distribution.laws import NAMES, law_named
from certify.values.formats import Reading


@pytest.mark.parametrize("name", NAMES)
def test_the_shapes_suit_the_law_and_each_other(name):
    law, dice = law_named(name), Dice(Random(0), Reading.BINARY64.binary)
    for _ in range(100):
        shapes = {key: mpq(value) for key, value in _shapes(dice, law).items()}
        law.check("cdf", {"x": mpq(1), **shapes})
