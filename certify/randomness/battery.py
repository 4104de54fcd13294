"""Put one generator through DIEHARD, on one unbroken stream of its numbers."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from certify.errors import InputError
from certify.progress import stage, tracked
from certify.randomness.dieharder import DiehardTest, sample_p_values
from certify.randomness.output import RanDry, Uniforms
from certify.randomness.resolution import SAMPLE_SIZE, WORD_BITS, Resolution, measure
from certify.randomness.sources import Flow, RandomSource
from certify.randomness.verdicts import Evidence, Round

FULL_SAMPLES = 100  # as dieharder takes

_LOT = 2**16  # numbers that are drawn and packed at a time
_WORDS_IN_TRANSIT = 2**16  # more than the pipe and dieharder's buffer hold
_MOST_SHARES = 3  # a test fails if it needs over so many times the numbers that it should


@dataclass(frozen=True, slots=True)
class Assessment:
    """One generator's results."""

    source: RandomSource
    version: str | None
    resolution: Resolution
    numbers: int
    """How many numbers were drawn."""
    evidence: Sequence[Evidence]

    @property
    def failed_tests(self) -> list[str]:
        return list(dict.fromkeys(each.test for each in self.evidence if not each.has_passed))

    @property
    def weak_at_first(self) -> int:
        return sum(each.was_weak for each in self.evidence)


def assess(
    source: RandomSource, tests: Sequence[DiehardTest], *, seed: int, quick: bool, timeout: float
) -> Assessment:
    """Measure the generator's resolution, and then run each test until it is settled."""
    samples = {test: test.quick_samples if quick else FULL_SAMPLES for test in tests}
    bits = WORD_BITS
    try:
        with source.opened(seed, timeout) as flow:
            stream = _Stream(flow, _resolution_of(source, flow))
            bits, evidence = stream.resolution.bits, []
            for test in tracked(tests, lambda test: test.name):
                evidence += _settle(test, samples[test], stream)
    except RanDry as end:
        millions = sum(test.words * samples[test] for test in tests) * WORD_BITS // bits // 10**6
        raise InputError(
            f"{end}, but the tests need over {millions:,} million, and use none twice; "
            "it should print until it is stopped"
        ) from None
    return Assessment(source, flow.version, stream.resolution, stream.numbers, evidence)


def _resolution_of(source: RandomSource, flow: Flow) -> Resolution:
    lots = tracked(range(SAMPLE_SIZE // _LOT), "measuring its resolution")
    sample = np.concatenate([flow.uniforms(_LOT) for _ in lots])
    if source.below and 0 < sample.max() <= 0.5 and source.below > 2:
        raise InputError(
            f"its numbers were to run up to {source.below - 1}, but the largest of "
            f"{SAMPLE_SIZE:,} is {sample.max() * source.below:.0f}; give their bound with --below"
        )
    return measure(sample)


class _Stream:
    """A generator's numbers as packed words, with a count of how many have been drawn."""

    def __init__(self, flow: Flow, resolution: Resolution) -> None:
        self._flow, self.resolution = flow, resolution
        self.numbers = SAMPLE_SIZE

    def p_values(self, test: DiehardTest, samples: int) -> list[list[float]] | None:
        """Run the test once: each statistic's p-values, or None if the test did not finish.

        A run uses up a whole number of fixed shares of the stream, and what it leaves is thrown
        away. Otherwise the next run would begin wherever the pipe had been filled to, and the same
        seed would not give the same results.
        """
        words = test.words * samples + _WORDS_IN_TRANSIT
        share = math.ceil(words * WORD_BITS / self.resolution.bits / _LOT) * _LOT
        end = self.numbers + share
        with stage(f"{samples} samples", share) as advance:
            found = sample_p_values(test, samples, self._words(_MOST_SHARES * share, advance))
            while self.numbers < end or (self.numbers - end) % share:
                self._next_lot(advance)
        return found

    def _words(self, numbers: int, advance: Callable[[int], None]) -> Iterator[bytes]:
        for _ in range(numbers // _LOT):
            yield self.resolution.packed(self._next_lot(advance)).tobytes()

    def _next_lot(self, advance: Callable[[int], None]) -> Uniforms:
        self.numbers += _LOT
        advance(_LOT)
        return self._flow.uniforms(_LOT)


def _settle(test: DiehardTest, samples: int, stream: _Stream) -> list[Evidence]:
    """Run the test, and again with twice the samples while any of its statistics is weak."""
    evidence = [Evidence(test.name, statistic) for statistic in test.statistics]
    while not all(each.is_settled for each in evidence):
        found = stream.p_values(test, samples)
        for index, each in enumerate(evidence):
            if not each.is_settled:
                # Only a badly flawed generator can draw out a test, as by an endless game of craps.
                each.rounds.append(Round.of(found[index]) if found else Round(samples, 0.0))
        samples *= 2
    return evidence
