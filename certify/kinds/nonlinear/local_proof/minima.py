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
"""From this many rows on, it pays to try cheaper methods first, although they may fail."""
GAIN_OF_A_STEP = 128
"""Roughly the bits gained by a second Newton image, taken at a point of the first."""
PROOF_BITS = (256, 1024)
_LITTLE_PATIENCE, _LEAST_PATIENCE = 4, 2
"""Values of `approx_box`'s patience: for a point that the survey found, and for many rows."""
_SHORT_BITS = 100


@dataclass(frozen=True, slots=True)
class ProvedMinimum:
    """A minimum, and the precision at which it was proved."""

    proof: Minimum
    bits: int
    point: Sequence[mpq]
    """The minimiser to nearly `bits` bits, from which to refine it."""

    def enclose(self, bits: int) -> Sequence[arb]:
        """Balls that hold the minimiser."""
        if bits == self.bits or not self.point:
            return self.proof.image
        point = self.point
        if bits > self.bits + GAIN_OF_A_STEP:
            point = approx_refined(self.proof.objective, point, held=self.bits, bits=bits)
        return enclose_minimum(self.proof, point, bits=bits)

    def rss(self) -> Interval:
        with ball_precision(self.bits):
            [rss] = self.proof.objective.sums(self.proof.image, BALLS, Expansion.rss, order=0)
            return endpoints(rss)

    def is_same_as(self, other: "ProvedMinimum") -> bool:
        """True proves that the two are the same, since a proof's box holds one stationary point."""
        return other is self or self.proof.surrounds(other.enclose(max(self.bits, other.bits)))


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
    """The proof from a cheaper box, for many rows.

    It declines a minimiser that may be a short binary fraction. The usual Newton's method could
    land on that, and so prove it exact.
    """
    box = approx_quick_box(objective, point, bits=bits)
    minimum = prove_minimum(objective, box, bits=bits, box_bits=bits // 2)
    image = list(map(endpoints, minimum.image))
    with float_precision(_SHORT_BITS):
        if any(low <= 0 <= high or low <= mpq(mpfr(low)) <= high for low, high in image):
            raise Undecided("a parameter may be a short binary fraction")
    return ProvedMinimum(minimum, bits, [(low + high) / 2 for low, high in image])
