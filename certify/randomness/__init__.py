"""Tests of generators of random numbers.

`sources` starts a generator, whose numbers `output` reads through `pipes`. `resolution` packs their
random bits into words, which `battery` feeds to the tests in `dieharder`, and `verdicts` judges the
p-values. `spectral` stands apart: it tests a multiplier exactly, and draws no numbers.
"""
