"""Prove the minimum near a point, and enclose it at any precision."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from flint import arb, arb_mat
from gmpy2 import mpfr, mpq

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS
from certify.kinds.nonlinear.evaluation.objective import Expansion, Objective
from certify.kinds.nonlinear.local_proof.interval_newton import (
    Minimum,
    enclose_minimum,
    prove_minimum,
)
from certify.kinds.nonlinear.local_proof.newton import approx_box, approx_quick_box, approx_refined
from certify.values.balls import Interval, endpoints
from certify.values.precision import ball_precision, escalate, float_precision

MANY_ROWS = 1_000
"""From so many rows on, it pays to try the short ways first, although they may fail."""
GAIN_OF_A_STEP = 128
"""About so many bits are gained by taking the Newton image again, of a point in the first one."""
PROOF_BITS = (256, 1024)
_LITTLE_PATIENCE, _LEAST_PATIENCE = 4, 2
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
        if bits == self.bits or not self.point:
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


def prove_near(objective: Objective, point: Sequence[mpq], *, is_patient: bool) -> ProvedMinimum:
    """The minimum that Newton's method finds from a point where a descent has ended."""
    if not point:  # with no parameter left to vary, there is nothing to prove
        return ProvedMinimum(Minimum(objective, (), arb_mat(0, 0)), PROOF_BITS[0], ())
    propose = approx_box if is_patient else partial(approx_box, patience=_LITTLE_PATIENCE)
    if objective.n >= MANY_ROWS:
        with suppress(Undecided):
            return _prove_quickly(objective, point, PROOF_BITS[0])
        propose = partial(approx_box, patience=_LEAST_PATIENCE)

    def by_newton(bits: int) -> ProvedMinimum:
        minimum = prove_minimum(objective, propose(objective, point, bits=bits), bits=bits)
        return ProvedMinimum(minimum, bits, minimum.centre)

    return escalate(by_newton, PROOF_BITS)


def _prove_quickly(objective: Objective, point: Sequence[mpq], bits: int) -> ProvedMinimum:
    """It declines a minimiser that Newton's method might land on, and so prove to be exact."""
    box = approx_quick_box(objective, point, bits=bits)
    minimum = prove_minimum(objective, box, bits=bits, box_bits=bits // 2)
    image = list(map(endpoints, minimum.image))
    with float_precision(_SHORT_BITS):
        if any(low <= 0 <= high or low <= mpq(mpfr(low)) <= high for low, high in image):
            raise Undecided("a parameter may be a short binary fraction")
    return ProvedMinimum(minimum, bits, [(low + high) / 2 for low, high in image])
