"""The Laplace distribution: half of an exponential one on each side of zero."""

from collections.abc import Callable
from functools import partial

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, WHOLE_LINE, Continuous
from certify.kinds.distribution.law import CLOSED_FORM, Law
from certify.kinds.distribution.probability import Computed, Split, log_of, nonzero, seldom_zero
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball


class Laplace(Continuous):
    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        if not z:
            return Computed.exactly(HALF / scale)
        return nonzero(lambda: to_ball(-abs(z)).exp() / to_ball(2 * scale))

    def log_density_inside(self, z: mpq, scale: mpq) -> Computed:
        if scale == HALF:
            return Computed.exactly(-abs(z))
        return seldom_zero(lambda: to_ball(-abs(z)) - log_of(2 * scale))

    def split_inside(self, z: mpq) -> Split:
        def tails() -> Tails:
            far = to_ball(-abs(z)).exp() / 2
            return (far, 1 - far) if z < 0 else (1 - far, far)

        return Split(tails) if z else Split.at(HALF)

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        if lower == HALF:
            return mpq(0)
        return partial(log_of, 2 * lower if lower < HALF else HALF / (1 - lower))


LAW = Law(
    "laplace",
    (),
    partial(Laplace, ends=WHOLE_LINE),
    outside=("cdf 1.5", "0.88843491992579"),
    hard=("", "sf 700; logcdf -1000 40; logpdf 1000; isf 1e-20"),
    quantile_proof=CLOSED_FORM,
)
