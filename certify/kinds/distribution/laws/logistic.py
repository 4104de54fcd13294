"""The logistic distribution: z is the log of the odds of its lower tail."""

from collections.abc import Callable
from functools import partial

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, WHOLE_LINE, Continuous
from certify.kinds.distribution.law import CLOSED_FORM, Law
from certify.kinds.distribution.probability import Computed, Split, log_of, nonzero
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball


class Logistic(Continuous):
    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        def ball() -> arb:
            lower, upper = _tails(z)
            return lower * upper / to_ball(scale)

        return nonzero(ball) if z else Computed.exactly(1 / (4 * scale))

    def split_inside(self, z: mpq) -> Split:
        return Split(partial(_tails, z)) if z else Split.at(HALF)

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        return mpq(0) if lower == HALF else partial(log_of, lower / (1 - lower))


def _tails(z: mpq) -> Tails:
    odds = to_ball(-abs(z)).exp()
    far, near = odds / (1 + odds), 1 / (1 + odds)
    return (far, near) if z < 0 else (near, far)


LAW = Law(
    "logistic",
    (),
    partial(Logistic, ends=WHOLE_LINE),
    outside=("cdf 1.5", "0.81757447619364"),
    hard=("", "sf 700; logcdf -1000 40; logpdf 1000; ppf 1e-300 0.5000001"),
    quantile_proof=CLOSED_FORM,
)
