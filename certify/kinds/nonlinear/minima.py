"""Search from each start, and prove the minimum that the search finds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from flint import arb
from gmpy2 import mpfr, mpq

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.objective import Expansion, Objective
from certify.kinds.nonlinear.proof import Minimum, enclose_minimum, prove_minimum
from certify.kinds.nonlinear.search import (
    SEARCHES,
    approx_box,
    approx_minimum,
    approx_quick_box,
    approx_refined,
)
from certify.progress import stage
from certify.values.balls import Interval, endpoints
from certify.values.precision import ball_precision, escalate, float_precision

MANY_ROWS = 1_000
"""From so many rows on, it pays to try the short ways first, although they may fail."""
GAIN_OF_A_STEP = 128
"""About so many bits are gained by taking the Newton image again, of a point in the first one."""
_PROOF_BITS = (256, 1024)
_SHORT_BITS = 100


@dataclass(frozen=True, slots=True)
class ProvedMinimum:
    """A minimum, and the precision at which it was proved."""

    minimum: Minimum
    bits: int
    point: Sequence[mpq]
    """The minimiser to nearly so many bits, from which to refine it."""

    def enclose(self, bits: int) -> Sequence[arb]:
        """Balls that hold the minimiser."""
        if bits == self.bits:
            return self.minimum.image
        point = self.point
        if bits > self.bits + GAIN_OF_A_STEP:
            point = approx_refined(self.minimum.objective, point, held=self.bits, bits=bits)
        return enclose_minimum(self.minimum, point, bits=bits)

    def rss(self) -> Interval:
        with ball_precision(self.bits):
            [rss] = self.minimum.objective.sums(self.minimum.image, BALLS, Expansion.rss, order=0)
            return endpoints(rss)

    def is_same_as(self, other: "ProvedMinimum") -> bool:
        """True proves it: the box of either holds only one stationary point."""
        return other is self or self.minimum.surrounds(other.enclose(max(self.bits, other.bits)))


def minima_by_start(
    dataset: Nonlinear, leads: Sequence[Sequence[mpq]] = ()
) -> dict[int, ProvedMinimum]:
    """Starts that lead to no proof are left out. Raises Undecided if that is all of them."""
    objective = Objective(dataset)
    found: dict[int, ProvedMinimum] = {}
    tried: list[str] = []
    for number, start in [*dataset.starts.items(), *enumerate(leads, max(dataset.starts) + 1)]:
        failures: dict[str, list[str]] = {}
        for search in SEARCHES:
            try:
                with stage("searching for a minimum"):
                    point = approx_minimum(objective, start, search)
                with stage("proving the minimum"):
                    found[number] = _prove_near(objective, point)
                break
            except Undecided as refusal:
                failures.setdefault(str(refusal), []).append(search)
        tried += [f"start {number} ({', '.join(how)}): {why}" for why, how in failures.items()]
    if not found:
        attempts = "; ".join(tried)
        raise Undecided(f"no minimum was proved at up to {_PROOF_BITS[-1]} bits. Tried {attempts}")
    return found


def _prove_near(objective: Objective, point: Sequence[mpq]) -> ProvedMinimum:
    if objective.n >= MANY_ROWS:
        with suppress(Undecided):
            return _prove_quickly(objective, point, _PROOF_BITS[0])
    return escalate(partial(_prove_by_newton, objective, point), _PROOF_BITS)


def _prove_by_newton(objective: Objective, point: Sequence[mpq], bits: int) -> ProvedMinimum:
    minimum = prove_minimum(objective, approx_box(objective, point, bits=bits), bits=bits)
    return ProvedMinimum(minimum, bits, minimum.centre)


def _prove_quickly(objective: Objective, point: Sequence[mpq], bits: int) -> ProvedMinimum:
    """It declines a minimiser that Newton's method might land on, and so prove to be exact."""
    box = approx_quick_box(objective, point, bits=bits)
    minimum = prove_minimum(objective, box, bits=bits, box_bits=bits // 2)
    image = list(map(endpoints, minimum.image))
    with float_precision(_SHORT_BITS):
        if any(low <= 0 <= high or low <= mpq(mpfr(low)) <= high for low, high in image):
            raise Undecided("a parameter may be a short binary fraction")
    return ProvedMinimum(minimum, bits, [(low + high) / 2 for low, high in image])
