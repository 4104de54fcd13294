"""Run a formula at rising precisions, each four times the last, until an entry is settled."""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache

from flint import arb

from certify.errors import Undecided
from certify.kinds.formula.evaluation import Evaluation
from certify.kinds.formula.numbers import Absent, Number, Numbers
from certify.kinds.formula.syntax import Program
from certify.values.precision import ball_precision

FIRST_BITS = 256

_LEAST_CAP, _MOST_CAP = 4096, 65536
_MOST_WORK = 2**24  # numbers times bits; it sets the cap, which an irrational zero always reaches


class Ladder:
    """A formula's evaluations at each precision, or rung. They are made on demand, and cached."""

    def __init__(self, program: Program, columns: Mapping[str, Numbers]) -> None:
        self.program, self.columns = program, columns
        self.evaluation = lru_cache(2)(self._evaluate)
        self.entries = cache(lambda bits: self.evaluation(bits).result.values.reshape(-1))
        self._cap = _LEAST_CAP
        self.first_bits = self._first_to_run()
        first = self.evaluation(self.first_bits)
        self.shape, self.work = first.result.shape, first.work
        self._cap = min(max(_MOST_WORK // max(self.work, 1), _LEAST_CAP), _MOST_CAP)

    def rungs(self, first: int) -> Iterator[int]:
        """The precisions to try, from `first` up to the cap."""
        bits = max(first, self.first_bits)
        yield bits
        while (bits := 4 * bits) <= self._cap:
            yield bits

    def entry(self, place: int, accuracy: int = 0, first: int = FIRST_BITS) -> tuple[Number, int]:
        """An entry with `accuracy` correct bits, or else the best found; and the precision used.

        Raises Undecided if even the cap cannot tell whether the entry has a value.
        """
        for bits in self.rungs(first):
            found = self.entries(bits)[place]
            if type(found) is arb:
                if found.rel_accuracy_bits() >= accuracy:
                    break
            elif type(found) is not Absent or found.is_proved:
                break
        if type(found) is Absent and not found.is_proved:
            raise _no_proof(found.reason, bits)
        return found, bits

    def _first_to_run(self) -> int:
        """The first precision that settles every index."""
        bits = FIRST_BITS
        while True:
            try:
                self.evaluation(bits)
            except Undecided as refusal:
                if bits >= self._cap:
                    raise _no_proof(str(refusal), bits) from None
                bits *= 4
            else:
                return bits

    def _evaluate(self, bits: int) -> Evaluation:
        with ball_precision(bits):
            return Evaluation(self.program, self.columns)


def _no_proof(what: str, bits: int) -> Undecided:
    return Undecided(f"{bits:,} bits cannot settle {what}, in the formula")
